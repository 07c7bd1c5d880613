package dev.psdflux.graph;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.graph.op.Op;
import dev.psdflux.source.SourceException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.DoubleStream;

/** The data columns, and the parts of formulas that depend on them alone, computed once. */
public final class Table {
  private static final int STEPS_PER_CELL = 20;

  private final List<double[]> columns;
  private final long mostCells;
  private final Map<Node, double[][]> derived = new HashMap<>();
  private final Map<List<Node>, Curve> curves = new HashMap<>();
  private long curveBytes;
  private long steps;

  public Table(List<double[]> columns, long mostCells) {
    this.columns = columns;
    this.mostCells = mostCells;
  }

  public int rows() {
    return columns.isEmpty() ? 0 : columns.get(0).length;
  }

  long bytes() {
    return (long) Double.BYTES * rows() * (columns.size() + derived.size()) + curveBytes;
  }

  /** Returns the curve through each row's two values, or throws a {@link SourceException}. */
  public Curve curve(Node x, Node y) {
    if (!x.byRow || x.byPoint || !y.byRow || y.byPoint) {
      throw new SourceException(
          SourceException.HERE,
          "in interp(x, xs, ys), xs and ys must be columns of `data`, or formulas of columns alone");
    }
    return curves.computeIfAbsent(
        List.of(x, y),
        key -> {
          require(curves.size() * (long) rows() <= mostCells / 2);
          Curve curve = Curve.through(values(x), values(y));
          curveBytes += curve.bytes();
          return curve;
        });
  }

  private double[] values(Node node) {
    return Arrays.stream(compute(node)).flatMapToDouble(Arrays::stream).toArray();
  }

  /** Returns a node's value in each row, cut into tiles, and keeps it. */
  double[][] tiles(Node node) {
    require(derived.containsKey(node) || (derived.size() + 1L) * rows() <= 2 * mostCells);
    return derived.computeIfAbsent(node, this::compute);
  }

  /** Returns a new array of a node's value in each row. */
  double[] column(Node node) {
    return node.isConstant()
        ? DoubleStream.generate(node::constant).limit(rows()).toArray()
        : Arrays.stream(compute(node)).flatMapToDouble(Arrays::stream).toArray();
  }

  /** Returns a node's sum over the rows, with what each addition rounds away put back. */
  double total(Node node) {
    double sum = 0;
    double lost = 0;
    for (double[] tile : compute(node)) {
      for (double value : tile) {
        double next = sum + value;
        lost += Math.abs(sum) >= Math.abs(value) ? (sum - next) + value : (value - next) + sum;
        sum = next;
      }
    }
    return Double.isFinite(sum) ? sum + lost : sum;
  }

  boolean holdsInEveryRow(Node condition) {
    return condition.isConstant()
        ? Math.abs(condition.value) > 0
        : Arrays.stream(compute(condition))
            .flatMapToDouble(Arrays::stream)
            .allMatch(value -> Math.abs(value) > 0);
  }

  /** Charges for work on every row, and refuses a formula that has too much of it. */
  void charge(int operations) {
    steps += (operations + 1L) * rows();
    require(steps <= STEPS_PER_CELL * mostCells);
  }

  private double[][] compute(Node node) {
    Program program = new Program(List.of(node), leaf -> leaf.arity() == 0, this);
    charge(program.size());
    Machine machine = new Machine(program, Machine.LANES);
    double[][] tiles = new double[(rows() + Machine.LANES - 1) / Machine.LANES][];
    for (int tile = 0; tile < tiles.length; tile++) {
      int from = tile * Machine.LANES;
      int count = Math.min(Machine.LANES, rows() - from);
      for (int j = 0; j < program.inputs.size(); j++) {
        if (program.inputs.get(j).op == Op.COLUMN) {
          machine
              .input(j)
              .set(
                  Arrays.copyOfRange(
                      columns.get((int) program.inputs.get(j).value), from, from + count));
        }
      }
      machine.run(count);
      tiles[tile] = Arrays.copyOf(machine.result(0).lanes, count);
    }
    return tiles;
  }

  private static void require(boolean withinLimit) {
    if (!withinLimit) {
      throw new SourceException(
          ErrorCode.TOO_LARGE,
          0,
          "the formula's length times the rows of data is past the limit; use fewer rows or terms");
    }
  }
}
