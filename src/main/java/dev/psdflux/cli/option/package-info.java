/** Internal: options that several commands share, and the rules for the files that they name. */
@NullMarked
package dev.psdflux.cli.option;

import org.jspecify.annotations.NullMarked;
