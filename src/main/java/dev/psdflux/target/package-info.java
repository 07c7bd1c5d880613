/** Internal: what a density is. */
@NullMarked
package dev.psdflux.target;

import org.jspecify.annotations.NullMarked;
