/** Internal: the scalar functions and distributions that formulas and Stan programs share. */
@NullMarked
package dev.psdflux.graph.library;

import org.jspecify.annotations.NullMarked;
