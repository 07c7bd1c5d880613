package dev.psdflux.graph;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.graph.op.Op;
import dev.psdflux.graph.op.Scalars;
import dev.psdflux.source.SourceException;
import java.util.Arrays;
import java.util.List;

/**
 * Builds nodes. It shares equal ones, folds constants, and moves out of sums what it can without
 * losing digits.
 */
public final class Graph {
  private static final int DEEPEST_HOIST = 64;
  private static final int LARGEST_PRODUCT_POWER = 32;

  public final Table table;
  private final NodeSet nodes = new NodeSet();
  private final long mostNodes;
  private final boolean cancelsLogs;
  private int size;

  /** Creates a graph that can sum over the rows of a table. */
  public Graph(Table table) {
    this.table = table;
    mostNodes = Integer.MAX_VALUE;
    cancelsLogs = false;
  }

  /** Creates a graph with no table. Past this many nodes it throws a {@link SourceException}. */
  public Graph(long mostNodes) {
    table = new Table(List.of(), 0);
    this.mostNodes = mostNodes;
    cancelsLogs = true;
  }

  /** Returns how many nodes have been made. */
  public int size() {
    return size;
  }

  public Node constant(double value) {
    return Node.of(value);
  }

  public Node variable(int axis) {
    return leaf(Op.VARIABLE, axis);
  }

  public Node leaf(Op op, int index) {
    return node(op, List.of(), index);
  }

  public Node apply(Op op, Node... arguments) {
    int last = arguments.length - 1;
    if (arguments[0].isConstant()
        && arguments[last / 2].isConstant()
        && arguments[last].isConstant()) {
      // A program may use 2^k as a count, so it must be exact.
      return op == Op.POWER
          ? constant(StrictMath.pow(arguments[0].value, arguments[1].value))
          : constant(
              Scalars.apply(
                  op,
                  arguments[0].value,
                  arguments[Math.min(1, last)].value,
                  arguments[last].value));
    }
    Node first = arguments[0];
    if (op == Op.IF && !first.byPoint && table.holdsInEveryRow(first)) {
      return arguments[1];
    }
    if (op == Op.IF && first.isConstant()) {
      return first.value == 0 ? arguments[2] : first;
    }
    // A simplex's tiny components underflow, but their logarithms need not.
    if (op == Op.LOG && first.op == Op.EXP && cancelsLogs) {
      return first.argument(0);
    }
    if (op == Op.ZERO_TIMES && first.isConstant()) {
      return first.value == 0 ? first : times(first, arguments[1]);
    }
    if (op == Op.POWER && arguments[1].isConstant()) {
      return power(first, arguments[1].value);
    }
    return node(op, List.of(arguments), 0);
  }

  /** Applies a kernel, at once if its arguments are constants. Calls are never shared. */
  public Node[] call(Kernel kernel, List<Node> arguments) {
    if (arguments.stream().allMatch(Node::isConstant)) {
      double[][] results = new double[kernel.results()][1];
      kernel
          .newRunner()
          .run(
              arguments.stream().map(node -> new double[] {node.value}).toArray(double[][]::new),
              results,
              1);
      return Arrays.stream(results).map(result -> Node.of(result[0])).toArray(Node[]::new);
    }
    List<Node> inputs = arguments.stream().map(this::own).toList();
    Node.Call call = new Node.Call(nextId(), kernel, inputs);
    Arrays.setAll(call.results, j -> new Node(nextId(), Op.RESULT, List.of(call), j));
    return call.results.clone();
  }

  // Unlike apply, these drop what cannot change a value, so that zeros in a matrix cost nothing.
  public Node plus(Node left, Node right) {
    return left.is(0) ? right : right.is(0) ? left : apply(Op.ADD, left, right);
  }

  public Node minus(Node left, Node right) {
    return right.is(0) ? left : apply(Op.SUBTRACT, left, right);
  }

  public Node times(Node left, Node right) {
    if ((left.is(0) && right.finite && right.byPoint)
        || (right.is(0) && left.finite && left.byPoint)) {
      return Node.ZERO;
    }
    return left.is(1) ? right : right.is(1) ? left : apply(Op.MULTIPLY, left, right);
  }

  public Node times(double factor, Node node) {
    return times(constant(factor), node);
  }

  public Node over(Node left, Node right) {
    return right.is(1) ? left : apply(Op.DIVIDE, left, right);
  }

  public Node negate(Node node) {
    return times(-1, node);
  }

  public Node square(Node node) {
    return times(node, node);
  }

  public Node log(Node node) {
    return apply(Op.LOG, node);
  }

  public Node exp(Node node) {
    return apply(Op.EXP, node);
  }

