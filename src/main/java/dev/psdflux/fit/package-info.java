/** Internal: search, design points, solvers and validation. */
@NullMarked
package dev.psdflux.fit;

import org.jspecify.annotations.NullMarked;
