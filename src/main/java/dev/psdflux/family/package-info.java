/**
 * Internal: a fitted family of densities as data, and its interpolation between values of the
 * inputs.
 */
@NullMarked
package dev.psdflux.family;

import org.jspecify.annotations.NullMarked;
