/** Internal: the sampling engines, blocks and the Flux. */
@NullMarked
package dev.psdflux.sample;

import org.jspecify.annotations.NullMarked;
