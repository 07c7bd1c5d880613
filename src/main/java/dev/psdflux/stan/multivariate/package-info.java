/** Internal: Stan's multivariate distributions, regressions and Gaussian process kernels. */
@NullMarked
package dev.psdflux.stan.multivariate;

import org.jspecify.annotations.NullMarked;
