package dev.psdflux;

import dev.psdflux.api.Box;
import dev.psdflux.api.CellError;
import dev.psdflux.query.PlainModel;
import java.util.List;

/**
 * The operations that need one PSD model in the user's own coordinates. Get it from {@link
 * FittedModel#closedForm()}. Each derived model can be sampled and saved, but not corrected; its
 * report bounds its distance where that is possible, and warns where it is not.
 */
public final class ClosedForm {
  private final PlainModel plain;

  ClosedForm(PlainModel plain) {
    this.plain = plain;
  }

  /** Returns the model of these variables, in this order, with the others integrated out. */
  public FittedModel marginal(String... variables) {
    return new FittedModel(plain.marginal(List.of(variables)));
  }

  /** Returns the model of the other variables, given this one's value. */
  public FittedModel conditional(String variable, double value) {
    return new FittedModel(plain.conditional(variable, value));
  }

  /** Returns the normalised product with a model of the same variables. Their centers multiply. */
  public FittedModel times(FittedModel other) {
    return new FittedModel(plain.times(other.closedForm().plain));
  }

  /** Returns the nearest model on at most this many of the centers. */
  public FittedModel compress(int centers) {
    return new FittedModel(plain.compressed(centers));
  }

  /**
   * Returns a finite box that leaves out at most this share of the mass, by the paper's Algorithm
   * 2.
   */
  public Box support(double shareLeftOut) {
    return plain.support(shareLeftOut);
  }

  /** Returns the bounds on the error of sampling with this rho. The model's box must be finite. */
  public CellError cellError(double rho) {
    return plain.cellError(rho);
  }

  /** Returns a rho that keeps the total variation, as an L1 distance, within this tolerance. */
  public double rhoForTotalVariation(double tolerance) {
    return plain.rhoForTotalVariation(tolerance);
  }

  /** Returns a rho that keeps the Hellinger distance within this tolerance. */
  public double rhoForHellinger(double tolerance) {
    return plain.rhoForHellinger(tolerance);
  }
}
