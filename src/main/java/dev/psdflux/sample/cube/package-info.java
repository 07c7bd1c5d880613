/** Internal: the map from the unit cube to samples, and scrambled Sobol points. */
@NullMarked
package dev.psdflux.sample.cube;

import org.jspecify.annotations.NullMarked;
