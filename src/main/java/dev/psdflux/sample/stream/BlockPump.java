package dev.psdflux.sample.stream;

import dev.psdflux.api.Batch;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Objects;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.FluxSink;
import reactor.core.publisher.Operators;

/**
 * Feeds one subscriber, in order, with blocks drawn on the shared threads.
 *
 * <p>Reactor's ordered merges prefetch before any demand, and wake a thread for each block, which
 * takes as long as drawing it. Here a worker starts only under demand, draws and emits blocks for a
 * short turn, and then queues again if other streams are at work. It takes a costly block to a
 * slower {@link Lane}.
 */
final class BlockPump {

  private static final long TURN_NANOS = 1_000_000;

  /** A block's place in the order. Its outcome is guarded by the pump's lock. */
  private static final class Slot {
    final long index;
    @Nullable Batch batch;
    @Nullable Throwable failure;

    Slot(long index) {
      this.index = index;
    }
  }

  private final Blocks blocks;
  private final FluxSink<Batch> sink;
  private final int threads;
  private final int window;
  private final Deque<Slot> slots = new ArrayDeque<>();
  private long nextIndex;
  private long demand;
  private int workers;
  private boolean emitting;
  private volatile boolean stopped;

  private BlockPump(Blocks blocks, int threads, FluxSink<Batch> sink) {
    this.blocks = blocks;
    this.sink = sink;
    this.threads = Math.min(threads, Lane.cores());
    window = 4 * this.threads - 3;
    nextIndex = blocks.start();
  }

  /** Connects a new pump to the sink. */
  static void feed(Blocks blocks, int threads, FluxSink<Batch> sink) {
    if (blocks.rowsFrom(blocks.start()) == 0) {
      sink.complete();
      return;
    }
    BlockPump pump = new BlockPump(blocks, threads, sink);
    sink.onDispose(pump::stop).onRequest(pump::request);
  }

  private synchronized void stop() {
    stopped = true;
    slots.clear();
  }

  private synchronized void request(long count) {
    demand = Operators.addCap(demand, count);
    recruit();
  }

  private void recruit() {
    if (workers < threads && (canEmit() || canDraw())) {
      workers++;
      Lane.QUICK.execute(this::takeTurn);
    }
  }

  private boolean canEmit() {
    Slot head = slots.peek();
    // A failure waits for demand too, or it would overtake samples that are still being consumed.
    return !emitting && demand > 0 && head != null && (head.batch != null || head.failure != null);
  }

  // While a batch is being consumed, other workers run ahead: its consumer is likely to ask again.
  private boolean canDraw() {
    return !stopped
        && (demand > 0 || emitting)
        && slots.size() < window
        && blocks.rowsFrom(nextIndex) > 0;
  }

  private void takeTurn() {
    long began = System.nanoTime();
    try {
      for (BooleanSupplier job = nextJob(); job != null && job.getAsBoolean(); job = nextJob()) {
        if (System.nanoTime() - began > TURN_NANOS && Lane.QUICK.isCrowded()) {
          Lane.QUICK.execute(this::takeTurn);
          return;
        }
      }
    } catch (RuntimeException | Error failure) {
      // A subscriber threw. Without a signal, whoever waits on the stream would wait for ever.
      if (!stopped) {
        sink.error(failure);
      }
    }
  }

  /** Returns work, which tells whether the worker is still on this thread after it. */
  private synchronized @Nullable BooleanSupplier nextJob() {
    if (canEmit()) {
      Slot head = slots.remove();
      boolean isLast = slots.isEmpty() && blocks.rowsFrom(nextIndex) == 0;
      emitting = true;
      demand--;
      recruit();
      return () -> {
        emit(head, isLast);
        return true;
      };
    }
    if (canDraw()) {
      Slot slot = new Slot(nextIndex);
      slots.add(slot);
      nextIndex += blocks.rowsFrom(nextIndex);
      recruit();
      return () -> drawFrom(Lane.QUICK, Objects.requireNonNull(blocks.pace().get()), slot);
    }
    workers--;
    return null;
  }

  /** Draws a block if it belongs in this lane. If not, the worker moves on with it. */
  private boolean drawFrom(Lane here, Lane wanted, Slot slot) {
    Lane next = wanted == here ? draw(here, slot) : wanted;
    if (next != null) {
      next.execute(
          () -> {
            if (drawFrom(next, laneOnArrival(next), slot)) {
              Lane.QUICK.execute(this::takeTurn);
            }
          });
    }
    return next == null;
  }

  // While this block waited, another like it may have proved slow.
  private Lane laneOnArrival(Lane lane) {
    return lane == Lane.MEDIUM && blocks.pace().get() == Lane.SLOW ? Lane.SLOW : lane;
  }

  /** Settles a slot, or returns the lane in which to try again. */
  private @Nullable Lane draw(Lane lane, Slot slot) {
    if (stopped) {
      return null;
    }
    Attempt attempt = new Attempt(lane, lane::isCrowded, () -> stopped, System::nanoTime);
    Batch batch = null;
    Throwable failure = null;
    try {
      int rows = blocks.rowsFrom(slot.index);
      double[] values = new double[rows * blocks.columns()];
      DrawingThread.supervise(attempt, () -> blocks.fill(slot.index, values));
      batch = new RowBatch(slot.index, rows, blocks.columns(), values);
    } catch (RuntimeException | Error thrown) {
      failure = thrown;
    }
    Lane movedTo = attempt.movedTo();
    if (!stopped && movedTo != Lane.TABLES) {
      blocks.pace().set(attempt.pace());
    }
    // A user's density may have swallowed the signal to stop, so even a whole block is dropped.
    if (movedTo == null) {
      synchronized (this) {
        slot.batch = batch;
        slot.failure = failure;
      }
    }
    return movedTo;
  }

  private void emit(Slot slot, boolean isLast) {
    if (slot.failure != null) {
      stop();
      sink.error(slot.failure);
    } else if (slot.batch != null) {
      sink.next(slot.batch);
      if (isLast) {
        sink.complete();
      }
    }
    synchronized (this) {
      emitting = false;
    }
  }
}
