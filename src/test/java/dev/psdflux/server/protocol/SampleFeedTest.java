package dev.psdflux.server.protocol;

import static org.assertj.core.api.Assertions.assertThat;

import dev.psdflux.api.Batch;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.io.modelfile.SavedFits;
import dev.psdflux.server.config.ServerConfig;
import dev.psdflux.server.config.ServerLimit;
import dev.psdflux.server.quota.Quota;
import dev.psdflux.server.quota.SpareBatches;
import dev.psdflux.server.quota.Usage;
import java.util.ArrayDeque;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import reactor.core.publisher.Flux;

/** Credit, small frames and dropped batches in any order, with no socket and no thread. */
class SampleFeedTest {
  @Property(seed = "1", tries = 200)
  void everySampleComesOnceAndInOrder(@ForAll long seed) {
    Random random = new Random(seed);
    int block = 1024 << random.nextInt(3);
    long limit = 1 + random.nextInt(30_000);
    long start = random.nextBoolean() ? random.nextInt(10_000) : Long.MAX_VALUE - limit + 1;
    SampleOptions options = SampleOptions.ofSeed(0).withStart(start).withLimit(limit);
    Usage usage = new Usage(ServerConfig.DEFAULT);
    long slots = ServerConfig.DEFAULT.limit(ServerLimit.ACTIVE_STREAMS);
    Quota.Share others = usage.streams.share();
    SpareBatches spares = new SpareBatches(random.nextBoolean() ? 0 : 1 << 20);
    Queue<Runnable> tasks = new ArrayDeque<>();
    SampleFeed feed =
        new SampleFeed(
            new ClientMessage.Open(null, "m", options, 1, ClientMessage.Format.F64, Map.of()),
            usage.streams.share(),
            rows -> {});
    Backlog backlog = new Backlog(asked -> indices(asked, block), options, spares, tasks::add);
    feed.connect(backlog, 1);
    long granted = 1;
    long received = 0;
    while (!feed.finished()) {
      for (boolean moved = true; moved; ) {
        Frame frame = feed.poll(true);
        moved = frame != null || !tasks.isEmpty();
        if (frame instanceof Frame.Binary binary) {
          double[] values = SavedFits.doubles(Payloads.of(binary), Long.BYTES);
          long first = start + received;
          assertThat(values)
              .isEqualTo(
                  IntStream.range(0, values.length)
                      .mapToDouble(i -> (first + i) % 100_003)
                      .toArray());
          received += values.length;
        }
        Optional.ofNullable(tasks.poll()).ifPresent(Runnable::run);
      }
      assertThat(received).isEqualTo(Math.min(granted, limit));
      if (!feed.finished()) {
        assertThat(backlog.head()).as("a waiting stream's batch").isNull();
        assertThat(others.tryHold(slots)).as("its slot is free").isTrue();
      }
      others.hold(random.nextBoolean() || feed.finished() ? 0 : slots);
      int more = 1 + random.nextInt(1 << random.nextInt(15));
      granted += more;
      feed.grant(more);
    }
  }

  /** A stream in blocks of this size, whose values tell their indices. */
  private static Flux<Batch> indices(SampleOptions options, int block) {
    return Flux.generate(
        () -> 0L,
        (done, sink) -> {
          long from = options.start() + done;
          int rows = (int) Math.min(block - from % block, options.limit().orElseThrow() - done);
          sink.next(
              new SavedFits.Rows(
                  from,
                  rows,
                  1,
                  IntStream.range(0, rows).mapToDouble(i -> (from + i) % 100_003).toArray()));
          if (done + rows == options.limit().orElseThrow()) {
            sink.complete();
          }
          return done + rows;
        });
  }
}
