package dev.psdflux.testing;

import dev.psdflux.api.Box;
import java.util.function.ToDoubleFunction;
import org.apache.commons.math3.analysis.integration.gauss.GaussIntegrator;
import org.apache.commons.math3.analysis.integration.gauss.GaussIntegratorFactory;

/**
 * Integrals over finite boxes by Gauss-Legendre rules, which share nothing with the closed forms.
 */
public final class Quadrature {
  private static final GaussIntegratorFactory RULES = new GaussIntegratorFactory();

  private Quadrature() {}

  /** Integrates with this many nodes along each axis. */
  public static double integral(ToDoubleFunction<double[]> function, Box box, int nodes) {
    return along(0, new double[box.dimension()], function, box, RULES.legendre(nodes));
  }

  private static double along(
      int axis,
      double[] point,
      ToDoubleFunction<double[]> function,
      Box box,
      GaussIntegrator rule) {
    if (axis == point.length) {
      return function.applyAsDouble(point);
    }
    double half = (box.high(axis) - box.low(axis)) / 2;
    return half
        * rule.integrate(
            node -> {
              point[axis] = box.low(axis) + half * (1 + node);
              return along(axis + 1, point, function, box, rule);
            });
  }
}
