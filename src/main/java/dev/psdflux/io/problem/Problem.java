package dev.psdflux.io.problem;

import dev.psdflux.api.FitOptions;
import dev.psdflux.target.Density;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a problem file says: the density, and how to fit it.
 *
 * @param tables the data files that it was read with
 * @param external where the values come from, if the density has no formula
 */
public record Problem(
    Density density, FitOptions options, List<Path> tables, @Nullable External external) {
  /** Returns the same problem, to be fitted with other options. */
  public Problem withOptions(FitOptions others) {
    return new Problem(density, others, tables, external);
  }
}
