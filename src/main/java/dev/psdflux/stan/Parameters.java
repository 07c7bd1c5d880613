package dev.psdflux.stan;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.op.Op;
import dev.psdflux.source.SourceException;
import dev.psdflux.stan.constraint.Constraint;
import dev.psdflux.stan.run.Declaration;
import dev.psdflux.stan.run.Execution;
import dev.psdflux.stan.value.Value;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/**
 * Builds the parameters from free coordinates, which lie in a box. A number with constant bounds is
 * its own coordinate, since the fitter handles bounds itself.
 */
final class Parameters {
  private static final double INFINITY = Double.POSITIVE_INFINITY;

  final List<Coordinate> coordinates = new ArrayList<>();
  final List<Node> logJacobians = new ArrayList<>();

  private final Execution run;
  private final IntFunction<Node> free;
  private final List<Coordinate> known;

  /** How a number follows from its coordinate u. */
  enum Kind {
    /** u itself. */
    PLAIN,
    /** lower + u. */
    ABOVE,
    /** upper - u. */
    BELOW,
    /** lower + (upper - lower) u. */
    BETWEEN,
    /** offset + multiplier u. */
    AFFINE,
    /** One of several that make a constrained vector or matrix. */
    STRUCTURED
  }

  /**
   * One axis of the box.
   *
   * @param offset where its variable is declared
   */
  record Coordinate(String name, int offset, Kind kind, double low, double high) {
    /** Returns whether the number is this coordinate shifted or scaled. */
    boolean isScaled() {
      return kind != Kind.PLAIN && kind != Kind.STRUCTURED;
    }

    int finiteEnds() {
      return (Double.isFinite(low) ? 1 : 0) + (Double.isFinite(high) ? 1 : 0);
    }
  }

  /**
   * Prepares one run.
   *
   * @param known the coordinates, unless this run is to find them. On constants it could not tell
   *     which bounds depend on parameters
   */
  Parameters(Execution run, IntFunction<Node> free, List<Coordinate> known) {
    this.run = run;
    this.free = free;
    this.known = known;
  }

  /** The ends, offset and multiplier of each number of a variable. */
  private record Frame(
      IntFunction<Node> lower,
      IntFunction<Node> upper,
      IntFunction<Node> shift,
      IntFunction<Node> multiplier) {
    Frame(Execution run, Declaration declaration, int[] sizes) {
      this(
          declaration.each(run, declaration.lower(), sizes, -INFINITY),
          declaration.each(run, declaration.upper(), sizes, INFINITY),
          declaration.each(run, declaration.shift(), sizes, 0),
          declaration.each(run, declaration.multiplier(), sizes, 1));
    }

    Node origin(Kind kind, int place) {
      return switch (kind) {
        case ABOVE, BETWEEN -> lower.apply(place);
        case BELOW -> upper.apply(place);
        case AFFINE -> shift.apply(place);
        default -> Node.ZERO;
      };
    }

    Node scale(Graph graph, Kind kind, int place) {
      return switch (kind) {
        case BETWEEN -> graph.minus(upper.apply(place), lower.apply(place));
        case BELOW -> Node.of(-1);
        case AFFINE -> multiplier.apply(place);
        default -> Node.ONE;
      };
    }
  }

  void declare(Declaration declaration) {
    Columns.requireRoom(run, declaration, coordinates.size());
    Value value = declaration.declare(run).value();
    Constraint constraint = declaration.constraint(run);
    if (constraint != null) {
      structured(declaration, value, constraint);
      return;
    }
    int[] sizes = value.sizes();
    Frame frame = new Frame(run, declaration, sizes);
    Graph graph = run.graph;
    for (int place : Columns.places(sizes)) {
      int axis = coordinates.size();
      Coordinate coordinate =
          known.isEmpty() ? coordinate(declaration, sizes, place, frame) : known.get(axis);
      coordinates.add(coordinate);
      Node scale = frame.scale(graph, coordinate.kind, place);
      value.set(
          place,
          graph.plus(frame.origin(coordinate.kind, place), graph.times(scale, free.apply(axis))));
      if (coordinate.kind == Kind.BETWEEN || coordinate.kind == Kind.AFFINE) {
        run.require(
            graph.apply(Op.LESS, Node.ZERO, scale),
            declaration.offset(),
            () -> "the multiplier or the range of '" + declaration.name() + "' is not positive");
        logJacobians.add(graph.log(scale));
      }
    }
  }

