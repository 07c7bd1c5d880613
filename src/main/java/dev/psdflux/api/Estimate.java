package dev.psdflux.api;

/**
 * A number about a model's distribution. Only psdflux implements this; later releases may add
 * methods.
 */
public interface Estimate {
  /** Returns the number. */
  double value();

  /**
   * Returns its standard error from sampling, which is 0 if it is exact. The model's error is
   * apart.
   */
  double standardError();

  /** Returns how many samples it rests on, which is 0 if it is exact. */
  long samples();
}
