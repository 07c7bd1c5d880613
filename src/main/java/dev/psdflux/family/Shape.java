package dev.psdflux.family;

/** A normalised density in coordinates of its own, which knots place in those without walls. */
public sealed interface Shape permits Spline, PsdShape {
  /** Returns the share of its draws that the bounds and the constraint allow. */
  double keptShare();

  /** Returns its number of coefficients or kernel centers. */
  int size();
}
