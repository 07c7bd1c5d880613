package dev.psdflux.flink;

import java.util.List;
import org.apache.flink.api.connector.source.SourceEvent;

/** A restored subtask's first request for work, which returns the ranges in its state. */
record RestoredRanges(List<IndexRange> ranges) implements SourceEvent {}
