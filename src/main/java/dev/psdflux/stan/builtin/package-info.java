/** Internal: what a built-in Stan function is, and the registry of them. */
@NullMarked
package dev.psdflux.stan.builtin;

import org.jspecify.annotations.NullMarked;
