/** Internal: a Stan program with its data, as a density and its output columns. */
@NullMarked
package dev.psdflux.stan;

import org.jspecify.annotations.NullMarked;
