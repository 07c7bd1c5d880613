/**
 * Internal: special functions, in log space where they have tails. Unlike the libraries' versions,
 * they give the same bits on any JVM, end quickly for any input, and return NaN and never throw.
 */
@NullMarked
package dev.psdflux.numeric.special;

import org.jspecify.annotations.NullMarked;
