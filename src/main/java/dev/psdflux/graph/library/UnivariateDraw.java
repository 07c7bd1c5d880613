package dev.psdflux.graph.library;

import static dev.psdflux.graph.library.Draws.beta;
import static dev.psdflux.graph.library.Draws.binomial;
import static dev.psdflux.graph.library.Draws.exponential;
import static dev.psdflux.graph.library.Draws.gamma;
import static dev.psdflux.graph.library.Draws.normal;
import static dev.psdflux.graph.library.Draws.poisson;
import static dev.psdflux.graph.library.Draws.uniform;
import static dev.psdflux.numeric.Elementary.exp;
import static dev.psdflux.numeric.Elementary.log;

import dev.psdflux.numeric.special.Logarithms;
import java.util.List;
import org.apache.commons.math3.util.FastMath;
import org.apache.commons.rng.UniformRandomProvider;

/** Draws from a distribution by transforming standard variables. */
final class UnivariateDraw implements Draw {
  private static final double TURN = 2 * Math.PI;

  private final Distribution law;
  private final List<Parameter> arguments;

  UnivariateDraw(Distribution law) {
    this.law = law;
    arguments = law.arguments();
  }

  @Override
  public void draw(UniformRandomProvider random, double[] parameters, double[] results) {
    // A logit may be infinite, for an outcome that is certain.
    boolean certain = law == Distribution.BERNOULLI_LOGIT && Double.isInfinite(parameters[0]);
    for (int j = 1; j < arguments.size() && !certain; j++) {
      if (!arguments.get(j).domain().holds(parameters[j - 1])) {
        results[0] = Double.NaN;
        return;
      }
    }
    results[0] =
        arguments.get(0).isInt() ? discrete(random, parameters) : continuous(random, parameters);
  }

  private double continuous(UniformRandomProvider random, double[] p) {
    return switch (law) {
      case NORMAL -> p[0] + p[1] * normal(random);
      case STD_NORMAL -> normal(random);
      case EXP_MOD_NORMAL -> p[0] + p[1] * normal(random) + exponential(random) / p[2];
      case SKEW_NORMAL -> {
        double z = normal(random);
        yield p[0] + p[1] * (normal(random) < p[2] * z ? z : -z);
      }
      case STUDENT_T -> p[1] + p[2] * normal(random) * Math.sqrt(p[0] / chiSquare(random, p[0]));
      case CAUCHY -> p[0] + p[1] * FastMath.tan(Math.PI * (uniform(random) - 0.5));
      case DOUBLE_EXPONENTIAL -> p[0] + (random.nextBoolean() ? p[1] : -p[1]) * exponential(random);
      case LOGISTIC -> p[0] + p[1] * logistic(random);
      case GUMBEL -> p[0] - p[1] * log(exponential(random));
      case SKEW_DOUBLE_EXPONENTIAL ->
          p[0] + 0.5 * p[1] * (exponential(random) / p[2] - exponential(random) / (1 - p[2]));
      case LOGNORMAL -> exp(p[0] + p[1] * normal(random));
      case CHI_SQUARE -> chiSquare(random, p[0]);
      case INV_CHI_SQUARE -> 1 / chiSquare(random, p[0]);
      case SCALED_INV_CHI_SQUARE -> p[1] * p[1] * (p[0] / chiSquare(random, p[0]));
      case EXPONENTIAL -> exponential(random) / p[0];
      case GAMMA -> gamma(random, p[0]) / p[1];
      case INV_GAMMA -> p[1] / gamma(random, p[0]);
      case WEIBULL -> p[1] * exp(log(exponential(random)) / p[0]);
      case FRECHET -> p[1] * exp(-log(exponential(random)) / p[0]);
      case RAYLEIGH -> p[0] * Math.sqrt(2 * exponential(random));
      case LOGLOGISTIC -> p[0] * exp(logistic(random) / p[1]);
      case PARETO -> p[0] * exp(exponential(random) / p[1]);
      case PARETO_TYPE_2 -> p[0] + p[1] * FastMath.expm1(exponential(random) / p[2]);
      case BETA -> beta(random, p[0], p[1]);
      case BETA_PROPORTION -> beta(random, p[0] * p[1], (1 - p[0]) * p[1]);
      case VON_MISES -> (p[0] % TURN + TURN) % TURN + Draws.vonMises(random, p[1]);
      case UNIFORM -> p[0] < p[1] ? p[0] + (p[1] - p[0]) * uniform(random) : Double.NaN;
      default -> throw new IllegalStateException(law.stem());
    };
  }

  private double discrete(UniformRandomProvider random, double[] p) {
    return switch (law) {
      case BERNOULLI -> uniform(random) < p[0] ? 1 : 0;
      case BERNOULLI_LOGIT -> logistic(random) < p[0] ? 1 : 0;
      case BINOMIAL -> binomial(random, (int) p[0], p[1]);
      case BINOMIAL_LOGIT -> binomial(random, (int) p[0], 1 / (1 + exp(-p[1])));
      case BETA_BINOMIAL -> binomial(random, (int) p[0], beta(random, p[1], p[2]));
      case HYPERGEOMETRIC -> Draws.hypergeometric(random, (int) p[0], (int) p[1], (int) p[2]);
      case DISCRETE_RANGE ->
          p[0] <= p[1] ? (double) random.nextLong((int) p[0], (int) p[1] + 1L) : Double.NaN;
      case NEG_BINOMIAL -> poisson(random, gamma(random, p[0]) / p[1]);
      case NEG_BINOMIAL_2 -> poisson(random, gamma(random, p[1]) / p[1] * p[0]);
      case NEG_BINOMIAL_2_LOG -> poisson(random, gamma(random, p[1]) / p[1] * exp(p[0]));
      case POISSON -> poisson(random, p[0]);
      case POISSON_LOG -> poisson(random, exp(p[0]));
      case YULE_SIMON -> {
        // A geometric count, whose chance is the exponential of minus an exponential variable.
        double rate = Math.abs(Logarithms.log1mExp(-exponential(random) / p[0]));
        double count = 1 + Math.floor(exponential(random) / rate);
        yield count <= Integer.MAX_VALUE ? count : Double.NaN;
      }
      default -> throw new IllegalStateException(law.stem());
    };
  }

  private static double chiSquare(UniformRandomProvider random, double nu) {
    return 2 * gamma(random, 0.5 * nu);
  }

  private static double logistic(UniformRandomProvider random) {
    double u = uniform(random);
    return log(u / (1 - u));
  }
}
