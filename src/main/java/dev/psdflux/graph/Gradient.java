package dev.psdflux.graph;

import dev.psdflux.graph.op.Op;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Reverse-mode differentiation, as a transformation of the graph. The derivatives are ordinary
 * nodes, so they share work with the value and run over a block of points as it does.
 */
public final class Gradient {
  private final Graph graph;
  private final Order order;
  private final Map<Node, List<Node>> sumInputs = new HashMap<>();
  private final @Nullable Share[] shares;

  // Under a branch that is not taken an adjoint is 0, and must hide a derivative that is NaN.
  private final boolean[] branched;

  /** One reader's part of a node's adjoint. The earliest reader's comes first. */
  private record Share(Node value, boolean negated, @Nullable Share next) {}

  private Gradient(Graph graph, List<Node> roots, Predicate<Node> isLeaf) {
    this.graph = graph;
    order = new Order(isLeaf, sum -> sumInputs.computeIfAbsent(sum, Gradient::pointInputs));
    roots.forEach(order::add);
    shares = new Share[order.size()];
    branched = new boolean[order.size()];
  }

  /** Returns the derivative of a node by each of the variables 0 to {@code count - 1}. */
  public static List<Node> of(Graph graph, Node root, int count) {
    List<Node> variables = new ArrayList<>();
    for (int axis = 0; axis < count; axis++) {
      variables.add(graph.variable(axis));
    }
    return pullBack(graph, List.of(root), List.of(Node.ONE), variables);
  }

  /** Returns the derivative, by each of some variables, of the roots times constant weights. */
  public static List<Node> pullBack(
      Graph graph, List<Node> roots, List<Node> weights, List<Node> variables) {
    return new Gradient(graph, roots, node -> node.arity() == 0).sweep(roots, weights, variables);
  }

  private List<Node> sweep(List<Node> roots, List<Node> weights, List<Node> leaves) {
    for (int j = 0; j < roots.size(); j++) {
      give(roots.get(j), weights.get(j), false, false);
    }
    for (int at = order.size() - 1; at >= 0; at--) {
      Node node = order.get(at);
      if (node instanceof Node.Call call) {
        throughKernel(call);
      } else if (shares[at] != null && order.arity(node) > 0 && node.op != Op.RESULT) {
        through(node, adjoint(node), branched[at]);
        shares[at] = null;
      }
    }
    return leaves.stream().map(this::adjoint).toList();
  }

  private void through(Node node, Node adjoint, boolean inBranch) {
    switch (node.op) {
      case ADD, SUBTRACT -> {
        give(node.argument(1), adjoint, node.op == Op.SUBTRACT, inBranch);
        give(node.argument(0), adjoint, false, inBranch);
      }
      case IF -> {
        give(node.argument(2), graph.choose(node.argument(0), Node.ZERO, adjoint), false, true);
        give(node.argument(1), graph.choose(node.argument(0), adjoint, Node.ZERO), false, true);
      }
      case SUM -> throughSum(node, adjoint, inBranch);
      default -> {
        boolean selects = Derivatives.selects(node.op);
        for (int j = node.arity() - 1; j >= 0; j--) {
          if (node.argument(j).byPoint) {
            Node partial = Derivatives.partial(graph, node, j);
            give(node.argument(j), scaled(adjoint, partial, inBranch), false, inBranch || selects);
          }
        }
      }
    }
  }

  private void throughKernel(Node.Call call) {
    Node[] adjoints = Arrays.stream(call.results).map(this::adjoint).toArray(Node[]::new);
    if (Arrays.stream(adjoints).allMatch(adjoint -> adjoint.is(0))) {
      return;
    }
    boolean inBranch =
        Arrays.stream(call.results)
            .mapToInt(order::position)
            .anyMatch(at -> at >= 0 && branched[at]);
    Node used = inBranch ? Node.ZERO : Node.ONE;
    for (int j = 0; inBranch && j < adjoints.length; j++) {
      used = graph.plus(used, graph.apply(Op.ABS, adjoints[j]));
    }
    Node[] pulled = call.kernel.pullBack(graph, call.inputs, call.results, adjoints);
    for (int j = pulled.length - 1; j >= 0; j--) {
      if (call.inputs.get(j).byPoint) {
        give(call.inputs.get(j), graph.choose(used, pulled[j], Node.ZERO), false, inBranch);
      }
    }
  }

  /** Differentiates a sum's term, and sums all the derivatives in one pass over the rows. */
  private void throughSum(Node sum, Node adjoint, boolean inBranch) {
    List<Node> inputs = Objects.requireNonNull(sumInputs.get(sum));
    List<Node> partials =
        new Gradient(graph, sum.arguments(), node -> !node.isMixed())
            .sweep(sum.arguments(), List.of(Node.ONE), inputs);
    List<Node> mixed = partials.stream().filter(Node::isMixed).toList();
    Node[] totals = {};
    if (!mixed.isEmpty()) {
      RowSum kernel = new RowSum(mixed, graph.table);
      totals = graph.call(kernel, kernel.pointInputs());
    }
    for (int j = 0, next = 0; j < inputs.size(); j++) {
      Node total = partials.get(j).isMixed() ? totals[next++] : graph.sum(partials.get(j));
      // A branch inside the term may leave the input unused.
      give(inputs.get(j), scaled(adjoint, total, inBranch), false, true);
    }
  }

  private Node scaled(Node adjoint, Node partial, boolean inBranch) {
    if (partial.is(0)) {
      return Node.ZERO;
    }
    return inBranch && !partial.finite
        ? graph.apply(Op.ZERO_TIMES, adjoint, partial)
        : graph.times(adjoint, partial);
  }

  private void give(Node node, Node share, boolean negated, boolean inBranch) {
    int at = node.byPoint ? order.position(node) : -1;
    if (at >= 0 && !share.is(0)) {
      // A reader outside every branch makes the node matter whichever is taken.
      branched[at] = inBranch && (shares[at] == null || branched[at]);
      shares[at] = new Share(share, negated, shares[at]);
    }
  }

  private Node adjoint(Node node) {
    int at = order.position(node);
    Node total = Node.ZERO;
    for (Share share = at < 0 ? null : shares[at]; share != null; share = share.next) {
      total = share.negated ? graph.minus(total, share.value) : graph.plus(total, share.value);
    }
    return total;
  }

  private static List<Node> pointInputs(Node sum) {
    return Tape.below(sum.argument(0), Node::isMixed).stream()
        .filter(node -> node.byPoint && !node.byRow)
        .toList();
  }
}
