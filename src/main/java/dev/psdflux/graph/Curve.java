package dev.psdflux.graph;

import dev.psdflux.source.SourceException;
import java.util.Arrays;
import java.util.List;

/** Straight lines between the points of a table. Beyond its ends, it keeps their values. */
public final class Curve implements Kernel {
  // Rough nanoseconds of one step of a binary search.
  private static final double PROBE_COST = 4;
  // Covers the rounding of a value between two points, as a share of the larger.
  private static final double ROUNDING = 1e-15;

  private final double[] xs;
  private final double[] ys;

  // Segment trees: entry i covers entries 2i and 2i + 1, and entry n + k is ys[k].
  private final double[] least;
  private final double[] most;

  private Curve(double[] xs, double[] ys) {
    this.xs = xs;
    this.ys = ys;
    least = new double[xs.length];
    most = new double[xs.length];
    for (int i = xs.length - 1; i > 0; i--) {
      least[i] = Math.min(entry(least, 2 * i), entry(least, 2 * i + 1));
      most[i] = Math.max(entry(most, 2 * i), entry(most, 2 * i + 1));
    }
  }

  /** Returns the curve through points in any order, or throws a {@link SourceException}. */
  static Curve through(double[] x, double[] y) {
    double[] sorted = new double[x.length];
    for (int row = 0; row < x.length; row++) {
      if (!Double.isFinite(2 * x[row]) || !Double.isFinite(2 * y[row])) {
        throw fault(
            "needs finite points, but data row " + (row + 1) + " gives " + x[row] + ", " + y[row]);
      }
      sorted[row] = x[row] + 0.0; // so that -0 and 0 sort as one
    }
    Arrays.sort(sorted);
    int count = 0;
    for (double value : sorted) {
      if (count == 0 || value != sorted[count - 1]) {
        sorted[count++] = value;
      }
    }
    if (count < 2) {
      throw fault("needs at least two different values of x");
    }
    double[] xs = Arrays.copyOf(sorted, count);
    double[] ys = new double[count];
    int[] firstRows = new int[count];
    for (int row = 0; row < x.length; row++) {
      int at = Arrays.binarySearch(xs, x[row] + 0.0);
      if (firstRows[at] == 0) {
        firstRows[at] = row + 1;
        ys[at] = y[row];
      } else if (ys[at] != y[row]) {
        throw fault(
            "has two values at "
                + xs[at]
                + ", in data rows "
                + firstRows[at]
                + " and "
                + (row + 1)
                + "; average them, or for a jump move one a little");
      }
    }
    return new Curve(xs, ys);
  }

  /** Returns the least x of the table. */
  public double start() {
    return xs[0];
  }

  /** Returns the greatest x of the table. */
  public double end() {
    return xs[xs.length - 1];
  }

  long bytes() {
    return 4L * Double.BYTES * xs.length;
  }

  double at(double x) {
    if (x <= start() || x >= end()) {
      return ys[x <= start() ? 0 : ys.length - 1];
    }
    int k = segment(x);
    // Starting from the nearer point keeps the digits of a small value beside a large one.
    int near = x - xs[k] <= xs[k + 1] - x ? k : k + 1;
    return ys[near] + (x - xs[near]) / (xs[k + 1] - xs[k]) * (ys[k + 1] - ys[k]);
  }

  /** Returns the two ends of a range that holds every value between two places, in log time. */
  double[] range(double from, double to) {
    double low = Math.min(at(from), at(to));
    double high = Math.max(at(from), at(to));
    int left = xs.length + segment(from) + 1;
    int right = xs.length + segment(to) + 1;
    for (; left < right; left = (left + 1) / 2, right /= 2) {
      if (left % 2 == 1) {
        low = Math.min(low, entry(least, left));
        high = Math.max(high, entry(most, left));
      }
      if (right % 2 == 1) {
        low = Math.min(low, entry(least, right - 1));
        high = Math.max(high, entry(most, right - 1));
      }
    }
    double slack = ROUNDING * Math.max(-low, high);
    // Rounding never changes the sign, and a logarithm's bound depends on that.
    return new double[] {low >= 0 ? Math.max(0, low - slack) : low - slack, high + slack};
  }

  @Override
  public int results() {
    return 1;
  }

  @Override
  public double cost() {
    return PROBE_COST * (Integer.SIZE - Integer.numberOfLeadingZeros(xs.length));
  }

  @Override
  public Runner newRunner() {
    return (arguments, results, count) -> {
      for (int i = 0; i < count; i++) {
        results[0][i] = at(arguments[0][i]);
      }
    };
  }

  @Override
  public Node[] pullBack(Graph graph, List<Node> arguments, Node[] results, Node[] adjoints) {
    return new Node[] {graph.times(adjoints[0], graph.call(new Slope(), arguments)[0])};
  }

  /** Returns the first point of the line that holds x, or of the nearest line. */
  private int segment(double x) {
    int found = Arrays.binarySearch(xs, x + 0.0);
    return Math.max(0, Math.min(xs.length - 2, found >= 0 ? found : -found - 2));
  }

  private double entry(double[] tree, int index) {
    return index < ys.length ? tree[index] : ys[index - ys.length];
  }

  private static SourceException fault(String cause) {
    return new SourceException(SourceException.HERE, "the table of interp " + cause);
  }

  /** The derivative. At a point of the table it is that of the line to the right. */
  private final class Slope implements Kernel {
    @Override
    public int results() {
      return 1;
    }

    @Override
    public double cost() {
      return Curve.this.cost();
    }

    @Override
    public Runner newRunner() {
      return (arguments, results, count) -> {
        for (int i = 0; i < count; i++) {
          double x = arguments[0][i];
          int k = segment(x);
          results[0][i] = x < start() || x > end() ? 0 : (ys[k + 1] - ys[k]) / (xs[k + 1] - xs[k]);
        }
      };
    }

    @Override
    public Node[] pullBack(Graph graph, List<Node> arguments, Node[] results, Node[] adjoints) {
      return new Node[] {Node.ZERO};
    }
  }
}
