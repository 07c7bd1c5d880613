package dev.psdflux.fit.latent;

import dev.psdflux.latent.Conditional;
import dev.psdflux.latent.ConditionalMap;
import dev.psdflux.latent.Split;
import dev.psdflux.numeric.BatchMath;
import dev.psdflux.numeric.Points;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * Laplace's estimate of the marginal density of the hard variables, from a table in place of
 * Newton's method. It is thread-safe, and works in free coordinates.
 */
final class LaplaceMarginal {
  private static final int POINTS_PER_TASK = 64;

  // A sound table is not this far off, and a tenth for each latent variable, at a typical point.
  private static final double SLACK = 3;

  final Conditional table;

  private final FreeDensity density;
  private final double[] typical;
  private final Queue<ConditionalMap> idle = new ConcurrentLinkedQueue<>();

  /**
   * What one block of normals became, and its gradients by those normals if they were asked for.
   */
  record Image(double[][] latent, double[] logWeights, double[][] gradients) {}

  LaplaceMarginal(FreeDensity density, Conditional table) {
    this.density = density;
    this.table = table;
    UniformRandomProvider random = density.run.newRandom();
    typical =
        DoubleStream.generate(() -> random.nextBoolean() ? 1 : -1)
            .limit(table.pattern().size())
            .toArray();
  }

  /** Returns about how many nanoseconds a point takes. */
  double cost() {
    return 2 * density.cost() + table.cost();
  }

  double[] inParallel(double[][] hard) {
    int count = hard[0].length;
    double[] logs = new double[count];
    density.forEach(
        (count + POINTS_PER_TASK - 1) / POINTS_PER_TASK,
        task -> {
          int first = task * POINTS_PER_TASK;
          double[] part = logs(Points.slice(hard, first, Math.min(POINTS_PER_TASK, count - first)));
          System.arraycopy(part, 0, logs, first, part.length);
        });
    return logs;
  }

  /**
   * Returns the log marginal. Where the table is too wide its value at the mode would be too high,
   * so the weight of a typical point caps it.
   */
  double[] logs(double[][] hard) {
    int count = hard[0].length;
    double[][] signs = new double[typical.length][count];
    for (int j = 0; j < typical.length; j++) {
      Arrays.fill(signs[j], typical[j]);
    }
    List<Image> images = map(hard, List.of(new double[typical.length][count], signs), false);
    double[] logs = images.get(0).logWeights;
    Arrays.setAll(
        logs, i -> Math.min(logs[i], images.get(1).logWeights[i] + SLACK + typical.length / 10.0));
    return logs;
  }

  /** Maps normals to latent variables at some hard ones, and weighs them by the density. */
  Image map(double[][] hard, double[][] normals, boolean withGradients) {
    return map(hard, Collections.singletonList(normals), withGradients).get(0);
  }

  /** Maps several blocks of normals, which share each factorisation. */
  private List<Image> map(double[][] hard, List<double[][]> normals, boolean withGradients) {
    int count = hard[0].length;
    ConditionalMap map =
        Objects.requireNonNullElseGet(idle.poll(), () -> new ConditionalMap(table));
    double[][] user = Design.toUser(table.split(), hard);
    List<Image> images =
        Stream.generate(
                () ->
                    new Image(
                        new double[typical.length][count],
                        new double[count],
                        new double[withGradients ? typical.length : 0][count]))
            .limit(normals.size())
            .toList();
    for (int first = 0; first < count; first += map.lanes()) {
      int points = Math.min(map.lanes(), count - first);
      map.condition(Points.slice(user, first, points), points);
      for (int j = 0; j < normals.size(); j++) {
        weigh(
            map,
            Points.slice(hard, first, points),
            Points.slice(normals.get(j), first, points),
            images.get(j),
            first);
      }
    }
    idle.add(map);
    return images;
  }

  private void weigh(
      ConditionalMap map, double[][] hard, double[][] latent, Image into, int first) {
    int points = hard[0].length;
    Split split = table.split();
    double[] logs = new double[points];
    double[] logJacobians = new double[points];
    for (double[] values : latent) {
      BatchMath.addSquaredDistance(logs, 0.5, values, 0, points);
    }
    map.toLatent(latent, logJacobians);
    double[][] gradients = new double[into.gradients.length > 0 ? density.dimension : 0][points];
    BatchMath.addScaled(logs, 1, density.evaluate(split.join(hard, latent), gradients), points);
    for (int i = 0; i < points; i++) {
      double log = logs[i] - logJacobians[i];
      into.logWeights[first + i] = Double.isFinite(log) ? log : Double.NEGATIVE_INFINITY;
    }
    paste(latent, into.latent, first);
    if (gradients.length > 0) {
      map.pullGradient(split.latentOf(gradients));
      paste(split.latentOf(gradients), into.gradients, first);
    }
  }

  private static void paste(double[][] part, double[][] whole, int first) {
    for (int j = 0; j < part.length; j++) {
      System.arraycopy(part[j], 0, whole[j], first, part[j].length);
    }
  }
}
