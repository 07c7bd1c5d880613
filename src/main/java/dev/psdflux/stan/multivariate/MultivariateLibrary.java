package dev.psdflux.stan.multivariate;

import dev.psdflux.stan.builtin.Library;

/** Stan's distributions of vectors, matrices and categories, and its covariance functions. */
public final class MultivariateLibrary {
  private MultivariateLibrary() {}

  /** Adds the functions. Some call the scalar library's, which they look up when they are run. */
  public static void register(Library library) {
    MultiNormal.register(library);
    MultiStudent.register(library);
    Wishart.register(library);
    Lkj.register(library);
    Categorical.register(library);
    Multinomial.register(library);
    Ordinal.register(library);
    LinearModels.register(library);
    HiddenMarkov.register(library);
    KalmanFilter.register(library);
    Covariances.register(library);
  }
}
