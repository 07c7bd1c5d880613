package dev.psdflux.stan.run;

import dev.psdflux.graph.Node;
import dev.psdflux.graph.op.Op;
import dev.psdflux.source.SourceException;
import dev.psdflux.stan.constraint.Constraint;
import dev.psdflux.stan.constraint.Constraints;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A checked declaration.
 *
 * @param keyword the type as written, such as simplex
 */
public record Declaration(
    int offset,
    String name,
    int slot,
    Type type,
    String keyword,
    List<Code> arraySizes,
    List<Code> ownSizes,
    @Nullable Code lower,
    @Nullable Code upper,
    @Nullable Code shift,
    @Nullable Code multiplier) {
  private static final Node UNSET_REAL = Node.of(Double.NaN);
  private static final Node UNSET_INT = Node.of(Integer.MIN_VALUE);

  /** Returns the constraint on each vector or matrix, if the keyword names one. */
  public @Nullable Constraint constraint(Execution run) {
    return Constraints.typeOf(keyword) == null
        ? null
        : Constraints.of(keyword, evaluate(run, ownSizes));
  }

  public int[] sizes(Execution run) {
    Constraint constraint = constraint(run);
    int[] own = constraint == null ? evaluate(run, ownSizes) : constraint.sizes();
    return IntStream.concat(Arrays.stream(evaluate(run, arraySizes)), Arrays.stream(own)).toArray();
  }

  /** Creates the variable, with every number unset. */
  public Variable declare(Execution run) {
    Node unset = type.kind() == Type.Kind.INT ? UNSET_INT : UNSET_REAL;
    return bind(
        run, type.isScalar() ? Value.scalar(type, unset) : Value.of(type, sizes(run), at -> unset));
  }

  public Variable bind(Execution run, Value value) {
    run.allowance.hold(value.count());
    Variable variable = new Variable(value, run.live);
    run.frame[slot] = variable;
    return variable;
  }

  /** Ends the variable's life, if it has begun. */
  public void drop(Execution run) {
    Variable variable = run.frame[slot];
    if (variable != null) {
      run.allowance.hold(-variable.value().count());
      run.frame[slot] = null;
    }
  }

  /** Returns a bound, an offset or a multiplier for each number; the default if there is none. */
  public IntFunction<Node> each(Execution run, @Nullable Code code, int[] sizes, double absent) {
    Value value = code == null ? Value.real(Node.of(absent)) : code.in(run);
    if (value.type().isScalar()) {
      return at -> value.node();
    }
    int[] own = value.sizes();
    if (!Arrays.equals(own, Arrays.copyOfRange(sizes, sizes.length - own.length, sizes.length))) {
      throw new SourceException(
          offset,
          "'"
              + name
              + "' has size "
              + Arrays.toString(sizes)
              + ", but is constrained by a "
              + value.shape());
    }
    return at -> value.get(at % value.count());
  }

  /** Rejects wherever the variable breaks its bounds or its constraint. */
  public void check(Execution run) {
    Value value = run.variable(slot).value();
    int[] sizes = value.sizes();
    for (int side = 0; side < 2; side++) {
      boolean below = side == 0;
      Code code = below ? lower : upper;
      IntFunction<Node> bound = each(run, code, sizes, 0);
      for (int at = 0; code != null && at < value.count(); at++) {
        Node limit = bound.apply(at);
        Node node = value.get(at);
        int place = at;
        run.require(
            run.graph.apply(Op.AT_MOST, below ? limit : node, below ? node : limit),
            offset,
            () ->
                "'"
                    + element(sizes, place)
                    + "' is "
                    + shown(node)
                    + ", but must be at "
                    + (below ? "least " : "most ")
                    + shown(limit));
      }
    }
    Constraint constraint = value.count() == 0 ? null : constraint(run);
    int[] outer = Arrays.copyOf(sizes, type.depth());
    for (int at = 0; constraint != null && at < Value.countOf(outer); at++) {
      run.allowance.spend(1);
      int place = at;
      Value part =
          value.view(
              new Type(type.kind(), 0), constraint.sizes(), at * Value.countOf(constraint.sizes()));
      run.require(
          constraint.holds(run.graph, part),
          offset,
          () -> "'" + element(outer, place) + "' " + constraint.rule());
    }
  }

  /** Returns the indices of a number, counted from 1, given its place with the last fastest. */
  public static int[] indices(int[] sizes, int place) {
    int[] indices = new int[sizes.length];
    for (int dimension = sizes.length - 1, rest = place;
        dimension >= 0;
        rest /= sizes[dimension--]) {
      indices[dimension] = rest % sizes[dimension] + 1;
    }
    return indices;
  }

  /** Returns the name of a number, such as {@code b[2, 3]}. */
  public String element(int[] sizes, int place) {
    return name + (sizes.length == 0 ? "" : Arrays.toString(indices(sizes, place)));
  }

  /** Returns a number as a message shows it. */
  public static String shown(Node node) {
    if (!node.isConstant()) {
      return "a function of the parameters";
    }
    double value = node.constant();
    return value == Math.rint(value) && Math.abs(value) < 1e15
        ? Long.toString((long) value)
        : Double.toString(value);
  }

  private int[] evaluate(Execution run, List<Code> sizes) {
    int[] values = new int[sizes.size()];
    for (int j = 0; j < values.length; j++) {
      values[j] = sizes.get(j).integer(run);
      if (values[j] < 0) {
        throw new SourceException(
            offset, "a size of '" + name + "' is " + values[j] + ", but cannot be negative");
      }
    }
    return values;
  }
}
