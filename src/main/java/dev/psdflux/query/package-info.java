/** Internal: what a fitted model can answer, and the models that can be derived from it. */
@NullMarked
package dev.psdflux.query;

import org.jspecify.annotations.NullMarked;
