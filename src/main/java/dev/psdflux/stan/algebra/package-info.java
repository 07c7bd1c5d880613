/** Internal: Stan's matrix algebra. */
@NullMarked
package dev.psdflux.stan.algebra;

import org.jspecify.annotations.NullMarked;
