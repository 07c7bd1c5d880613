package dev.psdflux.flink;

import java.util.List;
import java.util.Set;

/**
 * What a checkpoint holds of the enumerator.
 *
 * @param pending the ranges that no subtask is drawing
 * @param reclaimed the ids of ranges taken back, which a subtask's state may still list
 * @param lastId the last id given to a range
 */
record EnumeratorState(List<IndexRange> pending, Set<Long> reclaimed, long lastId) {}
