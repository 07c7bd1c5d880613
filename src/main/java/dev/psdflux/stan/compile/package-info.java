/** Internal: checks the names and types of a Stan program, and turns it into code to run. */
@NullMarked
package dev.psdflux.stan.compile;

import org.jspecify.annotations.NullMarked;
