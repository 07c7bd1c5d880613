/** A source and functions for Apache Flink 2.x, which the cluster provides. */
@NullMarked
package dev.psdflux.flink;

import org.jspecify.annotations.NullMarked;
