package dev.psdflux.sample.engine;

import dev.psdflux.numeric.AliasTable;
import dev.psdflux.numeric.BatchMath;
import dev.psdflux.numeric.Checkpoint;
import dev.psdflux.numeric.Elementary;
import java.util.Arrays;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * Rejection under a mixture of Gaussians. Split each root by the signs of its coefficients, as g =
 * P - N. Then g^2 is at most P^2 + N^2, which has one Gaussian for each pair of centers of equal
 * sign. The cost does not grow with the dimension, but it does with the cancellation.
 */
final class MixtureEnvelope implements Engine {

  private static final int INDEX_BITS = 16;

  private final UnitModel model;
  private final AliasTable table;
  private final int[] pairs;
  private final double proposalsPerSample;
  private final boolean cancels;

  MixtureEnvelope(UnitModel model) {
    this.model = model;
    int most = model.size * (model.size + 1) / 2;
    double[] weights = new double[most];
    int[] indices = new int[most];
    int used = 0;
    double total = 0;
    for (int i = 0; i < model.size; i++) {
      double[] row = pairWeights(model, i);
      for (int j = 0; j <= i; j++) {
        if (row[j] > 0) {
          total += row[j];
          weights[used] = row[j];
          indices[used++] = i << INDEX_BITS | j;
        }
      }
    }
    table = new AliasTable(Arrays.copyOf(weights, used));
    pairs = Arrays.copyOf(indices, used);
    proposalsPerSample = total * Elementary.exp(model.logKernelMass() - model.logMass);
    cancels = cancels(model);
  }

  /** Returns about how many nanoseconds a sample would take, without building the table. */
  static double cost(UnitModel model) {
    double total = 0;
    for (int i = 0; i < model.size; i++) {
      for (double weight : pairWeights(model, i)) {
        total += weight;
      }
    }
    double proposals = total * Elementary.exp(model.logKernelMass() - model.logMass);
    double each = 3 + 4 * model.dimension + (cancels(model) ? Scratch.evaluationCost(model) : 0);
    // Weights overflow when the domain lies far from a center.
    return proposals > 0 ? proposals * each : Double.POSITIVE_INFINITY;
  }

  @Override
  public long bytes() {
    return table.bytes() + (long) Integer.BYTES * pairs.length;
  }

  @Override
  public void draw(UniformRandomProvider random, double[][] axes, int count, Scratch scratch) {
    int filled = 0;
    while (filled < count) {
      Checkpoint.pass();
      int wanted = (int) Math.min(Scratch.CHUNK, (count - filled) * proposalsPerSample + 2);
      int proposed = propose(random, wanted, scratch);
      int[] accepted = scratch.slots;
      if (cancels) {
        scratch.evaluateFastest(model, proposed);
      }
      int kept = 0;
      for (int i = 0; i < proposed; i++) {
        accepted[kept] = i;
        kept += !cancels || random.nextDouble() * scratch.envelopes[i] < scratch.values[i] ? 1 : 0;
      }
      kept = Math.min(kept, count - filled);
      for (int axis = 0; axis < model.dimension; axis++) {
        double[] from = scratch.points[axis];
        double[] to = axes[axis];
        for (int i = 0; i < kept; i++) {
          to[filled + i] = from[accepted[i]];
        }
      }
      filled += kept;
    }
  }

  // Returns how many of the proposals lie in the domain; they are the scratch's first points.
  private int propose(UniformRandomProvider random, int count, Scratch scratch) {
    int[] chosen = scratch.picks;
    for (int i = 0; i < count; i++) {
      chosen[i] = pairs[table.pick(random.nextLong())];
    }
    new NormalEngine(model.dimension).draw(random, scratch.points, count, scratch);
    for (int axis = 0; axis < model.dimension; axis++) {
      double[] centers = model.centers[axis];
      double[] values = scratch.points[axis];
      for (int i = 0; i < count; i++) {
        int pair = chosen[i];
        values[i] += 0.5 * (centers[pair >>> INDEX_BITS] + centers[pair & ((1 << INDEX_BITS) - 1)]);
      }
    }
    int inside = count;
    for (int axis = 0; axis < model.dimension; axis++) {
      if (model.walled(axis)) {
        inside = dropOutside(scratch.points, inside, axis);
      }
    }
    return inside;
  }

  private int dropOutside(double[][] points, int count, int axis) {
    int kept = 0;
    for (int i = 0; i < count; i++) {
      if (points[axis][i] >= model.low[axis] && points[axis][i] <= model.high[axis]) {
        for (double[] values : points) {
          values[kept] = values[i];
        }
        kept++;
      }
    }
    return kept;
  }

  // The masses of the Gaussians that center i makes with each center up to itself.
  private static double[] pairWeights(UnitModel model, int i) {
    Checkpoint.pass();
    double[] weights = new double[i + 1];
    for (double[] root : model.roots) {
      for (int j = 0; j <= i; j++) {
        weights[j] += Math.max(root[i] * root[j], 0);
      }
    }
    double[] distances = new double[i + 1];
    for (double[] centers : model.centers) {
      BatchMath.addSquaredDistance(distances, 0.5, centers, centers[i], i + 1);
    }
    for (int j = 0; j <= i; j++) {
      if (weights[j] > 0) {
        double overlap = Elementary.exp(model.offsets[i] + model.offsets[j] - distances[j]);
        weights[j] *= j < i ? 2 * overlap : overlap;
      }
    }
    return weights;
  }

  private static boolean cancels(UnitModel model) {
    return Arrays.stream(model.roots)
        .anyMatch(
            root ->
                Arrays.stream(root).anyMatch(a -> a > 0)
                    && Arrays.stream(root).anyMatch(a -> a < 0));
  }
}
