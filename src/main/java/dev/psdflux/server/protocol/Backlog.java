package dev.psdflux.server.protocol;

import dev.psdflux.api.Batch;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.sample.stream.RowBatch;
import dev.psdflux.server.catalog.Remainder;
import dev.psdflux.server.quota.SpareBatches;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Queue;
import java.util.concurrent.Executor;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscription;
import reactor.core.Disposable;
import reactor.core.publisher.BaseSubscriber;
import reactor.core.publisher.Flux;

/**
 * A stream's samples that are drawn but not yet sent. It can let go of them all, since it can draw
 * again from any index. Its state belongs to the session's thread.
 */
final class Backlog implements Disposable {
  /** Batches are drawn while another is sent. A stalled client holds no more than these. */
  static final int BATCHES_HELD = 3;

  static final int LARGEST_BLOCK = 4096;

  private final Function<SampleOptions, Flux<Batch>> stream;
  private final SampleOptions options;
  private final SpareBatches spares;
  private final Executor session;
  private final Queue<Batch> batches = new ArrayDeque<>(BATCHES_HELD);
  private volatile Source source;
  private volatile boolean disposed;
  // The first index that is not sent, and the first after the batches in hand.
  private long next;
  private long end;

  Backlog(
      Function<SampleOptions, Flux<Batch>> stream,
      SampleOptions options,
      SpareBatches spares,
      Executor session) {
    this.stream = stream;
    this.options = options;
    this.spares = spares;
    this.session = session;
    next = options.start();
    end = next;
    source = stream.apply(options).subscribeWith(new Source(next));
  }

  long next() {
    return next;
  }

  /** Returns whether none of its samples has been sent. */
  boolean isUntouched() {
    return next == options.start();
  }

  boolean isDrawing() {
    return source.awaited > 0;
  }

  /** Returns the batch that holds the next sample, if it is in hand. */
  @Nullable Batch head() {
    return batches.peek();
  }

  /** Notes that some rows of the head have been sent. */
  void advance(int rows) {
    next += rows;
    if (next == endOf(batches.element())) {
      batches.remove();
    }
  }

  boolean isExhausted() {
    return source.drained && next == source.reached;
  }

  @Nullable Throwable failure() {
    return next == source.reached ? source.failure : null;
  }

  /** Works towards having this many rows in hand, or as many batches as may be held. */
  void drawAhead(long rows) {
    if (end != source.reached) {
      recover(LARGEST_BLOCK);
    }
    while (end == source.reached
        && source.few == 0
        && batches.size() + source.awaited < BATCHES_HELD
        && end - next + (long) source.awaited * LARGEST_BLOCK < rows) {
      source.ask(0);
    }
  }

  /** Works towards having some rows in hand, but no more than these. */
  void drawFew(int rows) {
    if (batches.isEmpty() && end != source.reached) {
      recover(rows);
    }
    if (batches.isEmpty() && source.awaited == 0) {
      source.ask(rows);
    }
  }

  /** Lets go of the batches in hand, unless some are on their way. Returns whether it did. */
  boolean rest() {
    if (source.awaited > 0) {
      return false;
    }
    if (!batches.isEmpty()) {
      spare(batches.element());
      batches.clear();
      end = next;
    }
    return true;
  }

  @Override
  public void dispose() {
    disposed = true;
    source.dispose();
    spares.take(this);
  }

  /** Takes up to these rows from the spare batch. If that is gone, the stream starts again. */
  private void recover(int rows) {
    Batch spare = spares.take(this);
    if (spare != null && Long.compareUnsigned(end - spare.start(), spare.size()) < 0) {
      add(portion(spare, end, rows));
      return;
    }
    // The old subscription keeps the model in memory until the new one does.
    Source old = source;
    source = stream.apply(Remainder.of(options, end)).subscribeWith(new Source(end));
    old.dispose();
    if (disposed) {
      source.dispose();
    }
  }

  /** Returns a batch with up to these rows from an index on, and spares any rows after them. */
  private Batch portion(Batch batch, long from, int rows) {
    int first = (int) (from - batch.start());
    if (batch.size() - first <= rows && (first == 0 || rows == LARGEST_BLOCK)) {
      return batch;
    }
    int size = Math.min(rows, batch.size() - first);
    if (first + size < batch.size()) {
      spare(batch);
    }
    int columns = batch.columns();
    return new RowBatch(
        from,
        size,
        columns,
        Arrays.copyOfRange(batch.values(), first * columns, (first + size) * columns));
  }

  private void spare(Batch batch) {
    spares.put(this, batch);
    if (disposed) {
      spares.take(this);
    }
  }

  private void add(Batch batch) {
    batches.add(batch);
    end = endOf(batch);
  }

  // After the last index this wraps, so indices are compared only for equality or by difference.
  private static long endOf(Batch batch) {
    return batch.start() + batch.size();
  }

  /** One subscription to the stream. */
  private final class Source extends BaseSubscriber<Batch> {
    /** The first index after the batches that have arrived. */
    long reached;

    int awaited;
    boolean drained;
    @Nullable Throwable failure;

    /** How many rows are wanted of the one batch that is awaited; 0 for all. */
    volatile int few;

    Source(long start) {
      reached = start;
    }

    void ask(int rows) {
      few = rows;
      awaited++;
      request(1);
    }

    @Override
    protected void hookOnSubscribe(Subscription subscription) {}

    @Override
    protected void hookOnNext(Batch batch) {
      // Cut on the drawing thread, or the sessions' queues could hold a block for every stream.
      Batch wanted = few == 0 ? batch : portion(batch, batch.start(), few);
      long after = endOf(batch);
      session.execute(
          () -> {
            awaited--;
            few = 0;
            reached = after;
            add(wanted);
          });
    }

    @Override
    protected void hookOnComplete() {
      session.execute(() -> drained = true);
    }

    @Override
    protected void hookOnError(Throwable error) {
      session.execute(() -> failure = error);
    }
  }
}
