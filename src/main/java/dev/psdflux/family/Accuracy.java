package dev.psdflux.family;

import dev.psdflux.numeric.Elementary;

/**
 * What the fit found of one cell, at the worst of the values that it tried there.
 *
 * @param hellinger an upper estimate of the distance to the target
 * @param logIntegralError the error of interpolating the knots' log integrals
 * @param anchoredError the same when they are taken relative to the density at the mean, which
 *     costs an evaluation. It is used only if it is the smaller
 * @param logBound the bound on the log ratio of the normalised target to a correction's proposal
 * @param massAbove the share of the target that lies above that bound
 * @param keptTails the share of the heavy tails that lies where the target has any density
 */
public record Accuracy(
    double hellinger,
    double logIntegralError,
    double anchoredError,
    double logBound,
    double massAbove,
    double keptTails) {
  /** The figures of a cell that has not been checked. */
  public static final Accuracy UNKNOWN = new Accuracy(Math.sqrt(2), 0, 0, 0, 1, 1);

  private static final double MENDED_MASS = 0.002;
  private static final double MENDED_DISTANCE = 0.3;

  public boolean isAnchored() {
    return anchoredError < logIntegralError;
  }

  /** Returns what a correction does for a cell that is rough. */
  public String advice() {
    return massAbove <= MENDED_MASS && hellinger <= MENDED_DISTANCE
        ? "Sample with --correct reject to remove the model's error"
        : "Even a corrected stream may miss mass there";
  }

  /** Returns the expected share of a correction's proposals that are accepted. */
  public double acceptanceRate() {
    return Math.min(1, Elementary.exp(-logBound) * (1 - massAbove));
  }
}
