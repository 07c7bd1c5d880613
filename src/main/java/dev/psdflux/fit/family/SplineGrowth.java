package dev.psdflux.fit.family;

import dev.psdflux.family.Affine;
import dev.psdflux.fit.run.DensityOracle;
import dev.psdflux.fit.run.FitRun;
import dev.psdflux.fit.run.UnconstrainedTarget;
import dev.psdflux.fit.search.Mode;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.numeric.Points;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/**
 * Grows a spline's tree around the modes, by halving the leaves with the largest error. It works in
 * the frame of the heaviest mode, with the density divided by its height there.
 */
final class SplineGrowth {
  private static final int[] MOST_LEAVES = {4096, 4096, 3072};
  // Leaves start no wider than this many standard deviations around each mode.
  private static final double FIRST_WIDTH = 4;
  private static final double LEAST_REACH = 8;
  private static final double LARGEST_REACH = 0x1p256;
  // What may lie beyond the root, as a share of the squared aim.
  private static final double OUTSIDE_SHARE = 0.02;
  // Leaves within this factor of the worst are split in one batch.
  private static final double BATCH_SPREAD = 6;
  private static final int EDGE_POINTS = 64;
  // The share of a leaf that a constraint keeps is only counted, so such a leaf must hold little
  // mass.
  private static final double STRADDLING_ERROR = 0.05;
  private static final double LEAST_RELATIVE_WIDTH = 0x1p-40;
  private static final double LARGEST_EXPONENT = 300;
  private static final double MILD_SHEAR = 1;
  private static final int MOST_UNDEFINED = 64;
  private static final int MOST_REGROWTHS = 12;
  private static final double WORK_PER_POINT = 70;

  final Affine base;
  final double logScale;

  /** Some points without walls where the density was NaN or infinite. */
  final List<double[]> undefined = new ArrayList<>();

  private final FitRun run;
  private final UnconstrainedTarget target;
  private final Modes modes;
  private final int dimension;
  private final double squaredAim;
  private double reach;
  private SplineNode root;
  private List<SplineNode> leaves = new ArrayList<>();

  SplineGrowth(FitRun run, UnconstrainedTarget target, Modes modes) {
    this.run = run;
    this.target = target;
    this.modes = modes;
    dimension = run.dimension;
    squaredAim = run.options.tolerance() * run.options.tolerance();
    base = baseFrame(modes.heaviest());
    logScale = modes.heaviest().height();
    reach = firstReach();
    root = SplineNode.root(dimension, reach);
    for (int regrowths = 0; ; regrowths++) {
      grow();
      if (massOutside() < OUTSIDE_SHARE * squaredAim * mass()
          || regrowths == MOST_REGROWTHS
          || reach >= LARGEST_REACH) {
        break;
      }
      reach = Math.min(LARGEST_REACH, Math.scalb(reach, 1 + regrowths));
      root = SplineNode.root(dimension, reach);
    }
  }

  SplineNode root() {
    return root;
  }

  double reach() {
    return reach;
  }

  List<SplineNode> leaves() {
    return leaves;
  }

  double mass() {
    return leaves.stream().mapToDouble(SplineNode::mass).sum();
  }

  /** Returns about how much lies beyond the root, from the values on its faces. */
  double massOutside() {
    double outside = 0;
    for (SplineNode leaf : leaves) {
      for (int axis = 0; axis < dimension; axis++) {
        for (int side = 0; side < 2; side++) {
          if (Math.abs(leaf.low[axis] + side * leaf.width[axis]) >= reach) {
            double value = leaf.patch().values[highestOnFace(leaf, axis, side)];
            outside += value * leaf.volume * (reach / leaf.width[axis]);
          }
        }
      }
    }
    return outside;
  }

  // A shear slants the jumps that lie across an axis, so it is kept only where it gains much.
  private static Affine baseFrame(Mode mode) {
    Affine full = Modes.frameOf(mode);
    double[] extents = mode.shape().extents();
    boolean mild =
        IntStream.range(0, extents.length)
            .allMatch(k -> extents[k] < (1 + MILD_SHEAR) * full.entry(k, k));
    return mild ? Affine.diagonal(mode.point(), extents) : full;
  }

