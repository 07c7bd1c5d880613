package dev.psdflux.graph.library;

import dev.psdflux.graph.library.ScalarFunction.Kind;
import java.util.ArrayList;
import java.util.List;

/**
 * Every scalar function and univariate distribution, under Stan's names. It is read at each
 * start-up, so it holds text and no lambdas, which are slow to link.
 */
public final class Registry {
  // Each row has the parameters, and then the functions that take them.
  private static final String[][] REAL_VALUED = {
    {"x", "exp log log1p expm1 sqrt abs floor sin cos tan atan sinh cosh tanh erf lgamma"},
    {"x", "inv_logit fabs ceil round trunc step cbrt square exp2 log2 log10 inv inv_sqrt"},
    {"x", "inv_square acos asin acosh asinh atanh logit inv_cloglog erfc inv_erfc Phi Phi_approx"},
    {"x", "tgamma digamma trigamma log1m log1p_exp log1m_exp log_inv_logit log1m_inv_logit"},
    {"x", "lambert_w0 lambert_wm1"},
    {"p", "inv_Phi std_normal_qf"},
    {"log_p", "std_normal_log_qf"},
    {"base, exponent", "pow"},
    {"x, y", "min max fmin fmax fdim fmod hypot lmultiply multiply_log"},
    {"x, y", "log_sum_exp log_diff_exp log_inv_logit_diff"},
    {"y, x", "atan2"},
    {"h, a", "owens_t"},
    {"a, b", "beta lbeta"},
    {"a, x", "gamma_p gamma_q"},
    {"n, k", "lchoose binomial_coefficient_log"},
    {"x, n", "falling_factorial log_falling_factorial log_rising_factorial"},
    {"x, int n", "rising_factorial ldexp"},
    {"int n, x", "lmgamma"},
    {"int y, chance", "binary_log_loss"},
    {"int order, x", "bessel_first_kind bessel_second_kind"},
    {"int order, x", "modified_bessel_first_kind modified_bessel_second_kind"},
    {"order, x", "log_modified_bessel_first_kind"},
    {"a, z", "hypergeometric_1F0"},
    {"a, b, x", "inc_beta"},
    {"a, b, p", "inv_inc_beta"},
    {"x, y, z", "fma"},
    {"theta, lp1, lp2", "log_mix"},
    {"int condition, then, else", "if_else"},
    {"", "pi e sqrt2 log2 log10 not_a_number positive_infinity negative_infinity"},
    {"", "machine_precision"}
  };
  private static final String[][] INT_VALUED = {
    {"x", "int_step is_nan is_inf to_int"}, {"int n, int k", "choose"}
  };
  private static final List<ScalarFunction> ALL = list();

  private Registry() {}

  public static List<ScalarFunction> all() {
    return ALL;
  }

  /** Returns the functions of a name, which differ in their number of arguments. */
  public static List<ScalarFunction> named(String name) {
    List<ScalarFunction> found = new ArrayList<>();
    for (ScalarFunction function : ALL) {
      if (function.name().equals(name)) {
        found.add(function);
      }
    }
    return found;
  }

  private static List<ScalarFunction> list() {
    List<ScalarFunction> all = new ArrayList<>();
    addRows(REAL_VALUED, Kind.REAL, all);
    addRows(INT_VALUED, Kind.INT, all);
    for (Distribution law : Distribution.values()) {
      List<Parameter> arguments = law.arguments();
      String stem = law.stem();
      String density = stem.concat(law.isDiscrete() ? "_lpmf" : "_lpdf");
      all.add(new ScalarFunction(density, Kind.LOG_DENSITY, arguments, law));
      if (law.hasTails()) {
        all.add(new ScalarFunction(stem.concat("_cdf"), Kind.CDF, arguments, law));
        all.add(new ScalarFunction(stem.concat("_lcdf"), Kind.LOG_CDF, arguments, law));
        all.add(new ScalarFunction(stem.concat("_lccdf"), Kind.LOG_CCDF, arguments, law));
      }
    }
    return List.copyOf(all);
  }

  private static void addRows(String[][] rows, Kind kind, List<ScalarFunction> all) {
    for (String[] row : rows) {
      List<Parameter> parameters = Parameter.listOf(row[0]);
      for (String name : row[1].split(" ", -1)) {
        all.add(new ScalarFunction(name, kind, parameters, null));
      }
    }
  }
}
