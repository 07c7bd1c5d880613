/** Internal: parsing and batch evaluation of formulas. */
@NullMarked
package dev.psdflux.formula;

import org.jspecify.annotations.NullMarked;
