package dev.psdflux.fit.family;

import dev.psdflux.family.Knot;
import java.util.List;

/**
 * A knot, with what its fit learned.
 *
 * @param unit where it lies in the unit cube of the inputs
 * @param distance the Hellinger distance of its shape
 */
record FittedKnot(
    double[] unit,
    Knot knot,
    double distance,
    double logIntegralError,
    Modes modes,
    List<String> warnings) {}
