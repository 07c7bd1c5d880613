package dev.psdflux.stan.run;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.graph.Graph;
import dev.psdflux.graph.LongSum;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.PointValues;
import dev.psdflux.graph.library.Draw;
import dev.psdflux.graph.op.Op;
import dev.psdflux.source.SourceException;
import dev.psdflux.stan.value.Allowance;
import dev.psdflux.stan.value.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One run of a program on nodes. Where a condition depends on a parameter both branches run, each
 * under a path condition that guards its effects: this is if-conversion.
 */
public final class Execution {
  public final Graph graph;
  public final Limits limits;
  public final Allowance allowance;

  /** The terms of the log density so far. */
  public final List<Node> terms = new ArrayList<>();

  /** The statement that added each term. */
  public final List<Integer> termOffsets = new ArrayList<>();

  /** Where the current statement runs: 1, 0, or a node that is one of them at each point. */
  public Node live = Node.ONE;

  /** The variables of the program, or of the function that is running. */
  public @Nullable Variable[] frame;

  // Where the innermost loop or function has been left, and what the function returns there.
  Node broken = Node.ZERO;
  Node continued = Node.ZERO;
  int returns;
  @Nullable Value result;
  int depth;

  private final @Nullable PointValues point;
  private final List<Node> densities = new ArrayList<>();
  private final long mostTerms;
  private List<Node> keys = List.of(Node.ZERO, Node.ZERO);
  private Node valid = Node.ONE;
  private long draws;

  /**
   * Starts a run.
   *
   * @param point if present, decisions follow the parameters' values there
   */
  public Execution(
      Graph graph,
      Limits limits,
      Allowance allowance,
      @Nullable Variable[] frame,
      @Nullable PointValues point) {
    this.graph = graph;
    this.limits = limits;
    this.allowance = allowance;
    this.frame = frame;
    this.point = point;
    mostTerms = limits.room();
  }

  public Variable variable(int slot) {
    return Objects.requireNonNull(frame[slot]);
  }

  /** Returns a node's number, or throws {@link Undecidable}. */
  public double known(Node node) {
    if (node.isConstant()) {
      return node.constant();
    }
    if (point == null) {
      throw new Undecidable();
    }
    return point.of(node);
  }

  /** Returns a truth or an index as a constant, if it can be known. */
  public Node decided(Node truth) {
    return point == null ? truth : Node.of(known(truth));
  }

  /** Evaluates something only where a truth holds. Its faults count only if a point gets there. */
  public <T> T where(Node truth, Supplier<T> work) {
    Node outer = live;
    live = graph.both(outer, truth);
    try {
      return work.get();
    } catch (SourceException fault) {
      throw isCertain() ? fault : new Undecidable();
    } finally {
      live = outer;
    }
  }

  /** Returns whether every point gets here. */
  public boolean isCertain() {
    return live.is(1);
  }

  /** Gives no density to the points that get here and fail a condition. */
  public void require(Node condition, int offset, Supplier<String> reason) {
    Node met = decided(condition);
    if (met.isConstant() && Math.abs(met.constant()) > 0) {
      return;
    }
    if (met.isConstant() && isCertain()) {
      throw new Rejection(offset, reason.get());
    }
    valid = graph.both(valid, graph.choose(live, condition, Node.ONE));
  }

  /** Rejects the points at which a built-in density is NaN, which means invalid arguments. */
  public void requireDefined(Node density, int offset, String name) {
    if (density.isConstant() || !isCertain()) {
      require(isNumber(density), offset, () -> "an argument of " + name + " is outside its domain");
    } else {
      densities.add(density);
    }
  }

  /**
   * Returns a node that is neither 0 nor NaN where no statement so far has rejected.
   *
   * @param spoiled terms whose sum the caller checks for NaN anyway
   */
  public Node takeValidity(List<Node> spoiled) {
    Predicate<Node> checked = LongSum.spoilers(spoiled);
    Node all = valid;
    for (Node density : densities) {
      all = checked.test(density) ? all : graph.both(all, isNumber(density));
    }
    densities.clear();
    valid = Node.ONE;
    return all;
  }

  public void addTerm(Node term, int offset) {
    allowance.spend(1);
    if (terms.size() >= mostTerms) {
      throw new SourceException(
          ErrorCode.TOO_LARGE,
          offset,
          "the program is past the limit of " + mostTerms + " terms in its log density");
    }
    terms.add(graph.choose(live, term, Node.ZERO));
    termOffsets.add(offset);
  }

  /** Sets the two random numbers from which all of a sample's draws follow. */
  public void seed(Node first, Node second) {
    keys = List.of(first, second);
    draws = 0;
  }

  Node[] draw(Draw draw, int results, List<Node> parameters) {
    // Under fixed keys, as in transformed data, a draw would jump about as an input moved.
    if (keys.get(0).isConstant()
        && !(isCertain() && parameters.stream().allMatch(Node::isConstant))) {
      throw new Undecidable();
    }
    List<Node> arguments = new ArrayList<>(keys);
    arguments.addAll(parameters);
    return graph.call(new DrawKernel(draw, results, parameters.size(), draws++), arguments);
  }

  /** Returns 1 where a node is not NaN, and NaN elsewhere. */
  public Node isNumber(Node node) {
    return graph.apply(Op.EQUAL, node, node);
  }

  public Node not(Node truth) {
    return graph.apply(Op.NOT, truth);
  }

  public Node either(Node left, Node right) {
    return left.is(0) || right.is(1)
        ? right
        : right.is(0) || left.is(1) ? left : graph.apply(Op.MAX, left, right);
  }

  /** Returns one of two values of a type, number by number. */
  public Value choose(Node truth, Value then, Value otherwise) {
    if (!then.hasSizesOf(otherwise)) {
      throw new Undecidable();
    }
    return Value.of(
        then.type(), then.sizes(), at -> graph.choose(truth, then.get(at), otherwise.get(at)));
  }

  /** Gives a fault the place of the code that met it, unless it has one. */
  public static SourceException placed(SourceException fault, int offset) {
    return fault.offset() == SourceException.HERE
        ? new SourceException(fault.code(), offset, String.valueOf(fault.getMessage()))
        : fault;
  }
}
