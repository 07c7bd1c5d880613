package dev.psdflux.fit.family;

import dev.psdflux.numeric.Elementary;

/**
 * A cell's model against the true density, at one value of the inputs.
 *
 * @param logIntegral an estimate that does not rest on the knots' integrals
 * @param interpolated the cell's own log integral
 * @param anchored the same by way of the density at the mean; it may be NaN or infinite
 * @param logBound the least bound that a correction could use, given the true integral
 * @param massAbove the share of the density above that bound
 * @param keptTails the share of the heavy tails where there is any density
 */
record Probe(
    double[] unit,
    double distance,
    double logIntegral,
    double logIntegralError,
    double interpolated,
    double anchored,
    double logBound,
    double massAbove,
    double keptTails) {
  /** Returns how far one of the cell's log integrals is off. */
  double gap(boolean byAnchor) {
    double gap = Math.abs((byAnchor ? anchored : interpolated) - logIntegral);
    return gap < Double.MAX_VALUE ? gap : Double.MAX_VALUE;
  }

  /**
   * Returns a copy that counts the mass that a search of all space found, and this probe did not.
   */
  Probe against(FittedKnot witness) {
    double noise = FamilyTuning.CLEAR_EVIDENCE * (logIntegralError + witness.logIntegralError());
    double shortfall = witness.knot().logIntegral() - logIntegral;
    if (!(shortfall > noise + distance / 2)) {
      return this;
    }
    double missing = 1 - Elementary.exp(-shortfall);
    return new Probe(
        unit,
        Math.sqrt(Math.min(2, distance * distance + 2 - 2 * Math.sqrt(1 - missing))),
        witness.knot().logIntegral(),
        witness.logIntegralError(),
        interpolated,
        anchored,
        logBound,
        Math.min(1, massAbove + missing),
        keptTails);
  }
}
