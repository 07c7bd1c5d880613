package dev.psdflux.io;

import dev.psdflux.api.FitOptions;
import dev.psdflux.target.Density;

/** What a problem file says: the density, and how to fit it. */
public record Problem(Density density, FitOptions options) {}
