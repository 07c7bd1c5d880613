/** Internal: reads and writes the files that go with a Stan program. */
@NullMarked
package dev.psdflux.io.stan;

import org.jspecify.annotations.NullMarked;
