package dev.psdflux.graph.library;

import java.util.List;
import java.util.Locale;

/** The univariate distributions, with Stan's parameters and the values that each may take. */
public enum Distribution {
  NORMAL("real y, real mu, positive sigma"),
  STD_NORMAL("real y"),
  EXP_MOD_NORMAL("real y, real mu, positive sigma, positive lambda"),
  SKEW_NORMAL("real y, real xi, positive omega, real alpha"),
  STUDENT_T("real y, positive nu, real mu, positive sigma"),
  CAUCHY("real y, real mu, positive sigma"),
  DOUBLE_EXPONENTIAL("real y, real mu, positive sigma"),
  LOGISTIC("real y, real mu, positive sigma"),
  GUMBEL("real y, real mu, positive beta"),
  SKEW_DOUBLE_EXPONENTIAL("real y, real mu, positive sigma, chance tau"),
  LOGNORMAL("real y, real mu, positive sigma"),
  CHI_SQUARE("real y, positive nu"),
  INV_CHI_SQUARE("real y, positive nu"),
  SCALED_INV_CHI_SQUARE("real y, positive nu, positive sigma"),
  EXPONENTIAL("real y, positive rate"),
  GAMMA("real y, positive shape, positive rate"),
  INV_GAMMA("real y, positive shape, positive scale"),
  WEIBULL("real y, positive shape, positive scale"),
  FRECHET("real y, positive shape, positive scale"),
  RAYLEIGH("real y, positive sigma"),
  LOGLOGISTIC("real y, positive scale, positive shape"),
  PARETO("real y, positive y_min, positive alpha"),
  PARETO_TYPE_2("real y, real mu, positive lambda, positive alpha"),
  BETA("real y, positive alpha, positive beta"),
  BETA_PROPORTION("real y, proportion mu, positive kappa"),
  VON_MISES("real y, real mu, nonnegative kappa"),
  UNIFORM("real y, real lower, real upper"),
  BERNOULLI("int y, chance theta"),
  BERNOULLI_LOGIT("int y, real logit"),
  BINOMIAL("int n, count trials, chance chance"),
  BINOMIAL_LOGIT("int n, count trials, real logit"),
  BETA_BINOMIAL("int n, count trials, positive alpha, positive beta"),
  HYPERGEOMETRIC("int n, count draws, count successes, count failures"),
  DISCRETE_RANGE("int y, int lower, int upper"),
  NEG_BINOMIAL("int n, positive alpha, positive beta"),
  NEG_BINOMIAL_2("int n, positive mu, positive phi"),
  NEG_BINOMIAL_2_LOG("int n, real eta, positive phi"),
  POISSON("int n, nonnegative rate"),
  POISSON_LOG("int n, real log_rate"),
  YULE_SIMON("int n, positive alpha");

  private final String declaration;

  Distribution(String declaration) {
    this.declaration = declaration;
  }

  /** Returns the name that programs use, without a suffix. */
  public String stem() {
    return name().toLowerCase(Locale.ROOT);
  }

  public boolean isDiscrete() {
    return declaration.startsWith("int ");
  }

  /** Returns the outcome, and then the parameters. */
  public List<Parameter> arguments() {
    return Parameter.listOf(declaration);
  }

  /** Returns a draw of one number, from the parameters without the outcome. */
  public Draw draw() {
    return new UnivariateDraw(this);
  }

  /** Returns whether Stan has a distribution function for it. */
  boolean hasTails() {
    return this != BERNOULLI_LOGIT
        && this != BINOMIAL_LOGIT
        && this != HYPERGEOMETRIC
        && this != NEG_BINOMIAL_2_LOG
        && this != POISSON_LOG;
  }
}
