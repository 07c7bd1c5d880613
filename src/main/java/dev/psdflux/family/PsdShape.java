package dev.psdflux.family;

import dev.psdflux.mixture.Fitted;

/** An ordinary fit at one value of the inputs, seen in the coordinates without walls. */
public final class PsdShape implements Shape {
  private final Fitted fitted;

  /** Keeps the model, and drops its density. */
  public PsdShape(Fitted fitted) {
    this.fitted =
        new Fitted(fitted.mixture(), fitted.bound(), fitted.report(), null, fitted.latent());
  }

  public Fitted fitted() {
    return fitted;
  }

  @Override
  public double keptShare() {
    return fitted.mixture().keptShare();
  }

  @Override
  public int size() {
    return fitted.mixture().centers();
  }
}
