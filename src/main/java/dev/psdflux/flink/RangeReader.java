package dev.psdflux.flink;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import org.apache.flink.api.connector.source.ReaderOutput;
import org.apache.flink.api.connector.source.SourceOutput;
import org.apache.flink.api.connector.source.SourceReader;
import org.apache.flink.api.connector.source.SourceReaderContext;
import org.apache.flink.api.java.tuple.Tuple2;
import org.apache.flink.core.io.InputStatus;
import org.jspecify.annotations.Nullable;

/**
 * Draws one range at a time, and then asks for another. It never draws a range from its restored
 * state, but returns it to the {@link RangeEnumerator}.
 */
final class RangeReader implements SourceReader<Tuple2<Long, double[]>, IndexRange> {
  private final SourceReaderContext context;
  private final SampleAtIndex samples;
  private final List<IndexRange> returned = new ArrayList<>();
  private final Queue<IndexRange> assigned = new ArrayDeque<>();
  private final List<String> unusedOutputs = new ArrayList<>();
  private CompletableFuture<Void> answer = new CompletableFuture<>();
  private @Nullable SourceOutput<Tuple2<Long, double[]>> rangeOutput;
  private long drawn;
  private boolean started;
  private boolean noMoreRanges;

  RangeReader(SourceReaderContext context, SampleAtIndex samples) {
    this.context = context;
    this.samples = samples;
  }

  @Override
  public void start() {
    started = true;
    if (returned.isEmpty()) {
      context.sendSplitRequest();
    } else {
      context.sendSourceEventToCoordinator(new RestoredRanges(List.copyOf(returned)));
    }
  }

  @Override
  public void addSplits(List<IndexRange> ranges) {
    if (started) {
      assigned.addAll(ranges);
      answered();
    } else {
      returned.addAll(ranges);
      ranges.forEach(range -> unusedOutputs.add(range.splitId()));
    }
  }

  @Override
  public void notifyNoMoreSplits() {
    noMoreRanges = true;
    answered();
  }

  @Override
  public InputStatus pollNext(ReaderOutput<Tuple2<Long, double[]>> output) {
    IndexRange range = assigned.peek();
    if (range == null) {
      return noMoreRanges ? InputStatus.END_OF_INPUT : InputStatus.NOTHING_AVAILABLE;
    }
    if (rangeOutput == null) {
      rangeOutput = output.createOutputForSplit(range.splitId());
      // Flink opens an output for every split, and each holds back the watermark until released.
      unusedOutputs.forEach(output::releaseOutputForSplit);
      unusedOutputs.clear();
    }
    long offset = range.first() + drawn++;
    rangeOutput.collect(samples.at(offset));
    if (offset == range.last()) {
      output.releaseOutputForSplit(assigned.remove().splitId());
      rangeOutput = null;
      drawn = 0;
      if (assigned.isEmpty() && !noMoreRanges) {
        answer = new CompletableFuture<>();
        context.sendSplitRequest();
      }
    }
    return InputStatus.MORE_AVAILABLE;
  }

  @Override
  public List<IndexRange> snapshotState(long checkpoint) {
    List<IndexRange> state = new ArrayList<>(assigned);
    if (drawn > 0) {
      state.set(0, state.get(0).from(state.get(0).first() + drawn));
    }
    state.addAll(returned);
    return state;
  }

  @Override
  public CompletableFuture<Void> isAvailable() {
    return answer;
  }

  @Override
  public void close() {}

  // Any checkpoint that comes after the answer has the returned ranges in the enumerator's state.
  private void answered() {
    returned.clear();
    answer.complete(null);
  }
}
