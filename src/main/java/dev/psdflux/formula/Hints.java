package dev.psdflux.formula;

import dev.psdflux.graph.library.Distribution;
import dev.psdflux.graph.library.Registry;
import dev.psdflux.graph.library.ScalarFunction;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * What to write in place of a function that formulas lack, as the end of a message. The nearest
 * spelling comes last, since it is often another function: sin for sinc, or mean for median.
 */
final class Hints {
  private static final String LIST = "; docs/problems.md lists the functions";
  private static final String STAN = "; vectors and matrices need a Stan program";
  // A name this long may have two slips.
  private static final int LONG_NAME = 8;

  // Each row has names from elsewhere, and the advice for them.
  private static final String[][] ADVICE = {
    {"sinc", "; write if(x == 0, 1, sin(x)/x), with pi*x in place of x for NumPy's"},
    {"mod remainder", "; write x - y*floor(x/y), or fmod(x, y) to keep the sign of x"},
    {"std", "; write sd(term), which divides by n - 1, or sqrt(mean((term - mean(term))^2))"},
    {"var", "; write variance(term), which divides by n - 1, or mean((term - mean(term))^2)"},
    {"average avg", "; write mean(term)"},
    {"len length size nrow rows count num_elements", "; sum(1) is the number of rows of data"},
    {"prod", "; write exp(sum(log(term))), or better sum(log(term)) in a logDensity"},
    {"dot dot_product", "; write sum(a*b)"},
    {"logsumexp", "; write log_sum_exp(a, b, ...)"},
    {"loggamma log_gamma", "; write lgamma(x)"},
    {"comb binom", "; write choose(n, k)"},
    {"erfinv inv_erf", "; write inv_erfc(1 - x)"},
    {"erfcx", "; write exp(x^2 + log(2) + std_normal_lcdf(-sqrt(2)*x))"},
    {"lambertw", "; write lambert_w0(x) or lambert_wm1(x)"},
    {"isnan", "; write is_nan(x)"},
    {"isinf", "; write is_inf(x)"},
    {"i0e i1e ive", "; write exp(log_modified_bessel_first_kind(order, x) - x)"},
    {"k0e k1e kve", "; write exp(x)*kv(order, x)"},
    {"bessel besselj bessely besseli besselk", "; write jv, yv, iv or kv, each of (order, x)"},
    {"approx approxfun interp1d interpolate lookup", "; write interp(x, xs, ys)"},
    {"spline splinefun CubicSpline", "; interp(x, xs, ys) joins a table's points by lines"},
    {"median quantile cumsum diff erfi expi expn exp1 sinpi cospi tanpi rint zeta", LIST},
    {"gammaincinv gammainccinv betaincc gammasgn rgamma polygamma psigamma logm expm sqrtm", LIST},
    {"softmax log_softmax inverse rep_vector to_vector dot_self norm1 norm2 dmvnorm", STAN}
  };

  // Each row has Stan's name for a distribution, and then R's, SciPy's and other usual ones.
  private static final String[][] LAWS = {
    {"normal", "norm gaussian gauss"},
    {"lognormal", "lnorm lognorm log_normal"},
    {"student_t", "t student"},
    {"exponential", "exp expon"},
    {"double_exponential", "laplace"},
    {"chi_square", "chisq chi2 chi_squared"},
    {"inv_gamma", "invgamma inverse_gamma"},
    {"uniform", "unif"},
    {"logistic", "logis"},
    {"weibull", "weibull_min"},
    {"gumbel", "gumbel_r"},
    {"skew_normal", "skewnorm"},
    {"von_mises", "vonmises"},
    {"poisson", "pois"},
    {"binomial", "binom"},
    {"beta_binomial", "betabinom"},
    {"neg_binomial_2", "nbinom negative_binomial"},
    {"hypergeometric", "hyper hypergeom"}
  };
  private static final Pattern SUFFIXED =
      Pattern.compile("(.+)_(lu?p[dm]f|(?:log)?(?:p[dm]f|cdf|sf)|l?c?cdf|log|rng)");
  private static final Pattern OF_VECTORS =
      Pattern.compile("multi|dirichlet|wishart|lkj|categorical|ordered|_glm");
  private static final Set<String> MODULES =
      Set.of("np", "numpy", "math", "Math", "scipy", "sp", "special", "stats", "jnp", "torch");

  private Hints() {}

  static String forFunction(String name) {
    return advice(name)
        .or(() -> forDistribution(name))
        .or(() -> nearest(name, Functions.names()).map(Hints::didYouMean))
        .orElse(LIST);
  }

