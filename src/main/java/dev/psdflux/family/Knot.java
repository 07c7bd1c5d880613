package dev.psdflux.family;

import java.util.Arrays;

/** A family's model at one value of the inputs. */
public final class Knot {
  private final Shape shape;
  private final Affine place;
  private final Affine[] frames;
  private final Affine[] toStandard;
  private final double logIntegral;
  private final double anchorHeight;

  /**
   * Creates the knot. Its maps all lead to the coordinates without walls.
   *
   * @param place the map from the shape's coordinates
   * @param moments the frame that gives the density a robust mean of 0 and a unit covariance
   * @param landmarks the frame that puts its edges or its peak in a standard place
   * @param anchorHeight the log density at that mean, without walls; it may be minus infinity
   */
  public Knot(
      Shape shape,
      Affine place,
      Affine moments,
      Affine landmarks,
      double logIntegral,
      double anchorHeight) {
    this.shape = shape;
    this.place = place;
    this.logIntegral = logIntegral;
    this.anchorHeight = anchorHeight;
    frames = new Affine[] {moments, landmarks, Affine.identity(place.location().length)};
    toStandard = Arrays.stream(frames).map(frame -> frame.undoAfter(place)).toArray(Affine[]::new);
  }

  public Shape shape() {
    return shape;
  }

  public Affine place() {
    return place;
  }

  /** Returns the map from standard coordinates to those without walls. */
  @SuppressWarnings("EnumOrdinal")
  public Affine frame(Alignment alignment) {
    return frames[alignment.ordinal()];
  }

  /** Returns the map from the shape's coordinates to standard ones. */
  @SuppressWarnings("EnumOrdinal")
  public Affine toStandard(Alignment alignment) {
    return toStandard[alignment.ordinal()];
  }

  public double logIntegral() {
    return logIntegral;
  }

  public double anchorHeight() {
    return anchorHeight;
  }
}
