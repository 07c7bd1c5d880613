package dev.psdflux.server.catalog;

import dev.psdflux.api.SampleOptions;

/** The part of a stream from some index on. */
public final class Remainder {
  private Remainder() {}

  /** Returns the options of a stream that starts at this index, and ends where the whole does. */
  public static SampleOptions of(SampleOptions whole, long start) {
    SampleOptions rest = whole.withStart(start);
    return whole.limit().isPresent()
        ? rest.withLimit(whole.limit().getAsLong() - (start - whole.start()))
        : rest;
  }
}
