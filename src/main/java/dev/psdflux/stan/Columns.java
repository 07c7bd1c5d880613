package dev.psdflux.stan;

import dev.psdflux.graph.Node;
import dev.psdflux.stan.run.Control;
import dev.psdflux.stan.run.Declaration;
import dev.psdflux.stan.run.Execution;
import dev.psdflux.stan.value.Value;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;

/** CmdStan's names and order for the numbers of variables: {@code b.2.3}, first index fastest. */
final class Columns {
  private Columns() {}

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

  static List<String> names(Execution run, List<Declaration> declarations) {
    List<String> names = new ArrayList<>();
    for (Declaration declaration : declarations) {
      Control.perform(
          run,
          declaration.offset(),
          same -> {
            int[] sizes = declaration.sizes(run);
            run.allowance.hold(Value.countOf(sizes));
            Arrays.stream(places(sizes))
                .forEach(place -> names.add(name(declaration.name(), sizes, place)));
          });
    }
    return names;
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
