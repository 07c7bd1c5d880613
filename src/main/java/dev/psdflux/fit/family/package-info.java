/**
 * Internal: fitting a family: a shape at each knot of the inputs, and cells that are split until
 * they pass.
 */
@NullMarked
package dev.psdflux.fit.family;

import org.jspecify.annotations.NullMarked;
