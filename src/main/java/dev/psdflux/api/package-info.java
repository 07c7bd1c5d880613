/** The values that library users pass in and get back: boxes, options, reports and errors. */
@NullMarked
package dev.psdflux.api;

import org.jspecify.annotations.NullMarked;
