package dev.psdflux.stan.container;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Kernel;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.op.Op;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.stan.builtin.Call;
import dev.psdflux.stan.builtin.Library;
import dev.psdflux.stan.value.Allowance;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;

/** Sorts, ranks and quantiles. Ties keep their order. */
final class Sorting {
  private static final String LIST = "array[] real|vector|row_vector x";

  /** What a kernel gives, once it has ordered its keys. */
  private enum Output {
    KEYS,
    INDICES,
    /** Further arguments, one for each sorted place, moved back to where their keys came from. */
    UNSORTED
  }

  private Sorting() {}

  static void register(Library library) {
    library.define("T sort_asc(" + LIST + ")", call -> sort(call, false, Output.KEYS));
    library.define("T sort_desc(" + LIST + ")", call -> sort(call, true, Output.KEYS));
    library.define(
        "array[] int sort_indices_asc(" + LIST + ")", call -> sort(call, false, Output.INDICES));
    library.define(
        "array[] int sort_indices_desc(" + LIST + ")", call -> sort(call, true, Output.INDICES));
    library.define("int rank(" + LIST + ", int s)", Sorting::rank);
    library.define("real quantile(" + LIST + ", real p)", Sorting::quantiles);
    library.define("array[] real quantile(" + LIST + ", array[] real p)", Sorting::quantiles);
  }

  private static Value sort(Call call, boolean descending, Output output) {
    return Value.vector(sorted(call, descending, output)).as(call.result());
  }

  private static Node[] sorted(Call call, boolean descending, Output output) {
    Graph graph = call.graph();
    Value x = call.argument(0);
    Allowance.charge(x.count());
    if (output == Output.KEYS) {
      call.require(
          Checks.all(graph, x, key -> graph.apply(Op.EQUAL, key, key)),
          "the values to sort must not be NaN");
    }
    return graph.call(new Sort(x.count(), descending, output), Arrays.asList(x.elements()));
  }

  private static Value rank(Call call) {
    Graph graph = call.graph();
    Value x = call.argument(0);
    Node key = x.get(Checks.index(call, 1, x.count()));
    return Value.scalar(
        Type.INT,
        Reductions.sum(
            graph, x.count(), at -> graph.apply(Op.HOLDS, graph.apply(Op.LESS, x.get(at), key))));
  }

  /** Interpolates between order statistics: type 7 of Hyndman and Fan. */
  private static Value quantiles(Call call) {
    Graph graph = call.graph();
    Value levels = call.argument(1);
    Checks.notEmpty(call, call.argument(0));
    Checks.probabilities(call, levels, "the probabilities");
    Node[] sorted = sorted(call, false, Output.KEYS);
    return levels.map(
        level -> {
          double place = (sorted.length - 1) * Math.max(0, Math.min(1, call.known(level)));
          int below = (int) place;
          double part = place - below;
          return part > 0
              ? graph.plus(
                  graph.times(1 - part, sorted[below]), graph.times(part, sorted[below + 1]))
              : sorted[below];
        });
  }

  private record Sort(int results, boolean descending, Output output) implements Kernel {
    @Override
    public double cost() {
      return 10 * results * Elementary.log(results + 2);
    }

    @Override
    public Runner newRunner() {
      return (arguments, out, count) -> {
        for (int point = 0; point < count; point++) {
          sortPoint(arguments, out, point);
        }
      };
    }

    private void sortPoint(double[][] arguments, double[][] out, int point) {
      Integer[] order = new Integer[results];
      Arrays.setAll(order, at -> at);
      // Adding 0 makes the two zeros tie.
      Comparator<Integer> ascending = Comparator.comparingDouble(at -> arguments[at][point] + 0.0);
      Arrays.sort(order, descending ? ascending.reversed() : ascending);
      for (int at = 0; at < results; at++) {
        if (output == Output.UNSORTED) {
          out[order[at]][point] = arguments[results + at][point];
        } else {
          out[at][point] = output == Output.KEYS ? arguments[order[at]][point] : order[at] + 1;
        }
      }
    }

    @Override
    public Node[] pullBack(Graph graph, List<Node> arguments, Node[] values, Node[] adjoints) {
      List<Node> both = new ArrayList<>(arguments);
      both.addAll(Arrays.asList(adjoints));
      return switch (output) {
        case KEYS -> graph.call(new Sort(results, descending, Output.UNSORTED), both);
        case INDICES -> Collections.nCopies(results, Node.ZERO).toArray(Node[]::new);
        case UNSORTED -> throw new IllegalStateException("a sort has no second derivative");
      };
    }
  }
}
