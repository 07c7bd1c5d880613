package dev.psdflux.stan.compile;

import dev.psdflux.formula.Names;
import dev.psdflux.source.SourceException;
import dev.psdflux.stan.builtin.Builtin;
import dev.psdflux.stan.builtin.Library;
import dev.psdflux.stan.run.BuiltinCall;
import dev.psdflux.stan.run.Execution;
import dev.psdflux.stan.run.Truncation;
import dev.psdflux.stan.run.UserFunction;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds the function that a name and the types of its arguments mean. The user's own come first.
 */
final class Functions {
  private static final int MOST_FORMS_SHOWN = 6;
  private static final List<String> DENSITY_SUFFIXES =
      List.of("_lpdf", "_lpmf", "_lcdf", "_lccdf", "_cdf");

  // Each older or unnormalised name, and what it may stand for.
  private static final List<List<String>> SPELLINGS =
      List.of(
          List.of("_lupdf", "_lpdf"),
          List.of("_lupmf", "_lpmf"),
          List.of("_cdf_log", "_lcdf"),
          List.of("_ccdf_log", "_lccdf"),
          List.of("_log", "_lpdf", "_lpmf"),
          List.of("_lpdf", "_log"),
          List.of("_lpmf", "_log"),
          List.of("_lcdf", "_cdf_log"),
          List.of("_lccdf", "_ccdf_log"));

  private final Library library;
  private final Map<String, List<UserFunction>> own = new LinkedHashMap<>();

  /**
   * A function chosen for some arguments.
   *
   * @param result absent for void
   */
  record Choice(@Nullable Type result, boolean builtin, Truncation.Form form) {}

  Functions(Library library) {
    this.library = library;
  }

  void add(UserFunction function) {
    own.computeIfAbsent(function.name, first -> new ArrayList<>()).add(function);
  }

  List<UserFunction> own(String name) {
    return spellings(name).stream()
        .flatMap(spelt -> own.getOrDefault(spelt, List.of()).stream())
        .toList();
  }

  List<UserFunction> all() {
    return own.values().stream().flatMap(List::stream).toList();
  }

  boolean exists(String name) {
    return !own(name).isEmpty() || !builtins(name).isEmpty();
  }

  /** Returns the function for a call, or fails and says what there is. */
  Choice choose(
      int offset, String name, List<Type> arguments, Map<Integer, List<UserFunction>> passed) {
    return find(offset, name, arguments, passed)
        .orElseThrow(() -> new SourceException(offset, mismatch(name, arguments)));
  }

  Optional<Choice> find(
      int offset, String name, List<Type> arguments, Map<Integer, List<UserFunction>> passed) {
    Optional<UserFunction> user = UserFunction.best(offset, own(name), arguments);
    if (user.isPresent()) {
      return Optional.of(new Choice(user.get().result, false, placed(offset, user.get()::call)));
    }
    return builtin(offset, name, arguments, passed);
  }

  Optional<Choice> builtin(
      int offset, String name, List<Type> arguments, Map<Integer, List<UserFunction>> passed) {
    for (Builtin builtin : builtins(name)) {
      Type result = builtin.typing().resultOf(arguments);
      if (result != null) {
        boolean density = DENSITY_SUFFIXES.stream().anyMatch(builtin.name()::endsWith);
        return Optional.of(
            new Choice(
                result,
                true,
                placed(
                    offset,
                    (run, values) -> {
                      Value value =
                          builtin
                              .body()
                              .apply(new BuiltinCall(run, offset, name, values, result, passed))
                              .as(result);
                      run.allowance.spend(
                          values.size() == 1 && value.type().equals(Type.INT)
                              ? 1
                              : values.stream().mapToLong(Value::count).sum());
                      if (density) {
                        run.requireDefined(value.node(), offset, name);
                      }
                      return value;
                    })));
      }
    }
    return Optional.empty();
  }

  /** Returns the end of a message about a distribution that does not exist. */
  String suggestDistribution(String name) {
    return near(
        name,
        Stream.concat(own.keySet().stream(), library.names().stream())
            .filter(known -> known.endsWith("_lpdf") || known.endsWith("_lpmf"))
            .map(known -> known.substring(0, known.length() - "_lpdf".length()))
            .toList());
  }

  private List<Builtin> builtins(String name) {
    // A built-in name ending in _log is never an old spelling of a density.
    return spellings(name).stream()
        .filter(spelt -> spelt.equals(name) || !spelt.endsWith("_log"))
        .flatMap(spelt -> library.forms(spelt).stream())
        .toList();
  }

  private static List<String> spellings(String name) {
    List<String> names = new ArrayList<>(List.of(name));
    for (List<String> spelling : SPELLINGS) {
      if (name.endsWith(spelling.get(0))) {
        String stem = name.substring(0, name.length() - spelling.get(0).length());
        spelling.stream().skip(1).forEach(suffix -> names.add(stem + suffix));
      }
    }
    return names;
  }

  private String mismatch(String name, List<Type> arguments) {
    List<String> forms =
        Stream.concat(
                own(name).stream().map(UserFunction::toString),
                builtins(name).stream().map(Builtin::signature))
            .toList();
    if (forms.isEmpty()) {
      return "the function "
          + Names.quoted(name)
          + " is not defined, or not supported"
          + near(name, Stream.concat(own.keySet().stream(), library.names().stream()).toList());
    }
    return "no supported form of "
        + Names.quoted(name)
        + " takes ("
        + arguments.stream().map(Type::toString).collect(Collectors.joining(", "))
        + "); there is "
        + forms.stream().limit(MOST_FORMS_SHOWN).collect(Collectors.joining("; "))
        + (forms.size() > MOST_FORMS_SHOWN ? "; and more" : "");
  }

  private static String near(String name, List<String> known) {
    String suggestion = Names.suggestion(name, known);
    return suggestion.endsWith("?") ? suggestion : "; `psdflux functions` lists what is";
  }

  private static Truncation.Form placed(int offset, Truncation.Form form) {
    return (run, values) -> {
      try {
        return form.call(run, values);
      } catch (SourceException fault) {
        throw Execution.placed(fault, offset);
      }
    };
  }
}
