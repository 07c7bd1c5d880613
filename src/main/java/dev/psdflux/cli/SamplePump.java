package dev.psdflux.cli;

import dev.psdflux.api.Batch;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.io.output.SampleEncoder;
import dev.psdflux.sample.stream.SampleReader;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Iterator;
import java.util.Locale;
import java.util.function.Supplier;
import java.util.stream.Stream;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Encodes batches and writes them in order, holding only a few at a time. */
final class SamplePump {
  private static final int QUEUED_CHUNKS = 8;
  private static final int MAX_ENCODERS = 16;

  private record Chunk(int samples, byte[] bytes, int length) {}

  private final SampleEncoder encoder;
  private final SampleOptions options;
  private final Terminal terminal;

  SamplePump(SampleEncoder encoder, SampleOptions options, Terminal terminal) {
    this.encoder = encoder;
    this.options = options;
    this.terminal = terminal;
  }

  /**
   * Writes a stream that is given in both of its forms. With one thread or one block, it is drawn
   * on the caller's thread into one array, and no other thread is started.
   */
  void drain(SampleReader reader, Supplier<Flux<Batch>> batches, Destination destination) {
    try {
      if (options.threads() == 1 || options.limit().orElse(Long.MAX_VALUE) <= reader.blockRows()) {
        destination.write(sink -> copy(inPlace(reader), sink, destination));
        return;
      }
      try (Stream<Chunk> chunks = encode(batches.get()).toStream(QUEUED_CHUNKS)) {
        destination.write(sink -> copy(chunks.iterator(), sink, destination));
      }
    } finally {
      terminal.endProgress();
    }
  }

  private Iterator<Chunk> inPlace(SampleReader reader) {
    return new Iterator<>() {
      private byte[] room = new byte[0];

      @Override
      public boolean hasNext() {
        return reader.hasNext();
      }

      @Override
      public Chunk next() {
        Batch batch = reader.nextBlock();
        room = room.length < encoder.room(batch) ? new byte[encoder.room(batch)] : room;
        return new Chunk(batch.size(), room, encoder.encode(batch, room));
      }
    };
  }

  // Writing a number as text costs more than drawing it, so the threads share that too.
  private Flux<Chunk> encode(Flux<Batch> batches) {
    return batches.flatMapSequential(
        batch -> Mono.fromSupplier(() -> chunk(batch)).subscribeOn(Schedulers.parallel()),
        Math.min(2 * options.threads(), MAX_ENCODERS),
        1);
  }

  private Chunk chunk(Batch batch) {
    byte[] room = new byte[encoder.room(batch)];
    return new Chunk(batch.size(), room, encoder.encode(batch, room));
  }

  private void copy(Iterator<Chunk> chunks, OutputStream sink, Destination destination)
      throws IOException {
    Chunk chunk =
        chunks.hasNext() ? chunks.next() : null; // a stream that fails at once writes no header
    sink.write(encoder.header());
    boolean endless = options.limit().isEmpty();
    // A bar would garble rows on the screen.
    boolean showProgress = !(destination.isStandard() && terminal.outIsScreen());
    long written = 0;
    for (; chunk != null; chunk = chunks.hasNext() ? chunks.next() : null) {
      sink.write(chunk.bytes(), 0, chunk.length());
      written += chunk.samples();
      if (endless) {
        destination.commit(false); // an interrupt is its only end, and must keep the samples
      } else if (showProgress && terminal.progressDue()) {
        terminal.progress(
            (double) written / options.limit().orElseThrow(),
            String.format(Locale.ROOT, "%,d samples", written));
      }
    }
    sink.write(encoder.trailer());
    destination.commit(false);
  }
}
