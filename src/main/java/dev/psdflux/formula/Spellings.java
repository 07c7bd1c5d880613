package dev.psdflux.formula;

import java.util.ArrayList;
import java.util.List;

/**
 * Functions under the names that NumPy, SciPy and R give them, each defined by a formula. A name is
 * here only if it has one meaning in all three; {@link Hints} explains the others.
 */
final class Spellings {
  // Each row has the names, their parameters and the definition.
  private static final String[][] ROWS = {
    {"ln", "x", "log(x)"},
    {"log", "x, base", "log(x)/log(base)"},
    {"exp10", "x", "10^x"},
    {"power", "base, exponent", "base^exponent"},
    {"absolute", "x", "abs(x)"},
    {"ceiling", "x", "ceil(x)"},
    {"sign", "x", "(x > 0) - (x < 0)"},
    {"minimum pmin", "a, b", "min(a, b)"},
    {"maximum pmax", "a, b", "max(a, b)"},
    {"clip", "x, low, high", "min(max(x, low), high)"},
    {"where ifelse", "condition, then, else", "if(condition, then, else)"},
    {"heaviside", "x, at_zero", "if(x == 0, at_zero, x > 0)"},
    {"arcsin", "x", "asin(x)"},
    {"arccos", "x", "acos(x)"},
    {"arctan", "x", "atan(x)"},
    {"arctan2", "y, x", "atan2(y, x)"},
    {"arcsinh", "x", "asinh(x)"},
    {"arccosh", "x", "acosh(x)"},
    {"arctanh", "x", "atanh(x)"},
    {"cot", "x", "1/tan(x)"},
    {"sec", "x", "1/cos(x)"},
    {"csc", "x", "1/sin(x)"},
    {"coth", "x", "1/tanh(x)"},
    {"sech", "x", "1/cosh(x)"},
    {"csch", "x", "1/sinh(x)"},
    {"radians deg2rad", "x", "x*(pi()/180)"},
    {"degrees rad2deg", "x", "x*(180/pi())"},
    {"logaddexp", "a, b", "log_sum_exp(a, b)"},
    {"xlogy", "x, y", "if(x == 0, 0, x*log(y))"},
    {"expit sigmoid plogis", "x", "inv_logit(x)"},
    {"log_expit", "x", "log_inv_logit(x)"},
    {"qlogis", "p", "logit(p)"},
    {"softplus", "x", "log1p_exp(x)"},
    {"gamma", "x", "tgamma(x)"},
    {"gammaln", "x", "lgamma(x)"},
    {"psi", "x", "digamma(x)"},
    {"factorial", "n", "tgamma(n + 1)"},
    {"lfactorial", "n", "lgamma(n + 1)"},
    {"betaln", "a, b", "lbeta(a, b)"},
    {"gammainc", "a, x", "gamma_p(a, x)"},
    {"gammaincc", "a, x", "gamma_q(a, x)"},
    {"betainc", "a, b, x", "inc_beta(a, b, x)"},
    {"erfcinv", "x", "inv_erfc(x)"},
    {"ndtr pnorm", "x", "Phi(x)"},
    {"log_ndtr", "x", "std_normal_lcdf(x)"},
    {"ndtri qnorm", "p", "inv_Phi(p)"},
    {"dnorm", "x", "exp(std_normal_lpdf(x))"},
    {"dnorm", "x, mu, sigma", "exp(normal_lpdf(x, mu, sigma))"},
    {"pnorm", "x, mu, sigma", "normal_cdf(x, mu, sigma)"},
    {"j0", "x", "bessel_first_kind(0, x)"},
    {"j1", "x", "bessel_first_kind(1, x)"},
    {"y0", "x", "bessel_second_kind(0, x)"},
    {"y1", "x", "bessel_second_kind(1, x)"},
    {"i0", "x", "modified_bessel_first_kind(0, x)"},
    {"i1", "x", "modified_bessel_first_kind(1, x)"},
    {"k0", "x", "modified_bessel_second_kind(0, x)"},
    {"k1", "x", "modified_bessel_second_kind(1, x)"},
    {"jv jn", "order, x", "bessel_first_kind(order, x)"},
    {"yv yn", "order, x", "bessel_second_kind(order, x)"},
    {"iv", "order, x", "modified_bessel_first_kind(order, x)"},
    {"kv kn", "order, x", "modified_bessel_second_kind(order, x)"},
    {"besselJ", "x, order", "bessel_first_kind(order, x)"},
    {"besselY", "x, order", "bessel_second_kind(order, x)"},
    {"besselI", "x, order", "modified_bessel_first_kind(order, x)"},
    {"besselK", "x, order", "modified_bessel_second_kind(order, x)"}
  };
  private static final List<Spelling> ALL = list();

  record Spelling(String name, List<String> parameters, String definition) {}

  private Spellings() {}

  static List<Spelling> all() {
    return ALL;
  }

  /** Returns the forms of a name, which differ in their number of arguments. */
  static List<Spelling> named(String name) {
    return ALL.stream().filter(spelling -> spelling.name.equals(name)).toList();
  }

  private static List<Spelling> list() {
    List<Spelling> all = new ArrayList<>();
    for (String[] row : ROWS) {
      for (String name : row[0].split(" ", -1)) {
        all.add(new Spelling(name, List.of(row[1].split(", ", -1)), row[2]));
      }
    }
    return List.copyOf(all);
  }
}
