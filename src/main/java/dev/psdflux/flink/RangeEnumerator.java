package dev.psdflux.flink;

import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.Set;
import org.apache.flink.api.connector.source.SourceEvent;
import org.apache.flink.api.connector.source.SplitEnumerator;
import org.apache.flink.api.connector.source.SplitEnumeratorContext;
import org.jspecify.annotations.Nullable;

/**
 * Hands out ranges on request, lowest first, and divides what is left anew after a restore.
 *
 * <p>Flink orders the enumerator's events with checkpoints, but not those of a reader. So a reader
 * keeps the ranges it returns in its state until it has an answer, and may return them again after
 * a failure. The enumerator takes each id back only once.
 */
final class RangeEnumerator implements SplitEnumerator<IndexRange, EnumeratorState> {
  // Long enough to hide the round trip of a request.
  private static final long LONGEST_RANGE = 1 << 20;

  private final SplitEnumeratorContext<IndexRange> context;
  private final Queue<IndexRange> pending =
      new PriorityQueue<>(Comparator.comparingLong(IndexRange::first));
  private final Set<Long> reclaimed;
  private final Set<Long> notReturnedAgain;
  private final Set<Integer> waiting = new LinkedHashSet<>();
  private final Set<Integer> notHeardFrom = new HashSet<>();
  private long lastId;
  private long rangeLength;

  RangeEnumerator(
      SplitEnumeratorContext<IndexRange> context, EnumeratorState state, boolean restored) {
    this.context = context;
    pending.addAll(state.pending());
    reclaimed = new HashSet<>(state.reclaimed());
    notReturnedAgain = new HashSet<>(state.reclaimed());
    lastId = state.lastId();
    // Only a restore waits for all subtasks: those of a batch job may run one after another.
    for (int subtask = 0; restored && subtask < context.currentParallelism(); subtask++) {
      notHeardFrom.add(subtask);
    }
  }

  @Override
  public void handleSourceEvent(int subtask, SourceEvent event) {
    for (IndexRange range : ((RestoredRanges) event).ranges()) {
      notReturnedAgain.remove(range.id());
      if (reclaimed.add(range.id())) {
        pending.add(range);
      }
    }
    handleSplitRequest(subtask, null);
  }

  @Override
  public void handleSplitRequest(int subtask, @Nullable String host) {
    waiting.add(subtask);
    notHeardFrom.remove(subtask);
    if (!notHeardFrom.isEmpty()) {
      return;
    }
    if (rangeLength == 0) {
      rangeLength = evenShare();
      // No subtask's state lists these, so they cannot come back.
      reclaimed.removeAll(notReturnedAgain);
    }
    waiting.retainAll(context.registeredReaders().keySet());
    waiting.forEach(this::serve);
    waiting.clear();
  }

  @Override
  public void addSplitsBack(List<IndexRange> ranges, int subtask) {
    pending.addAll(ranges);
    waiting.remove(subtask);
  }

  @Override
  public EnumeratorState snapshotState(long checkpoint) {
    return new EnumeratorState(List.copyOf(pending), Set.copyOf(reclaimed), lastId);
  }

  @Override
  public void start() {}

  @Override
  public void addReader(int subtask) {}

  @Override
  public void close() {}

  private long evenShare() {
    // A double, since the whole stream has 2^63 samples.
    double left = pending.stream().mapToDouble(range -> range.last() - range.first() + 1.0).sum();
    return (long) Math.max(1, Math.min(LONGEST_RANGE, left / context.currentParallelism()));
  }

  private void serve(int subtask) {
    IndexRange range = pending.poll();
    if (range == null) {
      context.signalNoMoreSplits(subtask);
      return;
    }
    long last = range.first() + Math.min(rangeLength - 1, range.last() - range.first());
    if (last < range.last()) {
      pending.add(range.from(last + 1));
    }
    context.assignSplit(new IndexRange(++lastId, range.first(), last), subtask);
  }
}
