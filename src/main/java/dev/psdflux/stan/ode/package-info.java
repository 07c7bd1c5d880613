/** Internal: Stan's solvers of differential equations. */
@NullMarked
package dev.psdflux.stan.ode;

import org.jspecify.annotations.NullMarked;
