package dev.psdflux.warp;

import dev.psdflux.api.Box;
import dev.psdflux.numeric.BatchMath;
import dev.psdflux.numeric.Elementary;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/**
 * Maps a convex polytope to the whole space. Each variable in turn gets a logarithm or a logit
 * between the bounds that the earlier ones leave it. On a simplex this is stick-breaking, and on
 * ordered variables it takes the logarithms of their gaps. A pole on a face becomes a tail.
 */
public final class PolytopeLayer implements Layer {
  static final String KIND = "polytope";
  // Each face costs time in every sample. A simplex needs three per variable.
  private static final int MOST_FACES = 256;
  private static final double EPSILON = Math.ulp(1.0);

  private final List<HalfSpace> faces;
  private final HalfSpace[][] facesOf;

  private PolytopeLayer(int dimension, List<HalfSpace> faces) {
    this.faces = List.copyOf(faces);
    facesOf = new HalfSpace[dimension][];
    Arrays.setAll(
        facesOf,
        axis ->
            faces.stream()
                .filter(face -> FourierMotzkin.lastAxis(face) == axis)
                .toArray(HalfSpace[]::new));
  }

  /**
   * Returns the map of a box that is cut by these half-spaces, unless that needs too many faces.
   * Axes that no cut involves are left alone, whatever their bounds.
   */
  public static Optional<PolytopeLayer> of(Box box, List<HalfSpace> cuts) {
    List<HalfSpace> faces = FourierMotzkin.close(box, cuts, MOST_FACES);
    return faces.isEmpty()
        ? Optional.empty()
        : Optional.of(new PolytopeLayer(box.dimension(), faces));
  }

  static PolytopeLayer restore(int dimension, double[] numbers) {
    int fields = dimension + 1;
    Warp.require(numbers.length % fields == 0 && numbers.length / fields <= MOST_FACES, KIND);
    Warp.require(numbers.length > 0 && Arrays.stream(numbers).allMatch(Double::isFinite), KIND);
    List<HalfSpace> faces = new ArrayList<>();
    for (int at = 0; at < numbers.length; at += fields) {
      HalfSpace face =
          new HalfSpace(Arrays.copyOfRange(numbers, at, at + dimension), numbers[at + dimension]);
      int axis = FourierMotzkin.lastAxis(face);
      Warp.require(axis >= 0 && Math.abs(face.normal()[axis]) == 1, KIND);
      faces.add(face);
    }
    return new PolytopeLayer(dimension, faces);
  }

  @Override
  public void forward(double[][] axes, int count, double[] logJacobian) {
    double[] lows = new double[count];
    double[] highs = new double[count];
    // Last first, so that each variable still sees the inputs of the earlier ones.
    for (int axis = facesOf.length - 1; axis >= 0; axis--) {
      if (facesOf[axis].length == 0) {
        continue;
      }
      findBounds(axis, axes, count, lows, highs);
      double[] values = axes[axis];
      for (int i = 0; i < count; i++) {
        double low = lows[i];
        double high = highs[i];
        boolean inside = values[i] > low && values[i] < high;
        double fromLow = inside ? logDistance(values[i], low) : 0;
        double fromHigh = inside ? logDistance(values[i], high) : 0;
        values[i] = fromLow - fromHigh;
        logJacobian[i] +=
            inside ? logDistance(high, low) - fromLow - fromHigh : Double.NEGATIVE_INFINITY;
      }
    }
  }

  /** A draw for which rounding leaves no room becomes NaN, which streams refuse. */
  @Override
  public void inverse(double[][] axes, int count, double[][] scratch) {
    double[] lows = scratch.length < 2 ? new double[count] : scratch[0];
    double[] highs = scratch.length < 2 ? new double[count] : scratch[1];
    for (int axis = 0; axis < facesOf.length; axis++) {
      if (facesOf[axis].length == 0) {
        continue;
      }
      findBounds(axis, axes, count, lows, highs);
      double[] values = axes[axis];
      for (int i = 0; i < count; i++) {
        values[i] = between(lows[i], highs[i], values[i]);
      }
      double guard = widestMargin(axis, axes, count);
      for (int i = 0; i < count; i++) {
        if (!(values[i] - lows[i] > guard && highs[i] - values[i] > guard)) {
          values[i] = keptOffFaces(axis, axes, i);
        }
      }
    }
  }

  @Override
  public String kind() {
    return KIND;
  }

