package dev.psdflux.io.modelfile;

import dev.psdflux.api.Box;
import dev.psdflux.api.Input;
import dev.psdflux.family.Accuracy;
import dev.psdflux.family.Affine;
import dev.psdflux.family.Alignment;
import dev.psdflux.family.Cell;
import dev.psdflux.family.Family;
import dev.psdflux.family.Knot;
import dev.psdflux.family.PsdShape;
import dev.psdflux.family.Region;
import dev.psdflux.family.Shape;
import dev.psdflux.family.Spline;
import dev.psdflux.io.text.ProblemLimits;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.mixture.Report;
import dev.psdflux.target.Density;
import dev.psdflux.warp.BoundsLayer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The section that holds a family's shapes, knots and cells. */
final class FamilySection {
  private static final int SPLINE = 0;
  private static final int PSD = 1;
  // Deeper cells would be narrower than doubles tell apart.
  private static final int DEEPEST_CELL = 40 * Input.MAX_COUNT;
  private static final int DEEPEST_LEAF = 400;
  private static final double LARGEST_LOG_SCALE = 700;

  private final FieldReader in;
  private final int dimension;
  private final Box box;
  private final BoundsLayer walls;
  private final List<Input> inputs = new ArrayList<>();
  private final List<Shape> shapes = new ArrayList<>();
  private final List<Knot> knots = new ArrayList<>();
  private final Region root;
  private long cells;

  /** Reads the section. */
  FamilySection(FieldReader in, ProblemLimits limits) {
    this.in = in;
    dimension = in.count("variables", 1, Box.MAX_VARIABLES, 4 * Double.BYTES);
    box = ModelDecoder.box(in, dimension);
    walls = new BoundsLayer(ModelDecoder.box(in, dimension));
    for (int left = in.count("inputs", 1, Input.MAX_COUNT, 2 * Double.BYTES); left > 0; left--) {
      inputs.add(input());
    }
    for (int left = in.count("shapes", 1, Integer.MAX_VALUE, Double.BYTES); left > 0; left--) {
      shapes.add(
          in.count("as a kind of shape", SPLINE, PSD, 0) == SPLINE ? spline() : psdShape(limits));
    }
    ModelDecoder.require(
        shapes.stream().map(Shape::getClass).distinct().count() == 1,
        "its shapes are of two kinds");
    int size = 3 * Affine.parameterCount(dimension) * Double.BYTES;
    for (int left = in.count("knots", 1, Integer.MAX_VALUE, size); left > 0; left--) {
      knots.add(knot());
    }
    double[] high = new double[inputs.size()];
    Arrays.fill(high, 1);
    root = region(new double[high.length], high, 0);
  }

  Box box() {
    return box;
  }

  /** Returns the number of coefficients and kernel centers. */
  int size() {
    return shapes.stream().mapToInt(Shape::size).sum();
  }

  List<Input> inputs() {
    return inputs;
  }

  Family family(Report report, @Nullable Density density) {
    return new Family(box, walls, root, report.naming(report.variables(), inputs), density);
  }

  static FieldWriter write(Family family) {
    FieldWriter out = new FieldWriter().count(family.box().dimension());
    ModelEncoder.box(out, family.box());
    ModelEncoder.box(out, family.walls().box());
    out.count(family.inputs().size());
    family.inputs().forEach(input -> out.text(input.name()).numbers(input.low(), input.high()));
    Map<Shape, Integer> shapes = numbered(family.shapes());
    out.count(shapes.size());
    shapes.keySet().forEach(shape -> write(out, shape));
    Map<Knot, Integer> knots = numbered(family.knots());
    out.count(knots.size());
    for (Knot knot : knots.keySet()) {
      out.count(Objects.requireNonNull(shapes.get(knot.shape())))
          .numbers(knot.place().parameters())
          .numbers(knot.moments().parameters())
          .numbers(knot.landmarks().parameters())
          .numbers(knot.logIntegral(), knot.anchorHeight());
    }
    write(out, family.root(), knots);
    return out;
  }

  private static <T> Map<T, Integer> numbered(List<T> items) {
    Map<T, Integer> numbers = new LinkedHashMap<>();
    items.forEach(item -> numbers.put(item, numbers.size()));
    return numbers;
  }

  private static void write(FieldWriter out, Shape shape) {
    if (!(shape instanceof Spline spline)) {
      out.count(PSD).sized(ModelEncoder.body(((PsdShape) shape).fitted()));
      return;
    }
    int[] nodes = spline.nodes();
    byte[] listing = new byte[nodes.length];
    for (int node = 0; node < nodes.length; node++) {
      listing[node] = (byte) nodes[node];
    }
    out.count(SPLINE).numbers(spline.keptShare()).sized(listing).floats(spline.masses());
  }

  private static void write(FieldWriter out, Region region, Map<Knot, Integer> knots) {
    out.flag(region instanceof Region.Halves);
    if (region instanceof Region.Halves halves) {
      write(out.count(halves.axis()), halves.lower(), knots);
      write(out, halves.upper(), knots);
      return;
    }
    Cell cell = (Cell) region;
    Accuracy figures = cell.accuracy();
    out.flag(cell.alignment().landmarks())
        .count(cell.alignment().followed())
        .numbers(
            figures.hellinger(),
            figures.logIntegralError(),
            figures.anchoredError(),
            figures.logBound(),
            figures.massAbove(),
            figures.keptTails());
    cell.knots().forEach(knot -> out.count(Objects.requireNonNull(knots.get(knot))));
  }