  private double firstReach() {
    double farthest = 0;
    for (Mode mode : modes.all()) {
      Affine around = base.undoAfter(Modes.frameOf(mode));
      for (int axis = 0; axis < dimension; axis++) {
        farthest =
            Math.max(
                farthest, Math.abs(around.location()[axis]) + FIRST_WIDTH * around.extent(axis));
      }
    }
    double trial = Math.max(LEAST_REACH, 2 * Math.scalb(1.0, Math.getExponent(farthest)));
    for (; trial < LARGEST_REACH; trial *= 2) {
      double[][] rim = new double[dimension][2 * dimension];
      for (int axis = 0; axis < dimension; axis++) {
        rim[axis][2 * axis] = trial;
        rim[axis][2 * axis + 1] = -trial;
      }
      double highest = Points.max(values(rim, new boolean[2 * dimension]));
      if (highest * StrictMath.pow(2 * trial, dimension) < OUTSIDE_SHARE * squaredAim) {
        break;
      }
    }
    return Math.min(trial, LARGEST_REACH);
  }

  private void grow() {
    leaves = new ArrayList<>();
    seed(modes.all().stream().map(mode -> base.undoAfter(Modes.frameOf(mode))).toList());
    fit(leaves);
    while (leaves.size() < MOST_LEAVES[dimension - 1]) {
      Map<SplineNode, Integer> splits = worstLeaves();
      if (splits.isEmpty()) {
        splits = blindNeighbours();
      }
      if (splits.isEmpty()) {
        return;
      }
      List<SplineNode> halves = new ArrayList<>();
      splits.forEach((leaf, axis) -> halves.addAll(leaf.split(axis)));
      fit(halves);
      leaves.removeIf(node -> !node.isLeaf());
      leaves.addAll(halves);
    }
  }

  // A lattice can miss a mode that is narrow beside its leaf.
  private void seed(List<Affine> frames) {
    record Task(SplineNode node, List<Affine> near) {}
    Deque<Task> waiting = new ArrayDeque<>(List.of(new Task(root, frames)));
    while (!waiting.isEmpty()) {
      Task task = waiting.poll();
      SplineNode node = task.node;
      List<Affine> near = task.near.stream().filter(frame -> touches(node, frame)).toList();
      int widest = -1;
      for (int axis = 0; axis < dimension; axis++) {
        int k = axis;
        boolean coarse =
            near.stream().anyMatch(frame -> node.width[k] > FIRST_WIDTH * frame.extent(k) * 1.01);
        if (coarse
            && canSplit(node, axis)
            && (widest < 0 || node.width[axis] > node.width[widest])) {
          widest = axis;
        }
      }
      if (widest < 0 || leaves.size() + waiting.size() > MOST_LEAVES[dimension - 1] / 2) {
        leaves.add(node);
      } else {
        node.split(widest).forEach(half -> waiting.add(new Task(half, near)));
      }
    }
  }

  private boolean touches(SplineNode node, Affine frame) {
    double[] center = frame.location();
    return IntStream.range(0, dimension)
        .allMatch(
            k ->
                Math.abs(center[k] - node.low[k] - node.width[k] / 2)
                    <= node.width[k] / 2 + frame.extent(k));
  }

  private Map<SplineNode, Integer> worstLeaves() {
    Map<SplineNode, Integer> splits = new LinkedHashMap<>();
    double mass = mass();

    ToDoubleFunction<SplineNode> error =
        leaf ->
            leaf.error()
                + (leaf.patch().straddles
                    ? STRADDLING_ERROR * leaf.mass() * leaf.mass() / mass
                    : 0);
    double total = 0;
    double worst = 0;
    for (SplineNode leaf : leaves) {
      double own = isDivisible(leaf) ? error.applyAsDouble(leaf) : 0;
      total += own;
      worst = Math.max(worst, own);
    }
    for (int i = 0; i < leaves.size() && total > squaredAim * mass; i++) {
      SplineNode leaf = leaves.get(i);
      if (error.applyAsDouble(leaf) * BATCH_SPREAD >= worst && isDivisible(leaf)) {
        splits.put(leaf, bestAxis(leaf));
      }
    }
    return splits;
  }

  /**
   * Returns the leaves that a ridge enters between their lattice points. The finer leaf that it
   * comes from has seen it on their common face.
   */
  private Map<SplineNode, Integer> blindNeighbours() {
    Map<SplineNode, Integer> splits = new LinkedHashMap<>();
    double notable = squaredAim * mass() / Math.sqrt(leaves.size());
    for (SplineNode leaf : leaves) {
      for (int face = 0; face < 2 * dimension && dimension > 1 && leaf.mass() > notable; face++) {
        int axis = face / 2;
        int index = highestOnFace(leaf, axis, face % 2);
        double[] beyond = leaf.latticePoint(index);
        beyond[axis] += (face % 2 == 0 ? -1e-6 : 1e-6) * leaf.width[axis];
        SplineNode other = root.leafAt(beyond);
        double value = leaf.patch().values[index];
        double fitted = other.valueAt(beyond);
        if (fitted > value / 2 || CubicPatch.gap(value, fitted) * leaf.volume < notable) {
          continue;
        }
        IntStream.range(0, dimension)
            .filter(k -> other.width[k] > leaf.width[k] && canSplit(other, k))
            .boxed()
            .max(Comparator.comparingDouble(k -> other.width[k] / leaf.width[k]))
            .ifPresent(k -> splits.putIfAbsent(other, k));
      }
    }
    return splits;
  }

