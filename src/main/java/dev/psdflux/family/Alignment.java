package dev.psdflux.family;

/**
 * What the shapes of a cell's knots are lined up by before they are mixed. Mixing follows mass that
 * grows and fades well, and mass that moves badly, so the movement is taken out first.
 */
public enum Alignment {
  /** Their robust means and covariances. */
  MOMENTS,
  /** The edges of their support, or else their highest peaks. */
  LANDMARKS,
  /** Nothing: they stay where they are. */
  NONE
}
