package dev.psdflux.model;

import dev.psdflux.api.Box;
import dev.psdflux.numeric.BatchMath;
import dev.psdflux.numeric.Dense;
import dev.psdflux.numeric.ForwardSelection;
import java.util.Arrays;
import java.util.Objects;

/**
 * A model on fewer centers. Each root is projected onto them in L2 of the box, which is the norm
 * that the Hellinger distance sees; the paper projects in the kernel's own norm.
 *
 * @param hellinger a bound on the distance to the original
 */
public record Compression(PsdModel model, double hellinger) {
  private static final double RIDGE = 1e-12;

  /** Keeps at most this many of the model's centers, chosen greedily. */
  public static Compression of(PsdModel model, Box box, int size) {
    int[] axes = Algebra.others(model, new int[0]);
    double[][] gram = new PairIntegrals(model, box).gram(axes);
    double[][] products = new double[model.rank()][model.size()];
    double total = 0;
    for (int root = 0; root < products.length; root++) {
      for (int i = 0; i < model.size(); i++) {
        BatchMath.addScaled(products[root], model.coefficient(root, i), gram[i], model.size());
      }
      for (int i = 0; i < model.size(); i++) {
        total += model.coefficient(root, i) * products[root][i];
      }
    }
    int[] kept = ForwardSelection.choose(gram, RIDGE, products, 0, size);
    double[][] small = new double[kept.length][];
    Arrays.setAll(small, j -> Arrays.stream(kept).mapToDouble(k -> gram[kept[j]][k]).toArray());
    double[][] roots = new double[model.rank()][];
    double explained = 0;
    for (int root = 0; root < roots.length; root++) {
      double[] all = products[root];
      double[] right = Arrays.stream(kept).mapToDouble(k -> all[k]).toArray();
      roots[root] = Objects.requireNonNull(Dense.solve(small, RIDGE, right));
      explained += BatchMath.dot(roots[root], right, kept.length);
    }
    double[][] centers = Algebra.centers(model, axes);
    PsdModel smaller =
        PsdModel.ofRoots(
            Arrays.stream(kept).mapToObj(k -> centers[k]).toArray(double[][]::new),
            Algebra.precisions(model, axes),
            roots);
    // The roots' cosine is at least sqrt(explained / total), and the densities overlap by no less.
    return new Compression(smaller, Math.sqrt(Math.max(0, 2 - 2 * Math.sqrt(explained / total))));
  }
}
