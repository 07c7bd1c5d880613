/** Internal: draws from a family, each with its own inputs and its own generator. */
@NullMarked
package dev.psdflux.sample.family;

import org.jspecify.annotations.NullMarked;
