/** Internal: The graph's operations: their list, and their values at a point and over a block. */
@NullMarked
package dev.psdflux.graph.op;

import org.jspecify.annotations.NullMarked;
