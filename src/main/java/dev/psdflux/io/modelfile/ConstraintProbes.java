package dev.psdflux.io.modelfile;

import dev.psdflux.api.Input;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.mixture.Model;
import dev.psdflux.numeric.Dense;
import dev.psdflux.sample.stream.SampleStreams;
import dev.psdflux.target.Density;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;

/**
 * Points that tell one constraint from another: draws of the model without it, points further out,
 * and close pairs on the two sides of its edge.
 */
final class ConstraintProbes {
  private static final int MOST_DRAWS = 256;
  private static final int FEWEST_DRAWS = 16;
  private static final int MOST_NUMBERS = 4096;
  private static final int MOST_EDGES = 64;
  // A pair ends a millionth of its first distance apart, still far above any rounding.
  private static final int HALVINGS = 20;
  // A warp may keep every draw inside the constraint, so steps between draws are also stretched.
  private static final double STRETCH = 3;

  private final Density target;
  private final Density.Evaluator evaluator;
  private final List<double[]> allowed = new ArrayList<>();
  private final List<double[]> refused = new ArrayList<>();

  ConstraintProbes(Model model, Density target) {
    this.target = target;
    evaluator = target.newEvaluator();
    int count = Math.max(FEWEST_DRAWS, Math.min(MOST_DRAWS, MOST_NUMBERS / target.names().size()));
    double[][] draws = draws(TargetCheck.withDensity(model, null), count);
    for (int i = 0; i < count; i++) {
      add(draws[i]);
      add(along(draws[i], draws[(i + 1) % count], STRETCH));
    }
    int edges = Math.min(MOST_EDGES, Math.min(allowed.size(), refused.size()));
    for (int i = 0; i < edges; i++) {
      bisect(allowed.get(i), refused.get(i));
    }
  }

  double[][] allowed() {
    return allowed.toArray(double[][]::new);
  }

  double[][] refused() {
    return refused.toArray(double[][]::new);
  }

  /** Returns whether the user's code may be called at a point. */
  static boolean isInside(Density target, double[] point) {
    int dimension = target.box().dimension();
    boolean inside = true;
    for (int axis = 0; axis < point.length; axis++) {
      inside &=
          axis < dimension
              ? point[axis] > target.box().low(axis) && point[axis] < target.box().high(axis)
              : target.inputs().get(axis - dimension).contains(point[axis]);
    }
    return inside;
  }

  /** Returns a value of each input. Random's algorithm is the same on every JVM. */
  static double[] someInputs(List<Input> inputs, Random random) {
    return inputs.stream()
        .mapToDouble(
            input ->
                Math.min(
                    input.high(), input.low() + random.nextDouble() * (input.high() - input.low())))
        .toArray();
  }

  static double[] joined(double[] variables, int dimension, double[] inputs) {
    double[] point = Arrays.copyOf(variables, dimension + inputs.length);
    System.arraycopy(inputs, 0, point, dimension, inputs.length);
    return point;
  }

  private static double[][] draws(Model free, int count) {
    SampleStreams streams = new SampleStreams(free);
    SampleOptions options = SampleOptions.ofSeed(0);
    double[][] draws = new double[count][];
    if (free.inputs().isEmpty()) {
      var reader = streams.reader(options);
      Arrays.setAll(draws, i -> reader.next());
      return draws;
    }
    var sampler = streams.sampler(options);
    Random random = new Random(0);
    for (int i = 0; i < count; i++) {
      double[] inputs = someInputs(free.inputs(), random);
      draws[i] = joined(sampler.next(inputs), free.box().dimension(), inputs);
    }
    return draws;
  }

  private void add(double[] point) {
    if (isInside(target, point)) {
      (holds(point) ? allowed : refused).add(point);
    }
  }

  private void bisect(double[] from, double[] to) {
    double[] in = from;
    double[] out = to;
    for (int step = 0; step < HALVINGS; step++) {
      double[] middle = along(in, out, 0.5);
      if (holds(middle)) {
        in = middle;
      } else {
        out = middle;
      }
    }
    allowed.add(in);
    refused.add(out);
  }

  private boolean holds(double[] point) {
    boolean[] verdict = new boolean[1];
    evaluator.allowed(Dense.transpose(new double[][] {point}), 1, verdict);
    return verdict[0];
  }

  private static double[] along(double[] from, double[] to, double share) {
    double[] point = new double[from.length];
    Arrays.setAll(point, axis -> from[axis] + share * (to[axis] - from[axis]));
    return point;
  }
}
