package dev.psdflux.sample.cube;

import dev.psdflux.numeric.BatchMath;
import dev.psdflux.numeric.Elementary;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * A PSD model along one axis, given the earlier axes and with the later ones integrated out.
 *
 * <p>Each pair of kernels gives a Gaussian at its midpoint, whose weight is a constant times the
 * two kernels' values on the earlier axes. Those are gathered in a {@link HermiteSum}. Coordinates
 * are such that a kernel is e^(-t^2 / 2).
 */
final class AxisConditional {
  // The Gaussians of a node span this much, which the series resolve to about 1e-16.
  private static final double NODE_SPAN = 0.5;
  // Further outside the domain than this, the series converge more slowly, and nodes lie closer.
  private static final double NEAR_GAP = 2;
  private static final double NEGLIGIBLE = 1e-18;

  private final double[] logScales;
  // The pairs that matter, by rising midpoint.
  private final char[] firsts;
  private final char[] seconds;
  private final double[] weights;
  private final double[] offsets;
  // For each node, the pair after its last.
  private final int[] ends;
  private final HermiteSum sum;

  /**
   * Tabulates the pairs.
   *
   * @param pairs the model with the later axes integrated out
   */
  AxisConditional(KernelPairs pairs, double[] centers, double low, double high) {
    logScales = new double[centers.length];
    Arrays.setAll(logScales, i -> pairs.logPeak(i, i, centers, low, high) / 2);
    int[] kept =
        IntStream.range(0, centers.length * centers.length)
            .filter(at -> at % centers.length <= at / centers.length)
            .filter(at -> Math.abs(peak(pairs, at, centers, low, high)) > NEGLIGIBLE)
            .toArray();
    int[] order = byMidpoint(kept, centers);
    firsts = new char[order.length];
    seconds = new char[order.length];
    weights = new double[order.length];
    offsets = new double[order.length];
    double[] nodes = new double[order.length];
    int[] lengths = new int[order.length];
    int[] stops = new int[order.length];
    int size = 0;
    for (int from = 0, to = 0; from < order.length; from = to, size++) {
      double start = midpoint(order[from], centers);
      double span = NODE_SPAN / Math.max(1, HermiteSum.gap(start, low, high) / NEAR_GAP);
      while (to < order.length && midpoint(order[to], centers) - start <= span) {
        to++;
      }
      nodes[size] = (start + midpoint(order[to - 1], centers)) / 2;
      lengths[size] = nodes[size] == start ? 1 : HermiteSum.TERMS;
      stops[size] = to;
      double nodeGap = HermiteSum.gap(nodes[size], low, high);
      for (int pair = from; pair < to; pair++) {
        double middle = midpoint(order[pair], centers);
        double gap = HermiteSum.gap(middle, low, high);
        firsts[pair] = (char) (order[pair] / centers.length);
        seconds[pair] = (char) (order[pair] % centers.length);
        offsets[pair] = middle - nodes[size];
        weights[pair] =
            peak(pairs, order[pair], centers, low, high)
                * Elementary.exp((gap - nodeGap) * (gap + nodeGap));
      }
    }
    ends = Arrays.copyOf(stops, size);
    sum = new HermiteSum(Arrays.copyOf(nodes, size), Arrays.copyOf(lengths, size), low, high);
  }

  /** Returns the distribution along an axis that no earlier one affects. */
  HermiteSum unconditional() {
    load(gather(new double[logScales.length][1], 1), 0);
    return sum;
  }

  /**
   * Turns uniforms into quantiles, in place.
   *
   * @param logKernels for each center and point, the kernel's logarithm on the earlier axes
   */
  void invert(double[][] logKernels, double[] values, int count) {
    double[][][] series = gather(logKernels, count);
    for (int row = 0; row < count; row++) {
      load(series, row);
      values[row] = sum.quantile(values[row]);
    }
  }

  private void load(double[][][] series, int row) {
    for (int node = 0; node < ends.length; node++) {
      for (int n = 0; n < HermiteSum.TERMS; n++) {
        sum.coefficients[node][n] = series[node][n][row];
      }
    }
  }

  private double[][][] gather(double[][] logKernels, int count) {
    double[][] kernels = scaled(logKernels, count);
    double[][][] series = new double[ends.length][HermiteSum.TERMS][count];
    double[] products = new double[count];
    for (int node = 0, pair = 0; node < ends.length; node++) {
      while (pair < ends[node]) {
        // On a grid of centers, many pairs share a midpoint.
        double offset = offsets[pair];
        Arrays.fill(products, 0);
        for (; pair < ends[node] && offsets[pair] == offset; pair++) {
          addProducts(products, weights[pair], kernels[firsts[pair]], kernels[seconds[pair]]);
        }
        double power = 1;
        for (int n = 0; n < HermiteSum.TERMS && power != 0; n++) {
          BatchMath.addScaled(series[node][n], power, products, count);
          power *= offset / (n + 1);
        }
      }
    }
    return series;
  }

  private static void addProducts(double[] sums, double factor, double[] left, double[] right) {
    for (int row = 0; row < sums.length; row++) {
      sums[row] += factor * left[row] * right[row];
    }
  }

  /** Returns the kernels' sizes as shares of each point's largest. */
  private double[][] scaled(double[][] logKernels, int count) {
    double[][] kernels = new double[logScales.length][count];
    for (int row = 0; row < count; row++) {
      double largest = Double.NEGATIVE_INFINITY;
      for (int i = 0; i < kernels.length; i++) {
        largest = Math.max(largest, logKernels[i][row] + logScales[i]);
      }
      for (int i = 0; i < kernels.length; i++) {
        double share = Elementary.exp(logKernels[i][row] + logScales[i] - largest);
        // Arithmetic on subnormal numbers is slow.
        kernels[i][row] = share < NEGLIGIBLE * NEGLIGIBLE ? 0 : share;
      }
    }
    return kernels;
  }

  /** Returns a pair's peak on the domain over those of its two squares, counted for both orders. */
  private double peak(KernelPairs pairs, int at, double[] centers, double low, double high) {
    int i = at / centers.length;
    int j = at % centers.length;
    return (i == j ? 1 : 2)
        * pairs.cosine(i, j)
        * Elementary.exp(pairs.logPeak(i, j, centers, low, high) - logScales[i] - logScales[j]);
  }

  private static double midpoint(int at, double[] centers) {
    return (centers[at / centers.length] + centers[at % centers.length]) / 2;
  }

  private static int[] byMidpoint(int[] pairs, double[] centers) {
    double[] sorted =
        Arrays.stream(pairs).mapToDouble(at -> midpoint(at, centers)).sorted().toArray();
    return Arrays.stream(pairs)
        .mapToLong(
            at -> (long) Arrays.binarySearch(sorted, midpoint(at, centers)) << Integer.SIZE | at)
        .sorted()
        .mapToInt(key -> (int) key)
        .toArray();
  }
}
