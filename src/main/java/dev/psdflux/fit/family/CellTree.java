package dev.psdflux.fit.family;

import static dev.psdflux.fit.family.FamilyTuning.CELLS_PER_ROUND;
import static dev.psdflux.fit.family.FamilyTuning.MOST_NUMBERS;
import static dev.psdflux.fit.family.FamilyTuning.VOLUME_POWER;

import dev.psdflux.family.Affine;
import dev.psdflux.family.Alignment;
import dev.psdflux.family.Cell;
import dev.psdflux.family.Region;
import dev.psdflux.family.Shape;
import dev.psdflux.fit.family.CellCheck.Witness;
import dev.psdflux.sample.family.PsdShapes;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The cells of a family while they are refined. The worst are halved, a round at a time. */
final class CellTree {
  private final FamilyRun family;
  private final KnotFitter fitter;
  private final PsdShapes shapes = new PsdShapes();
  private final Queue<Prober> probers = new ConcurrentLinkedQueue<>();
  private final Map<List<Double>, FittedKnot> knots = new LinkedHashMap<>();
  private final Set<Shape> counted = new HashSet<>();
  private final Node root;
  private final List<Node> leaves = new ArrayList<>();
  private long numbers;

  /** A cell, which has halves once it is split. */
  static final class Node {
    CellCheck check;
    private List<Node> halves = List.of();

    private Node(CellCheck check) {
      this.check = check;
    }

    boolean needsSplit() {
      return check.score() > 1 && check.axis() >= 0;
    }
  }

  private record Request(double[] unit, List<FittedKnot> near) {}

  private record Half(CellCheck parent, double[] low, double[] high) {}

  /** Starts from one cell, whose knots are in the order of {@link Lattice#points}. */
  CellTree(FamilyRun family, KnotFitter fitter, Lattice whole) {
    this.family = family;
    this.fitter = fitter;
    whole.knots().forEach(this::remember);
    root = new Node(check(whole, Alignment.ofMoments(whole.inputs()), List.of()));
    leaves.add(root);
  }

  List<Node> leaves() {
    return leaves;
  }

  List<FittedKnot> knots() {
    return List.copyOf(knots.values());
  }

  Node leafAt(double[] unit) {
    Node node = root;
    while (!node.halves.isEmpty()) {
      node = node.halves.get(node.halves.get(0).check.lattice.contains(unit) ? 0 : 1);
    }
    return node;
  }

  Region region() {
    return region(root);
  }

  /** Returns the share of the arithmetic or the memory that is used, whichever is larger. */
  double spent() {
    long inCells =
        2L
            * leaves.size()
            * Cell.knotCount(family.scale.count())
            * Affine.parameterCount(family.run.dimension);
    return Math.max(family.work() / fitter.work(), (double) (numbers + inCells) / MOST_NUMBERS);
  }

  /** Splits the worst cells, unless all pass or this share is spent, and returns whether it did. */
  boolean refine(double share) {
    // A knot that takes seconds, or many knots for each split, leave no room for a long round.
    int most = fitter.isParallel() ? Math.max(2, Math.min(CELLS_PER_ROUND, leaves.size() / 4)) : 1;
    List<Node> worst =
        leaves.stream()
            .filter(Node::needsSplit)
            .sorted(Comparator.comparingDouble(CellTree::priority).reversed())
            .limit(most)
            .toList();
    if (worst.isEmpty() || spent() >= share || family.isShortOfEvaluations()) {
      return false;
    }
    List<Half> halves = worst.stream().flatMap(leaf -> halves(leaf.check).stream()).toList();
    Map<List<Double>, Request> requests = new LinkedHashMap<>();
    halves.forEach(half -> request(half, requests));
    family
        .map(
            List.copyOf(requests.values()),
            fitter.isParallel(),
            knot -> fitter.fit(knot.unit, knot.near, false))
        .forEach(this::remember);
    List<CellCheck> checks = family.map(halves, true, this::check);
    for (int i = 0; i < worst.size(); i++) {
      worst.get(i).halves = List.of(new Node(checks.get(2 * i)), new Node(checks.get(2 * i + 1)));
      leaves.addAll(worst.get(i).halves);
    }
    leaves.removeIf(node -> !node.halves.isEmpty());
    return true;
  }

  CellCheck check(Lattice lattice, Alignment first, List<Witness> witnesses) {
    return withProber(prober -> new CellCheck(family, prober, lattice, first, witnesses));
  }

  <T> T withProber(Function<Prober, T> task) {
    Prober prober = Objects.requireNonNullElseGet(probers.poll(), () -> new Prober(family, shapes));
    T result = task.apply(prober);
    probers.add(prober);
    return result;
  }

  private CellCheck check(Half half) {
    Lattice lattice =
        new Lattice(
            half.low,
            half.high,
            Lattice.points(half.low, half.high).stream().map(this::knotAt).toList());
    List<Witness> witnesses =
        Stream.concat(
                half.parent.witnesses.stream().filter(witness -> witness.knot() != null),
                Stream.of(new Witness(half.parent.worst().unit(), null)))
            .filter(witness -> lattice.contains(witness.unit()))
            .toList();
    return check(lattice, half.parent.cell().alignment(), witnesses);
  }

  private static double priority(Node leaf) {
    Lattice lattice = leaf.check.lattice;
    double volume =
        IntStream.range(0, lattice.inputs()).mapToDouble(lattice::width).reduce(1, (a, b) -> a * b);
    return leaf.check.score() * StrictMath.pow(volume, VOLUME_POWER);
  }

  private static List<Half> halves(CellCheck parent) {
    Lattice whole = parent.lattice;
    int axis = parent.axis();
    return List.of(
        new Half(parent, whole.low(), whole.point(k -> k == axis ? 0.5 : 1)),
        new Half(parent, whole.point(k -> k == axis ? 0.5 : 0), whole.high()));
  }

  // A half's new knots lie in its middle, each between two of its parent's.
  private void request(Half half, Map<List<Double>, Request> requests) {
    List<double[]> points = Lattice.points(half.low, half.high);
    int stride = Cell.knotCount(half.parent.axis());
    for (int index = 0; index < points.size(); index++) {
      double[] unit = points.get(index);
      if (!knots.containsKey(key(unit))) {
        List<FittedKnot> near =
            Stream.concat(
                    Stream.of(
                        knotAt(points.get(index - stride)), knotAt(points.get(index + stride))),
                    half.parent.witnesses.stream()
                        .flatMap(witness -> Stream.ofNullable(witness.knot())))
                .toList();
        requests.putIfAbsent(key(unit), new Request(unit, near));
      }
    }
  }

  private FittedKnot knotAt(double[] unit) {
    return Objects.requireNonNull(knots.get(key(unit)));
  }

  private void remember(FittedKnot knot) {
    knots.put(key(knot.unit()), knot);
    Shape shape = knot.knot().shape();
    numbers +=
        (counted.add(shape) ? shape.size() : 0) + 12L * Affine.parameterCount(family.run.dimension);
  }

  private static List<Double> key(double[] unit) {
    return Arrays.stream(unit).boxed().toList();
  }

  private static Region region(Node node) {
    if (node.halves.isEmpty()) {
      return node.check.cell();
    }
    int axis = node.check.axis();
    Node upper = node.halves.get(1);
    return new Region.Halves(
        axis, upper.check.lattice.low()[axis], region(node.halves.get(0)), region(upper));
  }
}