  @Override
  public double[] parameters() {
    int dimension = facesOf.length;
    double[] numbers = new double[faces.size() * (dimension + 1)];
    for (int j = 0; j < faces.size(); j++) {
      System.arraycopy(faces.get(j).normal(), 0, numbers, j * (dimension + 1), dimension);
      numbers[j * (dimension + 1) + dimension] = faces.get(j).offset();
    }
    return numbers;
  }

  private static double logDistance(double from, double to) {
    double distance = Math.abs(from - to);
    return distance == Double.POSITIVE_INFINITY ? 0 : Elementary.log(distance);
  }

  // A point is placed from its nearer bound, so a bound at 0 keeps its full precision.
  private static double between(double low, double high, double mapped) {
    if (Double.isInfinite(high - low)) {
      return Double.isFinite(low) ? low + Elementary.exp(mapped) : high - Elementary.exp(-mapped);
    }
    double odds = Elementary.exp(-Math.abs(mapped));
    double distance = (high - low) * (odds / (1 + odds));
    // A branch here would be mispredicted half of the time.
    long above = Double.doubleToRawLongBits(high - distance);
    long below = Double.doubleToRawLongBits(low + distance);
    return Double.longBitsToDouble(
        above ^ ((above ^ below) & (Double.doubleToRawLongBits(mapped) >> 63)));
  }

  /** Writes the bounds that the earlier variables leave one variable at each point of a block. */
  private void findBounds(int axis, double[][] axes, int count, double[] lows, double[] highs) {
    for (int side = -1; side <= 1; side += 2) {
      double[] bounds = side < 0 ? lows : highs;
      boolean found = false;
      for (HalfSpace face : facesOf[axis]) {
        if (face.normal()[axis] != side) {
          continue;
        }
        double[] own = found ? new double[count] : bounds;
        Arrays.fill(own, 0, count, side * face.offset());
        for (int earlier = 0; earlier < axis; earlier++) {
          if (face.normal()[earlier] != 0) {
            BatchMath.addScaled(own, -side * face.normal()[earlier], axes[earlier], count);
          }
        }
        if (found) {
          tighten(bounds, own, side, count);
        }
        found = true;
      }
      if (!found) {
        Arrays.fill(bounds, 0, count, side * Double.POSITIVE_INFINITY);
      }
    }
  }

  private static void tighten(double[] bounds, double[] others, int side, int count) {
    for (int i = 0; i < count; i++) {
      bounds[i] = side * Math.min(side * bounds[i], side * others[i]);
    }
  }

  // Earlier variables keep further off, which leaves the later ones room for their own margins.
  private double margin(int axis) {
    return EPSILON * (facesOf.length + 1) * (facesOf.length - axis);
  }

  /** Returns a distance from the faces beyond which no point of a block needs to be moved. */
  private double widestMargin(int axis, double[][] axes, int count) {
    double[] largest = new double[axis];
    for (int earlier = 0; earlier < axis; earlier++) {
      double most = 0;
      for (int i = 0; i < count; i++) {
        most = Math.abs(axes[earlier][i]) > most ? Math.abs(axes[earlier][i]) : most;
      }
      largest[earlier] = most;
    }
    double widest = 0;
    for (HalfSpace face : facesOf[axis]) {
      double magnitude = Math.abs(face.offset());
      for (int earlier = 0; earlier < axis; earlier++) {
        magnitude += Math.abs(face.normal()[earlier]) * largest[earlier];
      }
      widest = Math.max(widest, magnitude);
    }
    return 4 * margin(axis) * widest + Double.MIN_NORMAL;
  }

  /**
   * Returns a value moved inside each face by the most that rounding can move the face. A density
   * may have a pole there, and sum its terms in any order.
   */
  private double keptOffFaces(int axis, double[][] axes, int row) {
    double low = Double.NEGATIVE_INFINITY;
    double high = Double.POSITIVE_INFINITY;
    for (HalfSpace face : facesOf[axis]) {
      double slack = face.offset();
      double magnitude = Math.abs(slack);
      for (int earlier = 0; earlier < axis; earlier++) {
        double term = face.normal()[earlier] == 0 ? 0 : face.normal()[earlier] * axes[earlier][row];
        slack -= term;
        magnitude += Math.abs(term);
      }
      // On the face, the variable's own term is the slack.
      double safe = slack - margin(axis) * (magnitude + Math.abs(slack));
      low = face.normal()[axis] < 0 ? Math.max(low, -safe) : low;
      high = face.normal()[axis] > 0 ? Math.min(high, safe) : high;
    }
    double lowest = Math.nextUp(low);
    double highest = Math.nextDown(high);
    return lowest <= highest ? Math.min(Math.max(axes[axis][row], lowest), highest) : Double.NaN;
  }
}
