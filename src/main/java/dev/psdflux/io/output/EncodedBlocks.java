package dev.psdflux.io.output;

import dev.psdflux.api.Batch;
import dev.psdflux.sample.stream.SampleReader;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A stream's blocks as bytes, in order. One thread both draws and encodes a block, into arrays that
 * go round, since handing a cheap block from thread to thread costs as much as making it.
 */
public final class EncodedBlocks implements AutoCloseable {
  /** The arrays for one block. Its samples take the first {@code length} bytes. */
  public static final class Chunk {
    private final double[] values;
    public byte[] bytes = new byte[0];
    public int length;
    public int samples;

    private Chunk(int numbers) {
      values = new double[numbers];
    }
  }

  private final SampleReader reader;
  private final SampleEncoder encoder;
  private final int window;
  private final @Nullable ExecutorService pool;
  private final Queue<Future<Chunk>> pending = new ArrayDeque<>();
  private @Nullable Chunk free;

  /** Starts no work yet. With one thread, all of it is done on the caller's. */
  public EncodedBlocks(SampleReader reader, SampleEncoder encoder, int threads) {
    this.reader = reader;
    this.encoder = encoder;
    window = threads == 1 ? 1 : 2 * threads + 2;
    pool = threads == 1 ? null : Executors.newFixedThreadPool(threads, EncodedBlocks::daemon);
  }

  /** Returns the next block, which the next call overwrites, or null at the end. */
  public @Nullable Chunk next() {
    while (pending.size() < window && reader.hasNext()) {
      Chunk chunk = free == null ? new Chunk(reader.blockRows() * reader.columns()) : free;
      free = null;
      Supplier<Batch> block = reader.deferBlock(chunk.values);
      FutureTask<Chunk> task = new FutureTask<>(() -> encode(block.get(), chunk));
      pending.add(task);
      if (pool == null) {
        task.run();
      } else {
        pool.execute(task);
      }
    }
    free = pending.isEmpty() ? null : await(pending.remove());
    return free;
  }

  @Override
  public void close() {
    if (pool != null) {
      pool.shutdownNow();
    }
  }

  private Chunk encode(Batch batch, Chunk chunk) {
    int room = encoder.room(batch);
    chunk.bytes = chunk.bytes.length < room ? new byte[room] : chunk.bytes;
    chunk.length = encoder.encode(batch, chunk.bytes);
    chunk.samples = batch.size();
    return chunk;
  }

  private static Chunk await(Future<Chunk> block) {
    try {
      return block.get();
    } catch (InterruptedException interrupt) {
      Thread.currentThread().interrupt();
      throw new CancellationException();
    } catch (ExecutionException failure) {
      if (failure.getCause() instanceof RuntimeException cause) {
        throw cause;
      }
      throw failure.getCause() instanceof Error error ? error : new AssertionError(failure);
    }
  }

  private static Thread daemon(Runnable work) {
    Thread thread = new Thread(work, "psdflux-output");
    thread.setDaemon(true);
    return thread;
  }
}
