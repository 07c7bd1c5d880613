/** Internal: faults at a place in a user's formula or program. */
@NullMarked
package dev.psdflux.source;

import org.jspecify.annotations.NullMarked;
