/** Internal: marginals and conditionals of any fit. */
@NullMarked
package dev.psdflux.derive;

import org.jspecify.annotations.NullMarked;
