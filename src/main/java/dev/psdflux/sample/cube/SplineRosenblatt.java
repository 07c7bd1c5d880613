package dev.psdflux.sample.cube;

import dev.psdflux.family.Spline;
import java.util.Arrays;
import java.util.stream.IntStream;

/** The inverse Rosenblatt transform of a spline, across all its leaves. */
final class SplineRosenblatt implements Transport {
  private static final int ORDER = Spline.ORDER;
  private static final int MOST_STEPS = 60;
  private static final double TOLERANCE = 1e-14;

  private final Spline spline;
  private final int dimension;
  // For each axis, the leaves' masses with the later axes summed out.
  private final double[][] marginals;
  // The leaves that hold the coordinates so far, their cubics along the next axis, and which of
  // them meet the interval that is being searched.
  private final int[] leaves;
  private final double[] cubics;
  private final int[] open;
  private final double[] point;
  // On the first axis, which nothing conditions, the pieces between the ends of leaves.
  private final double[] edges;
  private final double[] massesBelow;
  private final int[][] covering;

  SplineRosenblatt(Spline spline, int dimension) {
    this.spline = spline;
    this.dimension = dimension;
    float[] masses = spline.masses();
    int count = Spline.leaf(masses.length, dimension);
    marginals = new double[dimension][];
    for (int axis = 0; axis < dimension; axis++) {
      int size = Spline.coefficientsPerLeaf(axis + 1);
      marginals[axis] = new double[count * size];
      for (int at = 0; at < masses.length; at++) {
        marginals[axis][Spline.leaf(at, dimension) * size + at % size] += masses[at];
      }
    }
    leaves = new int[count];
    cubics = new double[count * ORDER];
    open = new int[count];
    point = new double[dimension];
    edges =
        IntStream.range(0, 2 * count)
            .mapToDouble(end -> spline.low(end / 2, 0) + end % 2 * spline.width(end / 2, 0))
            .sorted()
            .distinct()
            .toArray();
    massesBelow = new double[edges.length];
    covering = new int[edges.length - 1][];
    for (int piece = 0; piece < covering.length; piece++) {
      double low = edges[piece];
      covering[piece] = IntStream.range(0, count).filter(leaf -> holds(leaf, 0, low)).toArray();
      massesBelow[piece + 1] = massesBelow[piece];
      for (int leaf : covering[piece]) {
        condition(leaf, 0);
        massesBelow[piece + 1] += below(leaf, 0, edges[piece + 1]) - below(leaf, 0, low);
      }
    }
  }

  @Override
  public void apply(double[][] axes, int count) {
    for (int row = 0; row < count; row++) {
      double wanted = axes[0][row] * massesBelow[covering.length];
      int found = Arrays.binarySearch(massesBelow, wanted);
      int piece = Math.min(found < 0 ? -found - 2 : found, covering.length - 1);
      int size = covering[piece].length;
      System.arraycopy(covering[piece], 0, leaves, 0, size);
      start(0, size);
      point[0] = solve(0, size, edges[piece], edges[piece + 1], wanted - massesBelow[piece]);
      for (int axis = 1; axis < dimension; axis++) {
        size = keepHolding(axis - 1, size);
        start(axis, size);
        point[axis] = quantile(axis, size, axes[axis][row]);
      }
      for (int axis = 0; axis < dimension; axis++) {
        axes[axis][row] = point[axis];
      }
    }
  }

  private void start(int axis, int size) {
    for (int i = 0; i < size; i++) {
      open[i] = leaves[i];
      condition(leaves[i], axis);
    }
  }

  private int keepHolding(int axis, int size) {
    int kept = 0;
    for (int i = 0; i < size; i++) {
      leaves[kept] = leaves[i];
      kept += holds(leaves[i], axis, point[axis]) ? 1 : 0;
    }
    return kept;
  }

  /** Halves the axis until one polynomial is left around the quantile, and then solves that. */
  private double quantile(int axis, int count, double share) {
    double low = -1;
    double high = 1;
    int size = count;
    double wanted = share * mass(axis, size, low, high);
    for (boolean whole = false; !whole && size > 0; ) {
      double middle = (low + high) / 2;
      double lower = mass(axis, size, low, middle);
      if (wanted < lower) {
        high = middle;
      } else {
        low = middle;
        wanted -= lower;
      }
      int kept = 0;
      whole = true;
      for (int i = 0; i < size; i++) {
        double start = spline.low(open[i], axis);
        if (start < high && start + spline.width(open[i], axis) > low) {
          whole &= spline.width(open[i], axis) >= high - low;
          open[kept++] = open[i];
        }
      }
      size = kept;
    }
    return solve(axis, size, low, high, wanted);
  }

  /** Returns where the open leaves have this much mass above the low end of an interval. */
  private double solve(int axis, int size, double low, double high, double wanted) {
    double left = low;
    double right = high;
    double at = (low + high) / 2;
    for (int step = 0; step < MOST_STEPS; step++) {
      double miss = wanted - mass(axis, size, low, at);
      left = miss > 0 ? at : left;
      right = miss > 0 ? right : at;
      double density = 0;
      for (int i = 0; i < size; i++) {
        density += density(cubics, ORDER * open[i], open[i], axis, at);
      }
      double next = at + miss / density;
      if (Math.abs(next - at) <= TOLERANCE * (high - low) + Math.ulp(at)) {
        break;
      }
      at = next > left && next < right ? next : (left + right) / 2;
    }
    return Math.min(at, Math.nextDown(high));
  }

  /** Sets the masses of a leaf's basis functions along an axis, given the point so far. */
  private void condition(int leaf, int axis) {
    int size = Spline.coefficientsPerLeaf(axis + 1);
    double[] masses = Arrays.copyOfRange(marginals[axis], leaf * size, (leaf + 1) * size);
    for (int earlier = 0; earlier < axis; earlier++) {
      size /= ORDER;
      for (int at = 0; at < size; at++) {
        masses[at] = density(masses, ORDER * at, leaf, earlier, point[earlier]);
      }
    }
    System.arraycopy(masses, 0, cubics, ORDER * leaf, ORDER);
  }

  private double density(double[] masses, int at, int leaf, int axis, double x) {
    return Spline.cubic(
            masses[at], masses[at + 1], masses[at + 2], masses[at + 3], local(leaf, axis, x))
        * ORDER
        / spline.width(leaf, axis);
  }

  private double mass(int axis, int size, double low, double high) {
    double sum = 0;
    for (int i = 0; i < size; i++) {
      sum += below(open[i], axis, high) - below(open[i], axis, low);
    }
    return sum;
  }

  // The integral of a Bernstein cubic is the quartic of its coefficients' partial sums.
  private double below(int leaf, int axis, double x) {
    double t = local(leaf, axis, x);
    double s = 1 - t;
    double first = cubics[ORDER * leaf];
    double second = first + cubics[ORDER * leaf + 1];
    double third = second + cubics[ORDER * leaf + 2];
    double all = third + cubics[ORDER * leaf + 3];
    return t * (s * s * (4 * first * s + 6 * second * t) + t * t * (4 * third * s + all * t));
  }

  private double local(int leaf, int axis, double x) {
    return Math.max(0, Math.min(1, (x - spline.low(leaf, axis)) / spline.width(leaf, axis)));
  }

  private boolean holds(int leaf, int axis, double x) {
    return x >= spline.low(leaf, axis) && x < spline.low(leaf, axis) + spline.width(leaf, axis);
  }
}
