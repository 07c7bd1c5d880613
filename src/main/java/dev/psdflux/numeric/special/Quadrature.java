package dev.psdflux.numeric.special;

import java.util.function.DoubleUnaryOperator;
import org.apache.commons.math3.analysis.integration.gauss.GaussIntegrator;
import org.apache.commons.math3.analysis.integration.gauss.GaussIntegratorFactory;

/** A Gauss-Legendre rule, exact to rounding for a bell that falls by up to e^-40 on the range. */
final class Quadrature {
  static final double LARGEST_FALL = 40;

  private static final GaussIntegrator RULE = new GaussIntegratorFactory().legendre(32);

  private Quadrature() {}

  /** Returns the mean of a function between 0 and an end. */
  static double mean(DoubleUnaryOperator function, double end) {
    return 0.5 * RULE.integrate(t -> function.applyAsDouble(0.5 * end * (1 + t)));
  }
}
