/** Internal: invertible maps between the user's coordinates and a model's. */
@NullMarked
package dev.psdflux.warp;

import org.jspecify.annotations.NullMarked;
