package dev.psdflux.stan.run;

import dev.psdflux.source.SourceException;

/**
 * The course of the program depends on its parameters or inputs in a way that no one graph can
 * hold.
 */
public final class Undecidable extends RuntimeException {
  private static final long serialVersionUID = 1L;

  private final int offset;

  Undecidable() {
    this(SourceException.HERE);
  }

  Undecidable(int offset) {
    super(null, null, false, false);
    this.offset = offset;
  }

  /** Returns the place of the innermost statement that met this. */
  public int offset() {
    return offset;
  }
}
