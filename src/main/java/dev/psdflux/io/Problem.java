package dev.psdflux.io;

import dev.psdflux.api.FitOptions;
import dev.psdflux.target.Density;
import java.nio.file.Path;
import java.util.List;

/**
 * What a problem file says: the density, and how to fit it.
 *
 * @param tables the data files that it was read with
 */
public record Problem(Density density, FitOptions options, List<Path> tables) {}