  /** Returns {@code then} where the condition is not 0. Where it is NaN, so is the result. */
  public Node choose(Node condition, Node then, Node otherwise) {
    return apply(Op.IF, condition, then, otherwise);
  }

  /** Returns whether both conditions hold. Each is 0, 1 or NaN. */
  public Node both(Node left, Node right) {
    if (left.is(0) || right.is(0)) {
      return Node.ZERO;
    }
    return left.is(1) || left.equals(right)
        ? right
        : right.is(1) ? left : apply(Op.AND, left, right);
  }

  /** Adds or subtracts terms of a built-in log density, which a longer sum may take apart. */
  public Node terms(Op op, Node left, Node right) {
    Node node = apply(op, left, right);
    node.separable = !node.isConstant();
    return node;
  }

  public Node sum(Node body) {
    return sum(body, 0);
  }

  private Node sum(Node body, int depth) {
    if (!body.byRow) {
      return times(table.rows(), body);
    }
    if (!body.byPoint) {
      return constant(table.total(body));
    }
    if (body.arguments().size() == 2 && depth < DEEPEST_HOIST) {
      Node left = body.arguments().get(0);
      Node right = body.arguments().get(1);
      if ((body.op == Op.ADD || body.op == Op.SUBTRACT) && !(left.isMixed() && right.isMixed())) {
        // Two totals that cancel lose the digits that each row's own difference would keep. That
        // costs nothing only if one side comes with a rounding error of its own size anyway.
        if (body.separable || left.scalesWithLog || right.scalesWithLog) {
          return apply(body.op, sum(left, depth + 1), sum(right, depth + 1));
        }
        if (!left.isMixed() && !right.isMixed()) {
          return centeredSum(body);
        }
      }
      if (body.op == Op.MULTIPLY && left.equals(right)) {
        return LinearSquares.of(this, left).orElseGet(() -> rowByRow(body));
      }
      if ((body.op == Op.MULTIPLY || body.op == Op.DIVIDE) && !right.byRow) {
        Node total = sum(left, depth + 1);
        return overflows(total) ? rowByRow(body) : apply(body.op, total, right);
      }
      if (body.op == Op.MULTIPLY && !left.byRow) {
        Node total = sum(right, depth + 1);
        return overflows(total) ? rowByRow(body) : times(left, total);
      }
    }
    return rowByRow(body);
  }

  /** Sums a term such as t - t0, of data and a point, as n (mean - t0) + sum(t - mean). */
  private Node centeredSum(Node body) {
    Node left = body.arguments().get(0);
    Node right = body.arguments().get(1);
    Node data = left.byRow ? left : right;
    Node mean = constant(table.total(data) / table.rows());
    if (overflows(mean)) {
      return rowByRow(body);
    }
    Node atMean = left.byRow ? apply(body.op, mean, right) : apply(body.op, left, mean);
    Node rest = constant(table.total(minus(data, mean)));
    return apply(left.byRow ? Op.ADD : body.op, times(table.rows(), atMean), rest);
  }

  private static boolean overflows(Node total) {
    return total.isConstant() && !Double.isFinite(total.value);
  }

  private Node rowByRow(Node body) {
    return node(Op.SUM, List.of(body), 0);
  }

  private Node power(Node base, double exponent) {
    if (exponent == 0.5) {
      return apply(Op.SQRT, base);
    }
    if (exponent != Math.rint(exponent) || Math.abs(exponent) > LARGEST_PRODUCT_POWER) {
      return node(Op.POWER, List.of(base, constant(exponent)), 0);
    }
    if (exponent <= 1) {
      return exponent == 1
          ? base
          : exponent == 0 ? constant(1) : apply(Op.DIVIDE, constant(1), power(base, -exponent));
    }
    Node half = power(base, Math.floor(exponent / 2));
    return exponent % 2 == 0 ? times(half, half) : times(times(half, half), base);
  }

  private Node node(Op op, List<Node> arguments, double value) {
    for (int j = 0; j < arguments.size(); j++) {
      if (arguments.get(j).id < 0) {
        Node[] owned = new Node[arguments.size()];
        Arrays.setAll(owned, k -> own(arguments.get(k)));
        return node(op, Arrays.asList(owned), value);
      }
    }
    Node node = nodes.intern(size, op, arguments, value);
    if (node.id == size) {
      nextId();
    }
    return node;
  }

  private Node own(Node node) {
    return node.isConstant() ? node(Op.CONSTANT, List.of(), node.value) : node;
  }

  private int nextId() {
    if (size >= mostNodes) {
      throw new SourceException(
          ErrorCode.TOO_LARGE,
          SourceException.HERE,
          "the program is past the limit of " + mostNodes + " operations on its parameters");
    }
    return size++;
  }
}
