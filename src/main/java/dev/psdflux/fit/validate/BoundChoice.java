package dev.psdflux.fit.validate;

import static dev.psdflux.fit.validate.ValidationTuning.ALLOWED_EXCESS;
import static dev.psdflux.fit.validate.ValidationTuning.BOUND_MARGIN;
import static dev.psdflux.fit.validate.ValidationTuning.BOUND_MARGIN_SHARE;
import static dev.psdflux.fit.validate.ValidationTuning.CLEAR_EVIDENCE;
import static dev.psdflux.fit.validate.ValidationTuning.LARGEST_LOG_BOUND;
import static dev.psdflux.fit.validate.ValidationTuning.TAIL_SHARES;

import dev.psdflux.fit.importance.ImportanceSample;
import dev.psdflux.mixture.RejectionBound;
import dev.psdflux.numeric.Bracket;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.numeric.Points;
import java.util.Arrays;
import java.util.Comparator;
import java.util.stream.Stream;

/**
 * Fixes the proposal and the bound of corrected streams. The even validation points choose them,
 * and the odd ones measure the mass that lies above the bound.
 */
final class BoundChoice {
  private static final int HALVINGS = 10;

  // Keeps the expected yield of a block positive when nearly all mass lies above the bound.
  private static final double LEAST_MASS_BELOW = 1e-3;

  private final ImportanceSample sample;
  private final double[] shares;
  private final double[] logProposal;
  private final double[] logRatios;
  private final double tailShare;
  private final double logBound;

  private BoundChoice(
      ImportanceSample sample,
      double[] logModel,
      double[] logTails,
      double logIntegral,
      double tailShare) {
    this.sample = sample;
    this.tailShare = tailShare;
    shares = Points.shares(sample.logWeights(), 1);
    logProposal = logModel.clone();
    RejectionBound.mix(tailShare, logProposal, logTails, logProposal.length);
    logRatios = new double[sample.size()];
    Arrays.setAll(logRatios, i -> sample.logTarget()[i] - logIntegral - logProposal[i]);
    double enough =
        new Bracket(LARGEST_LOG_BOUND, -1)
            .bisect(bound -> massAbove(bound, 0, 0) < ALLOWED_EXCESS, HALVINGS)
            .holds();
    logBound = enough + BOUND_MARGIN + BOUND_MARGIN_SHARE * Math.max(0, enough);
  }

  /**
   * Returns the choice with the lowest bound; among capped ones, that with the least mass above.
   */
  static RejectionBound choose(
      ImportanceSample sample, double[] logModel, double[] logTails, double logIntegral) {
    BoundChoice first = new BoundChoice(sample, logModel, logTails, logIntegral, TAIL_SHARES[0]);
    // More tails would cost at least their own share of the draws, so a bound this low stands.
    long others = first.logBound < BOUND_MARGIN + TAIL_SHARES[1] ? 0 : TAIL_SHARES.length;
    return Stream.concat(
            Stream.of(first),
            Arrays.stream(TAIL_SHARES)
                .skip(1)
                .limit(others)
                .mapToObj(share -> new BoundChoice(sample, logModel, logTails, logIntegral, share)))
        .min(
            Comparator.<BoundChoice>comparingDouble(choice -> choice.logBound)
                .thenComparingDouble(choice -> choice.massAbove(choice.logBound, 0, 0)))
        .orElseThrow()
        .result();
  }

  /** Returns the share of the density at a point that lies above a bound on its log ratio. */
  static double shareAbove(double logRatio, double logBound) {
    return logRatio > logBound ? 1 - Elementary.exp(logBound - logRatio) : 0;
  }

  private RejectionBound result() {
    // A sample cannot rule out an excess as small as one of its points.
    double unseen = 1 / Math.max(1, Points.effectiveSize(shares));
    double below = Math.max(LEAST_MASS_BELOW, 1 - massAbove(logBound, 1, 0));
    double above = Math.max(massAbove(logBound, 0, 0), massAbove(logBound, 1, CLEAR_EVIDENCE));
    return new RejectionBound(
        tailShare,
        logBound,
        Math.min(1, Elementary.exp(-logBound) * below),
        Math.min(1, above + unseen),
        keptShare());
  }

  private double keptShare() {
    double[] proposed = Points.shares(Points.step(logProposal, -1, sample.logProposal()), 1);
    double kept = 0;
    for (int i = 0; i < proposed.length; i++) {
      kept += sample.logTarget()[i] > Double.NEGATIVE_INFINITY ? proposed[i] : 0;
    }
    return Math.min(1, kept);
  }

  /** Estimates from every second point, and adds this many standard errors. */
  private double massAbove(double bound, int first, double standardErrors) {
    double sum = 0;
    double squares = 0;
    for (int i = first; i < shares.length; i += 2) {
      double term = shares[i] > 0 ? shares[i] * shareAbove(logRatios[i], bound) : 0;
      sum += term;
      squares += term * term;
    }
    return 2 * (sum + standardErrors * Math.sqrt(squares));
  }
}
