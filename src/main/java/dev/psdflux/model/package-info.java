/** Internal: Gaussian PSD models and their closed forms. */
@NullMarked
package dev.psdflux.model;

import org.jspecify.annotations.NullMarked;
