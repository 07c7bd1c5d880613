package dev.psdflux.api;

/**
 * Bounds on how far sampling in cells of width rho strays from a model, by the paper's Theorem 2.
 * Only psdflux implements this; later releases may add methods.
 */
public interface CellError {
  /** Returns the width of the cells. */
  double rho();

  /** Returns the bound on the total variation, as the paper defines it: the L1 distance. */
  double totalVariation();

  /** Returns the bound on the Hellinger distance. */
  double hellinger();

  /** Returns the bound on the Wasserstein-1 distance. */
  double wasserstein();
}
