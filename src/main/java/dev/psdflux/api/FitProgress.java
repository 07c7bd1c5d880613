package dev.psdflux.api;

import java.util.OptionalDouble;

/** A snapshot of a running fit. Only psdflux implements this; later releases may add methods. */
public interface FitProgress {
  /** Returns a word for people that names the current step, such as {@code search}. */
  String stage();

  /** Returns a rough share of the work done, from 0 to 1. It never falls. */
  double fraction();

  /** Returns the density evaluations so far. */
  long evaluations();

  /** Returns the best Hellinger distance so far, once there is one. It is not yet validated. */
  OptionalDouble hellinger();
}
