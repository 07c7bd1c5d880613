package dev.psdflux.family;

/** A family's model at one value of the inputs. */
public final class Knot {
  private final Shape shape;
  private final Affine place;
  private final Affine moments;
  private final Affine landmarks;
  private final Affine toMoments;
  private final Affine toLandmarks;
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
    this.moments = moments;
    this.landmarks = landmarks;
    toMoments = moments.undoAfter(place);
    toLandmarks = landmarks.undoAfter(place);
  }

  public Shape shape() {
    return shape;
  }

  public Affine place() {
    return place;
  }

  public Affine moments() {
    return moments;
  }

  public Affine landmarks() {
    return landmarks;
  }

  /** Returns the map from the shape's coordinates to the standard ones of some frame. */
  Affine toStandard(Affine frame) {
    return frame == moments ? toMoments : frame == landmarks ? toLandmarks : frame.undoAfter(place);
  }

  public double logIntegral() {
    return logIntegral;
  }

  public double anchorHeight() {
    return anchorHeight;
  }
}
