/** Internal: the WebSocket and HTTP server. */
@NullMarked
package dev.psdflux.server;

import org.jspecify.annotations.NullMarked;
