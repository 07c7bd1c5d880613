/** Internal: Stan's functions that build, reshape and reduce containers. */
@NullMarked
package dev.psdflux.stan.container;

import org.jspecify.annotations.NullMarked;
