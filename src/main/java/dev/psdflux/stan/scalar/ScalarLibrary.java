package dev.psdflux.stan.scalar;

import dev.psdflux.graph.library.Distribution;
import dev.psdflux.graph.library.Parameter;
import dev.psdflux.graph.library.Registry;
import dev.psdflux.graph.library.ScalarFunction;
import dev.psdflux.stan.builtin.Library;
import java.util.List;

/** Registers the Stan forms of the scalar functions and the univariate distributions. */
public final class ScalarLibrary {
  private ScalarLibrary() {}

  public static void register(Library library) {
    for (ScalarFunction function : Registry.all()) {
      Distribution law = function.distribution();
      if (law == null) {
        ElementwiseForm form = new ElementwiseForm(function);
        library.define(form.signature(), form, form);
        continue;
      }
      List<Parameter> arguments = function.parameters();
      library.define(signature("real", function.name(), arguments), new ProbabilityForm(function));
      if (function.kind() == ScalarFunction.Kind.LOG_DENSITY) {
        List<Parameter> parameters = arguments.subList(1, arguments.size());
        RandomForm form = new RandomForm(law, parameters);
        String result = (law.isDiscrete() ? "int" : "real").concat(parameters.isEmpty() ? "" : "s");
        library.define(signature(result, law.stem().concat("_rng"), parameters), form, form);
      }
    }
  }

  private static String signature(String result, String name, List<Parameter> parameters) {
    return signature(result, name, parameters, "ints", "reals");
  }

  /** Writes a signature, with these names for the types of int and of real parameters. */
  static String signature(
      String result, String name, List<Parameter> parameters, String ints, String reals) {
    StringBuilder text = new StringBuilder(result).append(' ').append(name).append('(');
    for (int j = 0; j < parameters.size(); j++) {
      Parameter parameter = parameters.get(j);
      text.append(j == 0 ? "" : ", ").append(parameter.isInt() ? ints : reals);
      text.append(' ').append(parameter.name());
    }
    return text.append(')').toString();
  }
}
