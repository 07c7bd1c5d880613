/** A client that presents a psdflux server's streams as {@code Flux}es. */
@NullMarked
package dev.psdflux.client;

import org.jspecify.annotations.NullMarked;
