/** Internal: Stan's constrained vectors and matrices, and their maps from free coordinates. */
@NullMarked
package dev.psdflux.stan.constraint;

import org.jspecify.annotations.NullMarked;
