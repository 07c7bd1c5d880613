package dev.psdflux.model;

import dev.psdflux.api.Box;
import dev.psdflux.numeric.BatchMath;
import dev.psdflux.numeric.Dense;
import dev.psdflux.numeric.Elementary;
import java.util.Arrays;
import java.util.Objects;

/** The paper's bounds on a model's tails, and on the error of sampling it in cells of width rho. */
public final class PaperBounds {
  private PaperBounds() {}

  /**
   * Theorem 2's bounds on the total variation (the L1 distance) and Hellinger distance, over rho.
   */
  public record Slopes(double totalVariation, double hellinger) {}

  /**
   * Returns the slopes for a bounded box. With M = K^(1/2) A K^(1/2) and s the sum of sqrt(eta_k),
   * f is Lipschitz with sqrt(8) s |M| and its square root with sqrt(2 |M|) s, at any rank.
   */
  public static Slopes slopes(PsdModel model, Box box) {
    double[][] kernel = model.kernelMatrix();
    double[][] roots = new double[model.rank()][model.size()];
    double[][] images = new double[model.rank()][model.size()];
    for (int root = 0; root < roots.length; root++) {
      for (int i = 0; i < model.size(); i++) {
        roots[root][i] = model.coefficient(root, i);
        BatchMath.addScaled(images[root], roots[root][i], kernel[i], model.size());
      }
    }
    double[][] products = new double[roots.length][];
    Arrays.setAll(
        products,
        j ->
            Arrays.stream(images)
                .mapToDouble(image -> BatchMath.dot(roots[j], image, image.length))
                .toArray());
    double norm =
        Arrays.stream(Objects.requireNonNull(Dense.spectrum(products)).values())
            .max()
            .orElseThrow();
    double steepness = 0;
    double logRatio = Elementary.log(norm) - BoxIntegrals.logIntegral(model, box);
    for (int axis = 0; axis < model.dimension(); axis++) {
      steepness += Math.sqrt(model.precision(axis));
      logRatio += Elementary.log(box.high(axis) - box.low(axis));
    }
    double ratio = Elementary.exp(logRatio);
    return new Slopes(Math.sqrt(8) * steepness * ratio, steepness * Math.sqrt(2 * ratio));
  }

  /**
   * Returns a box that leaves out at most this share of the model's mass on the domain. It is
   * Algorithm 2: the centers' own box, with a margin that doubles. The tail bound says when to stop
   * at the latest.
   */
  public static Box support(PsdModel model, Box domain, double share) {
    double logMass = BoxIntegrals.logIntegral(model, domain);
    for (double margin = 1; ; margin *= 2) {
      Box box = domain;
      for (int axis = 0; axis < model.dimension(); axis++) {
        double least = domain.high(axis);
        double most = domain.low(axis);
        for (int i = 0; i < model.size(); i++) {
          least = Math.min(least, model.center(i, axis));
          most = Math.max(most, model.center(i, axis));
        }
        double reach = margin / Math.sqrt(model.precision(axis));
        box =
            box.with(
                axis,
                Math.max(domain.low(axis), least - reach),
                Math.min(domain.high(axis), most + reach));
      }
      // A difference of integrals has no digits for a tiny share, and then the bound alone decides.
      boolean enough =
          share > 1e-9
              && BoxIntegrals.logIntegral(model, box) - logMass >= StrictMath.log1p(-share);
      if (enough || !(logTailBound(model, margin) - logMass > Elementary.log(share))) {
        return box;
      }
    }
  }

  /**
   * Returns the log of a bound on the integral outside the centers' box widened by margin /
   * sqrt(eta) along each axis. The paper sums signed terms; the bound needs their absolute values.
   */
  public static double logTailBound(PsdModel model, double margin) {
    double[][] matrix = model.matrix();
    double[][] kernel = model.kernelMatrix();
    double sum = 0;
    for (int i = 0; i < matrix.length; i++) {
      for (int j = 0; j < matrix.length; j++) {
        sum += Math.abs(matrix[i][j]) * Math.sqrt(kernel[i][j]);
      }
    }
    double log = Elementary.log(2 * model.dimension() * sum) - 2 * margin * margin;
    for (int axis = 0; axis < model.dimension(); axis++) {
      log += Elementary.log(Math.PI / (2 * model.precision(axis))) / 2;
    }
    return log;
  }
}
