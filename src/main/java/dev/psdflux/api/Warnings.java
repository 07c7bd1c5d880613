package dev.psdflux.api;

import java.util.function.Consumer;

/** Where warnings go if nobody listens for them. */
final class Warnings {
  /** One instance, so that options with the default listener are equal. */
  static final Consumer<String> LOG = Warnings::log;

  private Warnings() {}

  static void log(String warning) {
    System.getLogger("dev.psdflux").log(System.Logger.Level.WARNING, warning);
  }
}
