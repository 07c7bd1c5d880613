package dev.psdflux.cli;

import dev.psdflux.api.Batch;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.io.output.SampleEncoder;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Iterator;
import java.util.Locale;
import java.util.stream.Stream;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Encodes batches and writes them in order, holding only a few at a time. */
final class SamplePump {
  private static final int QUEUED_CHUNKS = 8;
  private static final int MAX_ENCODERS = 16;

  private record Chunk(int samples, byte[] bytes) {}

  private final SampleEncoder encoder;
  private final SampleOptions options;
  private final Terminal terminal;

  SamplePump(SampleEncoder encoder, SampleOptions options, Terminal terminal) {
    this.encoder = encoder;
    this.options = options;
    this.terminal = terminal;
  }

  void drain(Flux<Batch> batches, Destination destination) {
    try (Stream<Chunk> chunks = encode(batches).toStream(QUEUED_CHUNKS)) {
      destination.write(sink -> copy(chunks.iterator(), sink, destination));
    } finally {
      terminal.endProgress();
    }
  }

  // Writing a number as text costs more than drawing it, so the threads share that too.
  private Flux<Chunk> encode(Flux<Batch> batches) {
    if (options.threads() == 1) {
      return batches.map(this::chunk);
    }
    return batches.flatMapSequential(
        batch -> Mono.fromSupplier(() -> chunk(batch)).subscribeOn(Schedulers.parallel()),
        Math.min(2 * options.threads(), MAX_ENCODERS),
        1);
  }

  private Chunk chunk(Batch batch) {
    return new Chunk(batch.size(), encoder.encode(batch));
  }

  private void copy(Iterator<Chunk> chunks, OutputStream sink, Destination destination)
      throws IOException {
    boolean more = chunks.hasNext(); // a stream that fails at once writes no header
    sink.write(encoder.header());
    boolean endless = options.limit().isEmpty();
    // A bar would garble rows on the screen.
    boolean showProgress = !(destination.isStandard() && terminal.outIsScreen());
    long written = 0;
    for (; more; more = chunks.hasNext()) {
      Chunk chunk = chunks.next();
      sink.write(chunk.bytes());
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