  /** Advises on a name with dots, such as np.exp, stats.norm.logpdf or Sepal.Length. */
  static String forDotted(String name) {
    String[] parts = name.split("\\.", -1);
    String last = parts[parts.length - 1];
    Optional<String> law = forDistribution(parts[parts.length - 2] + "_" + last);
    if (law.isPresent()) {
      return law.get();
    }
    if (!MODULES.contains(parts[0])) {
      return "; write " + Names.quoted(name.replace('.', '_'));
    }
    return last.equals("inf") || Functions.names().contains(last)
        ? "; write just " + Names.quoted(last)
        : forFunction(last);
  }

  private static Optional<String> advice(String name) {
    return lookUp(ADVICE, 0, name);
  }

  private static Optional<String> forDistribution(String name) {
    Matcher suffixed = SUFFIXED.matcher(name);
    if (!suffixed.matches()) {
      Optional<String> ofR = name.length() > 1 ? stem(name.substring(1)) : Optional.empty();
      return stem(name)
          .map(stem -> forms(stem, "lpdf"))
          .or(() -> ofR.filter(stem -> name.startsWith("d")).map(stem -> forms(stem, "pdf")))
          .or(() -> ofR.filter(stem -> name.startsWith("p")).map(stem -> forms(stem, "cdf")))
          .or(() -> ofR.filter(stem -> name.matches("[qr].*")).map(stem -> LIST));
    }
    String suffix = suffixed.group(2);
    if (suffix.equals("rng")) {
      return Optional.of("; a formula draws nothing, but a Stan program's generated quantities do");
    }
    if (OF_VECTORS.matcher(name).find()) {
      return Optional.of(STAN);
    }
    List<String> stems = Arrays.stream(Distribution.values()).map(Distribution::stem).toList();
    return stem(suffixed.group(1))
        .or(() -> nearest(suffixed.group(1), stems))
        .map(stem -> forms(stem, suffix))
        .or(() -> Optional.of("; docs/problems.md lists the distributions"));
  }

  /** Returns the call that a suffix asks for, with its parameters, which differ between systems. */
  private static String forms(String stem, String suffix) {
    String wanted =
        switch (suffix) {
          case "cdf" -> "_cdf";
          case "lcdf", "logcdf" -> "_lcdf";
          case "lccdf", "ccdf", "sf", "logsf" -> "_lccdf";
          default -> Registry.named(stem + "_lpdf").isEmpty() ? "_lpmf" : "_lpdf";
        };
    List<ScalarFunction> found = Registry.named(stem + wanted);
    if (found.isEmpty()) {
      return "; " + stem + " has only " + stem + "_lpmf";
    }
    String call = stem + wanted + "(" + String.join(", ", found.get(0).names()) + ")";
    boolean plain = Set.of("pdf", "pmf", "sf", "ccdf").contains(suffix);
    return "; write " + (plain ? "exp(" + call + ")" : call) + ", with these parameters";
  }

  private static Optional<String> stem(String name) {
    return Arrays.stream(Distribution.values())
        .map(Distribution::stem)
        .filter(name::equalsIgnoreCase)
        .findFirst()
        .or(() -> lookUp(LAWS, 1, name));
  }

  private static Optional<String> lookUp(String[][] rows, int keys, String name) {
    return Arrays.stream(rows)
        .filter(row -> List.of(row[keys].split(" ", -1)).contains(name))
        .map(row -> row[1 - keys])
        .findFirst();
  }

  private static Optional<String> nearest(String name, List<String> known) {
    // Among names of two letters, such as j0 and kv, any change gives another function.
    int slips = name.length() <= 2 ? 0 : name.length() < LONG_NAME ? 1 : 2;
    String lower = name.toLowerCase(Locale.ROOT);
    for (int allowed = 0; allowed <= slips; allowed++) {
      for (String other : known) {
        if (Math.abs(other.length() - name.length()) <= allowed
            && digits(other).equals(digits(name))
            && Names.distance(lower, other.toLowerCase(Locale.ROOT)) <= allowed) {
          return Optional.of(other);
        }
      }
    }
    return Optional.empty();
  }

  // A digit is seldom a slip: log3 does not mean log2.
  private static String digits(String name) {
    return name.chars()
        .filter(Character::isDigit)
        .mapToObj(Character::toString)
        .collect(Collectors.joining());
  }

  private static String didYouMean(String name) {
    return "; did you mean " + Names.quoted(name) + "?";
  }
}
