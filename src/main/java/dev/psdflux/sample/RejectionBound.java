package dev.psdflux.sample;

import dev.psdflux.numeric.Elementary;

/**
 * What corrected streams need. It is fixed by the fit, so that they are reproducible.
 *
 * @param tailShare the share of proposals that come from heavy tails and not from the model
 * @param logBound the bound on the log ratio of the normalised target to the proposal
 * @param acceptanceRate the expected share of proposals that are accepted
 * @param massAbove the estimated share of the target's mass that lies above the bound
 */
public record RejectionBound(
    double tailShare, double logBound, double acceptanceRate, double massAbove) {

  /** Returns the proposal's log density, from those of the model and of its heavy tails. */
  public static double logProposal(double tailShare, double logModel, double logTails) {
    return Elementary.logAddExp(
        logModel + Elementary.log(1 - tailShare), logTails + Elementary.log(tailShare));
  }
}
