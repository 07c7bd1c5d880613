package dev.psdflux.stan.multivariate;

import dev.psdflux.stan.algebra.Cholesky;
import dev.psdflux.stan.builtin.Call;
import dev.psdflux.stan.value.Value;

/** The ways in which a distribution takes a positive definite matrix. */
enum Scale {
  COVARIANCE("", "matrix Sigma"),
  CHOLESKY("_cholesky", "matrix L"),
  PRECISION("_prec", "matrix Omega");

  /** What the distribution's name ends with. */
  final String suffix;

  /** The argument in a signature. */
  final String parameter;

  Scale(String suffix, String parameter) {
    this.suffix = suffix;
    this.parameter = parameter;
  }

  /** Checks such an argument, and returns its lower Cholesky factor. */
  Value factor(Call call, Value matrix) {
    return this == CHOLESKY ? Cholesky.given(call, matrix) : Cholesky.factor(call, matrix);
  }
}
