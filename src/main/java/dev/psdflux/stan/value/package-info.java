/** Internal: Stan's types, and values whose elements are nodes of a graph. */
@NullMarked
package dev.psdflux.stan.value;

import org.jspecify.annotations.NullMarked;