  private Input input() {
    String name = in.text(ModelDecoder.MAX_TEXT_BYTES);
    double low = in.number();
    double high = in.number();
    ModelDecoder.require(
        !name.isEmpty()
            && inputs.stream().noneMatch(other -> other.name().equals(name))
            && low < high
            && Double.isFinite(high - low),
        "an input has no name of its own, or no finite range");
    return new Input(name, low, high);
  }

  private Spline spline() {
    ModelDecoder.require(dimension <= Spline.MAX_DIMENSION, "a spline has too many variables");
    double keptShare = ModelDecoder.within(in, "the share of draws kept", Double.MIN_NORMAL, 1);
    int[] nodes = in.signedBytes(in.count("nodes", 1, Integer.MAX_VALUE, 1));
    Deque<Integer> depths = new ArrayDeque<>(List.of(0));
    long leaves = 0;
    for (int node : nodes) {
      ModelDecoder.require(
          node >= Spline.EMPTY && node < dimension && !depths.isEmpty(),
          "a spline's tree is broken");
      int depth = depths.pop();
      ModelDecoder.require(depth <= DEEPEST_LEAF * dimension, "a spline's tree is too deep");
      if (node >= 0) {
        depths.push(depth + 1);
        depths.push(depth + 1);
      }
      leaves += node == Spline.LEAF ? 1 : 0;
    }
    ModelDecoder.require(depths.isEmpty(), "a spline's tree is broken");
    float[] masses = in.floats(leaves * Spline.coefficientsPerLeaf(dimension));
    double total = 0;
    for (float mass : masses) {
      total += mass >= 0 ? mass : Double.NaN;
    }
    ModelDecoder.require(total > 0 && Double.isFinite(total), "a spline is no density");
    return new Spline(dimension, nodes, masses, keptShare);
  }

  private PsdShape psdShape(ProblemLimits limits) {
    Fitted fitted = ModelDecoder.shape(in.section(), limits);
    ModelDecoder.require(
        fitted.box().dimension() == dimension, "a shape has other variables than its family");
    return new PsdShape(fitted);
  }

  private Knot knot() {
    Shape shape = shapes.get(in.count("as the number of a shape", 0, shapes.size() - 1, 0));
    return new Knot(
        shape,
        affine(),
        affine(),
        affine(),
        ModelDecoder.finite(in, "a knot's log integral"),
        ModelDecoder.within(
            in, "a knot's log density", Double.NEGATIVE_INFINITY, Double.MAX_VALUE));
  }

  private Affine affine() {
    double[] parameters = in.numbers(Affine.parameterCount(dimension));
    ModelDecoder.require(
        Arrays.stream(parameters).allMatch(Double::isFinite)
            && Arrays.stream(parameters, dimension, 2 * dimension)
                .allMatch(log -> Math.abs(log) < LARGEST_LOG_SCALE),
        "a knot's frame is not finite");
    return new Affine(dimension, parameters);
  }

  private Region region(double[] low, double[] high, int depth) {
    if (!in.flag()) {
      return cell(low, high);
    }
    int axis = in.count("as the axis of a split", 0, inputs.size() - 1, 0);
    double[] middleLow = low.clone();
    double[] middleHigh = high.clone();
    middleLow[axis] = (low[axis] + high[axis]) / 2;
    middleHigh[axis] = middleLow[axis];
    ModelDecoder.require(
        depth < DEEPEST_CELL && low[axis] < middleLow[axis] && middleLow[axis] < high[axis],
        "a cell is too narrow");
    return new Region.Halves(
        axis,
        middleLow[axis],
        region(low, middleHigh, depth + 1),
        region(middleLow, high, depth + 1));
  }

  private Cell cell(double[] low, double[] high) {
    Alignment alignment =
        new Alignment(
            in.flag(), in.count("as the inputs followed", 0, (1 << inputs.size()) - 1, 0));
    Accuracy accuracy =
        new Accuracy(
            ModelDecoder.within(in, "a cell's distance", 0, Math.sqrt(2)),
            ModelDecoder.within(in, "a cell's error", 0, Double.MAX_VALUE),
            ModelDecoder.within(in, "a cell's error", 0, Double.MAX_VALUE),
            ModelDecoder.finite(in, "a cell's rejection bound"),
            ModelDecoder.within(in, "the mass above a bound", 0, 1),
            ModelDecoder.within(in, "the share of tails kept", 0, 1));
    List<Knot> own = new ArrayList<>();
    for (int left = Cell.knotCount(inputs.size()); left > 0; left--) {
      own.add(knots.get(in.count("as the number of a knot", 0, knots.size() - 1, 0)));
    }
    // Even with all its faces shared a cell has 2^inputs knots of its own. It copies their frames,
    // so
    // a small file that broke this rule could ask for any memory.
    ModelDecoder.require(
        ++cells << inputs.size() <= knots.size(), "it has too few knots for its cells");
    return new Cell(low, high, own, alignment, accuracy);
  }
}
