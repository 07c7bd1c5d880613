/** Internal: reads the text of a Stan program into a tree. */
@NullMarked
package dev.psdflux.stan.syntax;

import org.jspecify.annotations.NullMarked;