  /**
   * Binds a variable to its columns' values, and writes its coordinates. Returns the next column.
   */
  int invert(Declaration declaration, double[] columns, int firstColumn, double[] point) {
    Value value = declaration.declare(run).value();
    int[] places = Columns.places(value.sizes());
    for (int at = 0; at < places.length; at++) {
      value.set(places[at], Node.of(columns[firstColumn + at]));
    }
    declaration.check(run);
    Constraint constraint = declaration.constraint(run);
    if (constraint == null) {
      Frame frame = new Frame(run, declaration, value.sizes());
      for (int place : places) {
        Kind kind = known.get(coordinates.size()).kind;
        record(
            point,
            (value.get(place).constant() - frame.origin(kind, place).constant())
                / frame.scale(run.graph, kind, place).constant());
      }
    } else {
      int count = Value.countOf(constraint.sizes());
      for (int first = 0; first < value.count(); first += count) {
        for (double number :
            constraint.unconstrain(
                IntStream.range(first, first + count)
                    .mapToDouble(at -> value.get(at).constant())
                    .toArray())) {
          record(point, number);
        }
      }
    }
    return firstColumn + places.length;
  }

  private void record(double[] point, double number) {
    point[coordinates.size()] = number;
    coordinates.add(known.get(coordinates.size()));
  }

  private void structured(Declaration declaration, Value value, Constraint constraint) {
    int count = Value.countOf(constraint.sizes());
    int[] outer = Arrays.copyOf(value.sizes(), declaration.type().depth());
    for (int first = 0; first < value.count(); first += count) {
      Node[] nodes = new Node[constraint.freeCount()];
      for (int j = 0; j < nodes.length; j++) {
        int axis = coordinates.size();
        nodes[j] = free.apply(axis);
        coordinates.add(
            known.isEmpty()
                ? new Coordinate(
                    Columns.name(declaration.name(), outer, first / count)
                        + " (free "
                        + (j + 1)
                        + ")",
                    declaration.offset(),
                    Kind.STRUCTURED,
                    constraint.low(j),
                    constraint.high(j))
                : known.get(axis));
      }
      Constraint.Image image = constraint.constrain(run.graph, nodes);
      logJacobians.add(image.logJacobian());
      for (int at = 0; at < count; at++) {
        value.set(first + at, image.value().get(at));
      }
    }
  }

  private static Coordinate coordinate(
      Declaration declaration, int[] sizes, int place, Frame frame) {
    String name = Columns.name(declaration.name(), sizes, place);
    int offset = declaration.offset();
    Node lower = frame.lower.apply(place);
    Node upper = frame.upper.apply(place);
    if (!frame.shift.apply(place).is(0) || !frame.multiplier.apply(place).is(1)) {
      return new Coordinate(name + " (standardised)", offset, Kind.AFFINE, -INFINITY, INFINITY);
    }
    if (lower.isConstant() && upper.isConstant()) {
      if (!(Math.nextUp(lower.constant()) < upper.constant())) {
        throw new SourceException(
            offset,
            "the lower bound of '"
                + declaration.element(sizes, place)
                + "', "
                + Declaration.shown(lower)
                + ", must be below its upper bound, "
                + Declaration.shown(upper));
      }
      return new Coordinate(name, offset, Kind.PLAIN, lower.constant(), upper.constant());
    }
    if (upper.is(INFINITY) || lower.is(-INFINITY)) {
      return new Coordinate(
          name + " (from its bound)",
          offset,
          upper.is(INFINITY) ? Kind.ABOVE : Kind.BELOW,
          0,
          INFINITY);
    }
    return new Coordinate(name + " (share of its range)", offset, Kind.BETWEEN, 0, 1);
  }
}
