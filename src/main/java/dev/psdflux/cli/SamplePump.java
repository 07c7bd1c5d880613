package dev.psdflux.cli;

import dev.psdflux.api.SampleOptions;
import dev.psdflux.io.output.EncodedBlocks;
import dev.psdflux.io.output.SampleEncoder;
import dev.psdflux.sample.stream.SampleReader;
import dev.psdflux.sample.stream.SampleStreams;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Locale;

/** Writes a stream to its destination, and shows the progress. */
final class SamplePump {
  private final SampleEncoder encoder;
  private final SampleOptions options;
  private final Terminal terminal;

  SamplePump(SampleEncoder encoder, SampleOptions options, Terminal terminal) {
    this.encoder = encoder;
    this.options = options;
    this.terminal = terminal;
  }

  void drain(SampleReader reader, Destination destination) {
    boolean oneBlock = options.limit().orElse(Long.MAX_VALUE) <= reader.blockRows();
    int threads = oneBlock ? 1 : SampleStreams.usefulThreads(options.threads());
    try (EncodedBlocks blocks = new EncodedBlocks(reader, encoder, threads)) {
      destination.write(sink -> copy(blocks, sink, destination));
    } finally {
      terminal.endProgress();
    }
  }

  private void copy(EncodedBlocks blocks, OutputStream sink, Destination destination)
      throws IOException {
    EncodedBlocks.Chunk chunk = blocks.next(); // a stream that fails at once writes no header
    sink.write(encoder.header());
    boolean endless = options.limit().isEmpty();
    // A bar would garble rows on the screen.
    boolean showProgress = !(destination.isStandard() && terminal.outIsScreen());
    long written = 0;
    for (; chunk != null; chunk = blocks.next()) {
      sink.write(chunk.bytes, 0, chunk.length);
      written += chunk.samples;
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
