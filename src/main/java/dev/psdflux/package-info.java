/** The library's entry points. Start at {@code PsdFlux}. */
@NullMarked
package dev.psdflux;

import org.jspecify.annotations.NullMarked;