  private int highestOnFace(SplineNode leaf, int axis, int side) {
    double[] values = leaf.patch().values;
    int stride = CubicPatch.latticeSize(axis);
    int first = side * (CubicPatch.SIDE - 1) * stride;
    int best = first;
    for (int outer = first; outer < values.length; outer += CubicPatch.SIDE * stride) {
      for (int index = outer; index < outer + stride; index++) {
        best = values[index] > values[best] ? index : best;
      }
    }
    return best;
  }

  private int bestAxis(SplineNode leaf) {
    int best = 0;
    double largest = -1;
    for (int axis = 0; axis < dimension && dimension > 1; axis++) {
      double gain = leaf.edgeError > 0 ? leaf.width[axis] : leaf.patch().errorAlong(axis);
      if (gain > largest && canSplit(leaf, axis)) {
        largest = gain;
        best = axis;
      }
    }
    return best;
  }

  private boolean isDivisible(SplineNode leaf) {
    for (int axis = 0; axis < dimension; axis++) {
      if (canSplit(leaf, axis)) {
        return true;
      }
    }
    return false;
  }

  private static boolean canSplit(SplineNode node, int axis) {
    return node.width[axis]
        > LEAST_RELATIVE_WIDTH * (LEAST_RELATIVE_WIDTH + Math.abs(node.low[axis]));
  }

  private void fit(List<SplineNode> fresh) {
    int size = CubicPatch.latticeSize(dimension);
    double[][] points = new double[dimension][fresh.size() * size];
    for (int axis = 0; axis < dimension; axis++) {
      for (int i = 0; i < size; i++) {
        double place = CubicPatch.place(i, axis);
        for (int n = 0; n < fresh.size(); n++) {
          points[axis][n * size + i] = fresh.get(n).low[axis] + fresh.get(n).width[axis] * place;
        }
      }
    }
    boolean[] free = new boolean[points[0].length];
    double[] values = values(points, free);
    for (int n = 0; n < fresh.size(); n++) {
      fresh
          .get(n)
          .setPatch(
              new CubicPatch(
                  dimension,
                  Arrays.copyOfRange(values, n * size, (n + 1) * size),
                  Arrays.copyOfRange(free, n * size, (n + 1) * size)));
      if (IntStream.range(n * size, (n + 1) * size).anyMatch(i -> free[i])) {
        checkEdge(fresh.get(n));
      }
    }
    run.spend(WORK_PER_POINT * dimension * values.length);
  }

  // The few lattice points in a sliver are fitted well by any polynomial, right or wrong.
  private void checkEdge(SplineNode leaf) {
    boolean[] free = new boolean[EDGE_POINTS];
    double[] values = values(LeafPoints.in(leaf, EDGE_POINTS), free);
    for (int i = 0; i < EDGE_POINTS; i++) {
      leaf.edgeError +=
          free[i]
              ? 0
              : CubicPatch.gap(values[i], leaf.patch().at(LeafPoints.unit(i))) / EDGE_POINTS;
    }
    run.spend(WORK_PER_POINT * dimension * EDGE_POINTS);
  }

  /** Returns the scaled density, and writes where the constraint frees the polynomial. */
  private double[] values(double[][] points, boolean[] free) {
    double[][] axes = base.applyAll(points);
    DensityOracle.Values found = run.oracle.evaluate(target.toUser(axes));
    double[] values = target.heights(axes, found.logs());
    for (int axis = 0; axis < dimension; axis++) {
      double lowest = -target.reach(axis, -1);
      double highest = target.reach(axis, 1);
      for (int i = 0; i < values.length; i++) {
        values[i] =
            axes[axis][i] > lowest && axes[axis][i] < highest
                ? values[i]
                : Double.NEGATIVE_INFINITY;
      }
    }
    for (int i = 0; i < values.length; i++) {
      boolean defined = values[i] < Double.POSITIVE_INFINITY;
      if (!defined && undefined.size() < MOST_UNDEFINED) {
        undefined.add(Points.point(axes, i));
      }
      values[i] = defined ? Elementary.exp(Math.min(LARGEST_EXPONENT, values[i] - logScale)) : 0;
      // On a line, a few more halvings find an edge exactly.
      free[i] = dimension > 1 && found.excluded()[i];
    }
    return values;
  }
}
