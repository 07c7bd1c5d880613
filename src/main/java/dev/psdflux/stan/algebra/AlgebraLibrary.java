package dev.psdflux.stan.algebra;

import dev.psdflux.stan.builtin.Library;

/** Stan's operators on vectors and matrices, and its linear algebra. */
public final class AlgebraLibrary {
  private AlgebraLibrary() {}

  public static void register(Library library) {
    Elementwise.register(library);
    Products.register(library);
    QuadraticForms.register(library);
    Triangular.register(library);
    Cholesky.register(library);
    LuSolver.register(library);
    Spectra.register(library);
    QrFactors.register(library);
    MatrixPowers.register(library);
    SparseRows.register(library);
  }
}
