/** Internal: runs a checked Stan program on nodes, and so builds its graph. */
@NullMarked
package dev.psdflux.stan.run;

import org.jspecify.annotations.NullMarked;
