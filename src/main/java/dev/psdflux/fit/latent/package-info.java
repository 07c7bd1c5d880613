/** Internal: finds a density's hard variables, and tabulates the others given those. */
@NullMarked
package dev.psdflux.fit.latent;

import org.jspecify.annotations.NullMarked;
