package dev.psdflux.stan.run;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Kernel;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.library.Draw;
import dev.psdflux.numeric.IndexedRandom;
import java.util.List;

/**
 * A random draw as a pure function: of a sample's two keys, and of which of the program's draws
 * this is. So it does not matter which other draws are made, or in what order.
 */
record DrawKernel(Draw draw, int results, int parameters, long number) implements Kernel {
  private static final int KEYS = 2;

  @Override
  public double cost() {
    return 40.0 * results;
  }

  @Override
  public Runner newRunner() {
    double[] given = new double[parameters];
    double[] drawn = new double[results];
    return (arguments, out, count) -> {
      for (int i = 0; i < count; i++) {
        for (int j = 0; j < parameters; j++) {
          given[j] = arguments[KEYS + j][i];
        }
        // An odd multiplier sends the draws of one sample far apart.
        long index = Double.doubleToLongBits(arguments[1][i]) + number * 0x9e3779b97f4a7c15L;
        draw.draw(IndexedRandom.of(Double.doubleToLongBits(arguments[0][i]), index), given, drawn);
        for (int j = 0; j < results; j++) {
          out[j][i] = drawn[j];
        }
      }
    };
  }

  @Override
  public Node[] pullBack(Graph graph, List<Node> arguments, Node[] outputs, Node[] adjoints) {
    throw new IllegalStateException("a log density makes no random draws");
  }
}
