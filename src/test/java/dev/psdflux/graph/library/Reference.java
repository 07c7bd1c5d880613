package dev.psdflux.graph.library;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** One value from the tables that mpmath and SciPy wrote. */
record Reference(String kind, ScalarFunction function, double[] point, double value) {
  static final List<Reference> ALL = read();

  static ScalarFunction function(String name, int arity) {
    return Registry.named(name).stream().filter(f -> f.arity() == arity).findFirst().orElseThrow();
  }

  /** Returns a function of constants. */
  static double fold(ScalarFunction function, double... point) {
    Node[] nodes = Arrays.stream(point).mapToObj(Node::of).toArray(Node[]::new);
    return function.apply(new Graph(1000), nodes).constant();
  }

  @Override
  public String toString() {
    return function.name() + Arrays.toString(point) + " = " + value;
  }

  private static List<Reference> read() {
    List<Reference> all = new ArrayList<>();
    for (String[] row : rows("functions.txt")) {
      double[] point = numbers(row, 1, row.length - 1);
      double value = Double.parseDouble(row[row.length - 1]);
      all.add(new Reference("function", function(row[0], point.length), point, value));
    }
    for (String[] row : rows("distributions.txt")) {
      double[] point = numbers(row, 2, row.length - 4);
      double[] values = numbers(row, row.length - 3, row.length);
      for (ScalarFunction form : Registry.all()) {
        if (form.distribution() != null && form.distribution().stem().equals(row[1])) {
          double value =
              switch (form.kind()) {
                case CDF -> Math.exp(values[1]);
                case LOG_CDF -> values[1];
                case LOG_CCDF -> values[2];
                default -> values[0];
              };
          if (!row[0].equals("tails") || form.kind() != ScalarFunction.Kind.LOG_DENSITY) {
            all.add(new Reference(row[0], form, point, value));
          }
        }
      }
    }
    return all;
  }

  private static double[] numbers(String[] row, int from, int to) {
    return Arrays.stream(row, from, to).mapToDouble(Double::parseDouble).toArray();
  }

  private static List<String[]> rows(String file) {
    try (InputStream in = Reference.class.getResourceAsStream(file)) {
      return new String(in.readAllBytes(), UTF_8)
          .lines()
          .filter(line -> !line.startsWith("#"))
          .map(line -> line.split(" ", -1))
          .toList();
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }
}
