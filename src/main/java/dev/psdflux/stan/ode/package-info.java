/** Internal: Stan's solvers of differential and algebraic equations, and its quadrature. */
@NullMarked
package dev.psdflux.stan.ode;

import org.jspecify.annotations.NullMarked;
