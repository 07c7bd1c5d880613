package dev.psdflux.stan.scalar;

import dev.psdflux.graph.Node;
import dev.psdflux.graph.library.Distribution;
import dev.psdflux.graph.library.Draw;
import dev.psdflux.graph.library.Parameter;
import dev.psdflux.stan.builtin.Builtin;
import dev.psdflux.stan.builtin.Call;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.List;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/** An _rng function: one draw for scalars, and an array of draws if any argument is a list. */
final class RandomForm implements Builtin.Typing, Builtin.Body {
  private final Distribution law;
  private final List<Parameter> parameters;
  private final Type outcome;

  RandomForm(Distribution law, List<Parameter> parameters) {
    this.law = law;
    this.parameters = parameters;
    outcome = law.isDiscrete() ? Type.INT : Type.REAL;
  }

  @Override
  public @Nullable Type resultOf(List<Type> arguments) {
    if (arguments.size() != parameters.size()) {
      return null;
    }
    for (int j = 0; j < arguments.size(); j++) {
      Type given = arguments.get(j);
      if (given.rank() > 1 || !ElementwiseForm.takes(parameters.get(j), given)) {
        return null;
      }
    }
    return arguments.stream().allMatch(Type::isScalar) ? outcome : outcome.array();
  }

  @Override
  public Value apply(Call call) {
    Broadcast rows = new Broadcast(call, law.stem() + "_rng");
    Draw draw = law.draw();
    IntFunction<Node> element = row -> call.draw(draw, 1, List.of(rows.at(row)))[0];
    return rows.container == null
        ? Value.scalar(outcome, element.apply(0))
        : Value.list(outcome.array(), rows.count(), element);
  }
}
