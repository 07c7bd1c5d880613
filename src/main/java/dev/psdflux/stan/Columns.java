package dev.psdflux.stan;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.graph.Node;
import dev.psdflux.source.SourceException;
import dev.psdflux.stan.run.Declaration;
import dev.psdflux.stan.run.Execution;
import dev.psdflux.stan.value.Value;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;

/** CmdStan's names and order for the numbers of variables: {@code b.2.3}, first index fastest. */
final class Columns {
  private static final int MOST_COLUMNS = 100_000;
  private static final int LETTERS_PER_NUMBER = 64;

  private Columns() {}

  /** Refuses a variable that would make a sample too wide, after this many columns. */
  static void requireRoom(Execution run, Declaration declaration, int taken) {
    int[] sizes = declaration.sizes(run);
    int count = Value.countOf(sizes);
    if (taken + count > MOST_COLUMNS) {
      throw new SourceException(
          ErrorCode.TOO_LARGE,
          declaration.offset(),
          "'"
              + declaration.name()
              + "' takes a sample past the limit of "
              + MOST_COLUMNS
              + " columns");
    }
    // A long name, once for each column, can take more memory than the numbers do.
    run.allowance.hold(
        (long) count * (declaration.name().length() + 2 * sizes.length) / LETTERS_PER_NUMBER);
  }

  /** Returns the place, with the last index fastest, of each of a variable's columns. */
  static int[] places(int[] sizes) {
    int[] places = new int[Value.countOf(sizes)];
    for (int column = 0; column < places.length; column++) {
      for (int dimension = 0, rest = column; dimension < sizes.length; rest /= sizes[dimension++]) {
        places[column] = places[column] * sizes[dimension] + rest % sizes[dimension];
      }
    }
    return places;
  }

  static String name(String variable, int[] sizes, int place) {
    return variable
        + Arrays.stream(Declaration.indices(sizes, place))
            .mapToObj(index -> "." + index)
            .collect(Collectors.joining());
  }

  /** Adds the names of a variable's columns. */
  static void addNames(Execution run, Declaration declaration, List<String> names) {
    requireRoom(run, declaration, names.size());
    int[] sizes = declaration.sizes(run);
    for (int place : places(sizes)) {
      names.add(name(declaration.name(), sizes, place));
    }
  }

  static List<Node> values(Execution run, List<Declaration> declarations) {
    List<Node> nodes = new ArrayList<>();
    for (Declaration declaration : declarations) {
      Value value = run.variable(declaration.slot()).value();
      Arrays.stream(places(value.sizes())).forEach(place -> nodes.add(value.get(place)));
    }
    return nodes;
  }
}
