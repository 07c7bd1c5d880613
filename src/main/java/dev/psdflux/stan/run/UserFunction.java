package dev.psdflux.stan.run;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.graph.Node;
import dev.psdflux.source.SourceException;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A function of the program. Its body is set after its signature, so that it can call itself. */
public final class UserFunction {
  /** What a void function returns. */
  public static final Value NOTHING = Value.integer(0);

  // A recursion that ends by a parameter's value never ends on nodes, so it is given up early.
  private static final int DEEPEST_UNCERTAIN_CALL = 50;

  public final String name;
  public final List<Type> parameters;
  public final @Nullable Type result;
  private final int offset;
  private Code.@Nullable Action body;
  private int slots;

  public UserFunction(int offset, String name, List<Type> parameters, @Nullable Type result) {
    this.offset = offset;
    this.name = name;
    this.parameters = parameters;
    this.result = result;
  }

  /**
   * Returns the form that takes these arguments with the fewest promotions, if any does. Two such
   * forms of one name are a fault.
   */
  public static Optional<UserFunction> best(
      int offset, List<UserFunction> forms, List<Type> arguments) {
    List<UserFunction> ranked =
        forms.stream()
            .filter(form -> form.takes(arguments))
            .sorted(Comparator.comparingLong(form -> form.promotions(arguments)))
            .toList();
    if (ranked.size() > 1
        && ranked.get(0).name.equals(ranked.get(1).name)
        && ranked.get(0).promotions(arguments) == ranked.get(1).promotions(arguments)) {
      throw new SourceException(
          offset, "this call could mean " + ranked.get(0) + " or " + ranked.get(1));
    }
    return ranked.stream().findFirst();
  }

  private boolean takes(List<Type> arguments) {
    return parameters.size() == arguments.size()
        && IntStream.range(0, arguments.size())
            .allMatch(j -> parameters.get(j).accepts(arguments.get(j)));
  }

  private long promotions(List<Type> arguments) {
    return IntStream.range(0, arguments.size())
        .filter(j -> !parameters.get(j).equals(arguments.get(j)))
        .count();
  }

  public int offset() {
    return offset;
  }

  public boolean isDefined() {
    return body != null;
  }

  /** Sets the body, whose first slots hold the parameters. */
  public void define(Code.Action action, int slotCount) {
    body = action;
    slots = slotCount;
  }

  public Value call(Execution run, List<Value> arguments) {
    if (run.depth >= DEEPEST_UNCERTAIN_CALL && !run.isCertain()) {
      throw new Undecidable();
    }
    if (run.depth >= Limits.CALL_DEPTH) {
      throw new SourceException(
          ErrorCode.TOO_LARGE,
          SourceException.HERE,
          "calls of '" + name + "' nest past the limit of " + Limits.CALL_DEPTH);
    }
    run.allowance.spend(slots);
    @Nullable Variable[] outerFrame = run.frame;
    Value outerResult = run.result;
    Node entered = run.live;
    int returns = run.returns;
    run.frame = new Variable[slots];
    for (int j = 0; j < arguments.size(); j++) {
      run.frame[j] = new Variable(arguments.get(j).as(parameters.get(j)), entered);
    }
    run.result = null;
    run.depth++;
    Objects.requireNonNull(body).in(run);
    Value returned = result == null ? NOTHING : returned(run);
    run.allowance.hold(run.result == null ? 0 : -run.result.count());
    run.depth--;
    run.frame = outerFrame;
    run.result = outerResult;
    run.live = entered;
    run.returns = returns;
    return returned;
  }

  private Value returned(Execution run) {
    Value value = run.result;
    if (value == null) {
      throw new SourceException(offset, "'" + name + "' ends without returning a value");
    }
    if (!run.live.is(0)) {
      run.require(Node.ZERO, offset, () -> "'" + name + "' ends without returning a value");
    }
    return value;
  }

  @Override
  public String toString() {
    return (result == null ? "void" : result.toString())
        + " "
        + name
        + parameters.stream().map(Type::toString).collect(Collectors.joining(", ", "(", ")"));
  }
}
