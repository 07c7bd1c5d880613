package dev.psdflux.stan;

import dev.psdflux.api.Input;
import dev.psdflux.formula.Names;
import dev.psdflux.graph.Node;
import dev.psdflux.source.SourceException;
import dev.psdflux.stan.run.Declaration;
import dev.psdflux.stan.run.Execution;
import dev.psdflux.stan.value.Datum;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.Arrays;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Gives a program's data their declared types and sizes, and checks their constraints. */
final class DataBinding {
  // Counts and indices repeat, and a node for each would double the memory of large data.
  private static final Node[] SMALL_INTS =
      IntStream.range(0, 1024).mapToObj(Node::of).toArray(Node[]::new);

  private DataBinding() {}

  /** Binds one variable, and returns its entry. An empty variable needs none. */
  static @Nullable Datum bind(Execution run, Declaration declaration, Map<String, Datum> data) {
    String name = Names.quoted(declaration.name());
    int[] sizes = declaration.sizes(run);
    Datum datum = data.get(declaration.name());
    if (datum == null && Value.countOf(sizes) > 0) {
      String near = Names.suggestion(declaration.name(), data.keySet());
      throw new SourceException(
          declaration.offset(),
          data.isEmpty()
              ? "the program needs " + name + ", but has no data; give them as JSON, with --data"
              : "the data have no " + name + near);
    }
    double[] numbers = datum == null ? new double[0] : datum.numbers();
    if (datum != null && !datum.flaw().isEmpty()) {
      throw new SourceException(declaration.offset(), "in the data, " + name + " " + datum.flaw());
    }
    if (datum != null && !fits(datum.sizes(), sizes)) {
      throw new SourceException(
          declaration.offset(),
          name
              + " is declared "
              + shown(sizes)
              + ", but in the data it is "
              + shown(datum.sizes()));
    }
    declaration.bind(
        run,
        Value.of(
            declaration.type(),
            sizes,
            at -> {
              double number = numbers[at];
              if (declaration.type().kind() == Type.Kind.INT && number != (int) number) {
                throw new SourceException(
                    declaration.offset(),
                    "'"
                        + declaration.element(sizes, at)
                        + "' must be an int, but in the data it is "
                        + number);
              }
              boolean small = number >= 0 && number < SMALL_INTS.length && number == (int) number;
              return small ? SMALL_INTS[(int) number] : Node.of(number);
            }));
    declaration.check(run);
    return datum;
  }

  /** Checks that an input's range lies within its declared bounds. */
  static void checkRange(Execution run, Declaration declaration, Input input) {
    int[] scalar = {};
    Node lower =
        declaration.each(run, declaration.lower(), scalar, Double.NEGATIVE_INFINITY).apply(0);
    Node upper =
        declaration.each(run, declaration.upper(), scalar, Double.POSITIVE_INFINITY).apply(0);
    if (!lower.isConstant() || !upper.isConstant()) {
      declaration.check(run);
    } else if (!(lower.constant() <= input.low() && input.high() <= upper.constant())) {
      throw new SourceException(
          declaration.offset(),
          "the input "
              + input
              + " must lie within its declared bounds, "
              + Declaration.shown(lower)
              + " and "
              + Declaration.shown(upper));
    }
  }

  /** JSON cannot show the sizes inside an empty list, and R writes a list of one as a number. */
  private static boolean fits(int[] given, int[] declared) {
    if (Value.countOf(declared) == 0) {
      return given.length > 0 && Value.countOf(given) == 0;
    }
    return Arrays.equals(given, declared)
        || (Value.countOf(given) == 1 && Value.countOf(declared) == 1);
  }

  private static String shown(int[] sizes) {
    return sizes.length == 0 ? "as one number" : "with size " + Arrays.toString(sizes);
  }
}
