package dev.psdflux.stan.run;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.SourceException;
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

  /** Returns the form that takes these arguments with the fewest promotions, if any does. */
  public static Optional<UserFunction> best(List<UserFunction> forms, List<Type> arguments) {
    return forms.stream()
        .filter(form -> form.parameters.size() == arguments.size())
        .filter(
            form ->
                IntStream.range(0, arguments.size())
                    .allMatch(j -> form.parameters.get(j).accepts(arguments.get(j))))
        .min(
            Comparator.comparingLong(
                form ->
                    IntStream.range(0, arguments.size())
                        .filter(j -> !form.parameters.get(j).equals(arguments.get(j)))
                        .count()));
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
    if (run.depth >= Limits.CALL_DEPTH) {
      throw new SourceException(
          ErrorCode.TOO_LARGE,
          SourceException.HERE,
          "calls of '" + name + "' nest past the limit of " + Limits.CALL_DEPTH);
    }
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
