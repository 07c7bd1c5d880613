package dev.psdflux.stan.run;

import dev.psdflux.source.SourceException;

/** The program rejects whatever it is being run on: its data, one point, or every point. */
public final class Rejection extends RuntimeException {
  private static final long serialVersionUID = 1L;

  private final int offset;

  Rejection(int offset, String reason) {
    super(reason, null, false, false);
    this.offset = offset;
  }

  /** Returns this as an error, for a run in which no parameter's value was the cause. */
  public SourceException asFault() {
    return new SourceException(offset, String.valueOf(getMessage()));
  }
}
