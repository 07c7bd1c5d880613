package dev.psdflux.stan.syntax;

import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** Reads the files that a program includes. */
@FunctionalInterface
public interface Includes {
  /**
   * Returns a file's text, or null if there is no such file.
   *
   * @throws dev.psdflux.api.PsdFluxException if it is there but cannot be read
   */
  @Nullable String read(Path file);
}
