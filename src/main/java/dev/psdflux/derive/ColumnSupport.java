package dev.psdflux.derive;

import dev.psdflux.api.Box;
import dev.psdflux.mixture.Fitted;
import java.util.Arrays;
import java.util.List;

/** Finds the bounds of some columns of a model, and refuses columns that have no density. */
final class ColumnSupport {
  // Nearer values may tie by rounding alone.
  private static final double ROUNDING_ULPS = 1 << 12;
  private static final int ATOM_TIES = 3;

  private ColumnSupport() {}

  /**
   * Returns the bounds. A computed column declares none, so it gets those of a scale, a probability
   * or a correlation if its whole sample keeps to them.
   */
  static Box of(Fitted source, List<String> names, double[][] sample) {
    List<String> axes = ModelDensity.axisNames(source);
    double[] low = new double[names.size()];
    double[] high = new double[names.size()];
    for (int k = 0; k < names.size(); k++) {
      int axis = axes.indexOf(names.get(k));
      if (axis >= 0) {
        low[k] = source.box().low(axis);
        high[k] = source.box().high(axis);
      } else {
        double[] sorted = sample[k].clone();
        Arrays.sort(sorted);
        requireNoAtoms(names.get(k), sorted);
        low[k] = usualBoundBelow(sorted[0]);
        high[k] = 0 - usualBoundBelow(-sorted[sorted.length - 1]);
      }
    }
    requireIndependent(names, sample);
    return Box.of(low, high);
  }

  private static double usualBoundBelow(double least) {
    return least >= 0 ? 0 : least >= -1 ? -1 : Double.NEGATIVE_INFINITY;
  }

  private static void requireNoAtoms(String name, double[] sorted) {
    for (int from = 0, to = 0; from < sorted.length; from = to) {
      while (to < sorted.length && sorted[to] == sorted[from]) {
        to++;
      }
      double gap =
          Math.min(
              from == 0 ? Double.POSITIVE_INFINITY : sorted[from] - sorted[from - 1],
              to == sorted.length ? Double.POSITIVE_INFINITY : sorted[to] - sorted[from]);
      if (to - from >= ATOM_TIES && gap > ROUNDING_ULPS * Math.ulp(sorted[from])) {
        throw Derivation.refusal(
            "'%s' is exactly %s in many samples, so has no density; use the model's samples"
                .formatted(name, sorted[from]));
      }
    }
  }

  private static void requireIndependent(List<String> names, double[][] sample) {
    MomentSums sums = new MomentSums(sample.length);
    for (int i = 0; i < sample[0].length; i++) {
      sums.add(sample, i);
    }
    if (sample.length > 1 && sums.normal() == null) {
      throw Derivation.refusal(
          names
              + " have no joint density, since one follows from the others, as in a whole simplex;"
              + " leave one out");
    }
  }
}
