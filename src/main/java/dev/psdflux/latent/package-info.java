/** Internal: the many nearly normal variables of a hierarchical model, given its few hard ones. */
@NullMarked
package dev.psdflux.latent;

import org.jspecify.annotations.NullMarked;
