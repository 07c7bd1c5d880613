/** Internal: Stan's elementwise functions and univariate distributions. */
@NullMarked
package dev.psdflux.stan.scalar;

import org.jspecify.annotations.NullMarked;
