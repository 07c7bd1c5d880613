/** Internal: problem files, data tables, model files and sample formats. */
@NullMarked
package dev.psdflux.io;

import org.jspecify.annotations.NullMarked;
