/** Internal: the commands. */
@NullMarked
package dev.psdflux.cli;

import org.jspecify.annotations.NullMarked;
