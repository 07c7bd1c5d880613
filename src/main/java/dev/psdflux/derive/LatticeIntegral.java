package dev.psdflux.derive;

import dev.psdflux.api.Box;
import dev.psdflux.fit.run.Workers;
import dev.psdflux.numeric.Dense;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.numeric.Points;
import dev.psdflux.target.Density;
import dev.psdflux.target.FixedDensity;
import dev.psdflux.target.Form;
import dev.psdflux.warp.Warp;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A density with some axes integrated out by a Korobov lattice rule, in the quantiles of Student's
 * t with 2 degrees of freedom behind a warp. With a uniform shift of the lattice the integral is
 * unbiased. As a {@link Density} it has a fixed shift, and so is smooth.
 */
final class LatticeIntegral implements Density {
  private static final double WARP_COST_PER_AXIS = 40;

  private final Density joint;
  private final Warp warp;
  private final Warp keptWarp;
  private final int[] kept;
  private final int[] dropped;
  private final int size;
  private final int[] generator;
  private final Nodes centered;

  /** The warped values of the dropped axes at each node, and the proposal's log density there. */
  record Nodes(double[][] axes, double[] logProposal) {}

  /**
   * Creates the integral.
   *
   * @param joint gives log densities
   * @param warp makes the dropped axes nearly standard normal, and the kept ones without them
   * @param size the number of nodes, a prime
   */
  LatticeIntegral(Density joint, Warp warp, int[] kept, int[] dropped, int size) {
    this.joint = joint;
    this.warp = warp;
    this.kept = kept;
    this.dropped = dropped;
    this.size = size;
    keptWarp = warp.restricted(kept).orElseThrow();
    generator =
        IntStream.rangeClosed(1, Math.max(1, size / 2))
            .mapToObj(base -> powers(base, dropped.length, size))
            .min(Comparator.comparingDouble(candidate -> worstCaseError(candidate, size)))
            .orElseThrow();
    double[] half = new double[dropped.length];
    Arrays.fill(half, 0.5 / size);
    centered = nodes(half);
  }

  private static int[] powers(int base, int count, int size) {
    return IntStream.iterate(1, power -> power * base % size).limit(count).toArray();
  }

  // The criterion P2, which sums products of the second Bernoulli polynomial, with unit weights.
  private static double worstCaseError(int[] generator, int size) {
    double sum = 0;
    for (int node = 0; node < size; node++) {
      double product = 1;
      for (int step : generator) {
        double u = (double) (node * step % size) / size;
        product *= 1 + 2 * (u * u - u + 1.0 / 6);
      }
      sum += product;
    }
    return sum;
  }

  /** Returns the lattice with this shift of each dropped axis, from 0 to 1. */
  Nodes nodes(double[] shift) {
    Nodes nodes = new Nodes(new double[dropped.length][size], new double[size]);
    for (int j = 0; j < dropped.length; j++) {
      for (int node = 0; node < size; node++) {
        double u = (shift[j] + (double) (node * generator[j] % size) / size) % 1;
        double t = (2 * u - 1) / Math.sqrt(2 * u * (1 - u));
        nodes.axes[j][node] = t;
        nodes.logProposal[node] -= 1.5 * Elementary.log(2 + t * t);
      }
    }
    return nodes;
  }

  /** Returns the lattice that has a node at this point of all the axes. */
  Nodes through(double[] point) {
    double[][] warped = Points.single(point);
    warp.forward(warped, 1, new double[1]);
    return nodes(
        Arrays.stream(dropped)
            .mapToDouble(axis -> warped[axis][0])
            .map(t -> 0.5 + 0.5 * t / Math.sqrt(2 + t * t))
            .toArray());
  }

  /** Returns the log integral at a point of the kept axes, with an evaluator of the joint. */
  double logAt(double[] point, Nodes nodes, Evaluator evaluator) {
    Workers.checkCancelled();
    double[][] warped = Points.single(point);
    double[] keptLogJacobian = new double[1];
    keptWarp.forward(warped, 1, keptLogJacobian);
    double[][] axes = new double[kept.length + dropped.length][size];
    for (int j = 0; j < dropped.length; j++) {
      System.arraycopy(nodes.axes[j], 0, axes[dropped[j]], 0, size);
    }
    for (int k = 0; k < kept.length; k++) {
      Arrays.fill(axes[kept[k]], warped[k][0]);
    }
    warp.inverse(axes, size, new double[Warp.SCRATCH_ARRAYS][size]);
    for (int k = 0; k < kept.length; k++) {
      Arrays.fill(axes[kept[k]], point[k]);
    }
    double[] logProposal = nodes.logProposal.clone();
    warp.forward(Dense.copy(axes), size, logProposal);
    double[] logs = new double[size];
    boolean[] allowed = new boolean[size];
    evaluator.values(axes, size, logs);
    evaluator.allowed(axes, size, allowed);
    for (int node = 0; node < size; node++) {
      double log = logs[node] - logProposal[node] + keptLogJacobian[0];
      logs[node] = allowed[node] && Double.isFinite(log) ? log : Double.NEGATIVE_INFINITY;
    }
    return Points.max(logs) > Double.NEGATIVE_INFINITY
        ? Points.logSumExp(logs) - Elementary.log(size)
        : Double.NEGATIVE_INFINITY;
  }

  @Override
  public List<String> names() {
    return Arrays.stream(kept).mapToObj(joint.names()::get).toList();
  }

  @Override
  public Box box() {
    return FixedDensity.part(joint.box(), kept);
  }

  @Override
  public Form form() {
    return Form.LOG_DENSITY;
  }

  @Override
  public double cost() {
    return size * (joint.cost() + PESSIMISM * WARP_COST_PER_AXIS * joint.box().dimension());
  }

  @Override
  public Evaluator newEvaluator() {
    Evaluator evaluator = joint.newEvaluator();
    return (axes, count, out) -> {
      for (int i = 0; i < count; i++) {
        out[i] = logAt(Points.point(axes, i), centered, evaluator);
      }
    };
  }
}
