package dev.psdflux.family;

/**
 * How the shapes of a cell's knots are lined up before they are mixed. Mixing follows mass that
 * grows and fades well, and mass that moves badly. So the frame follows the inputs that move it,
 * and along the others stays as it is in the cell's middle.
 *
 * @param landmarks whether frames are those of the edges or peaks, and not those of the moments
 * @param followed a bit for each input that the frame follows, the first input lowest
 */
public record Alignment(boolean landmarks, int followed) {
  /** Returns the alignment by moments that follows all of this many inputs. */
  public static Alignment ofMoments(int inputs) {
    return new Alignment(false, (1 << inputs) - 1);
  }

  /** Returns a copy that treats one input the other way. */
  public Alignment toggling(int input) {
    return new Alignment(landmarks, followed ^ (1 << input));
  }

  /** Returns the place in a cell of the knot whose frame another one takes. */
  int leaderOf(int knot, int inputs) {
    int leader = 0;
    for (int k = 0, stride = 1; k < inputs; k++, stride *= Cell.SIDE) {
      leader += stride * ((followed >> k & 1) == 0 ? 1 : knot / stride % Cell.SIDE);
    }
    return leader;
  }
}
