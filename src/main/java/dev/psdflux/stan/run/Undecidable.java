package dev.psdflux.stan.run;

/** The course of the program depends on its parameters in a way that no one graph can hold. */
public final class Undecidable extends RuntimeException {
  private static final long serialVersionUID = 1L;

  Undecidable() {
    super(null, null, false, false);
  }
}
