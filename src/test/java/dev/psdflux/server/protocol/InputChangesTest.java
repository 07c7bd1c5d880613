package dev.psdflux.server.protocol;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.psdflux.api.Batch;
import dev.psdflux.api.FitProgress;
import dev.psdflux.api.Input;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.io.modelfile.SavedFits;
import dev.psdflux.mixture.Report;
import dev.psdflux.server.catalog.Models;
import dev.psdflux.server.catalog.ServedModel;
import dev.psdflux.server.catalog.Submission;
import dev.psdflux.server.config.ServerConfig;
import dev.psdflux.server.quota.Usage;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.Random;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;
import reactor.test.subscriber.TestSubscriber;

/** Changes, credit, late draws and a stalled socket in any order, with no socket and no thread. */
class InputChangesTest {
  private static final ObjectMapper JSON = new ObjectMapper();
  private static final int INDICES = 1_000_000;
  private static final int BLOCK = 700;

  /** A client of a family whose sample i at the value m is m * INDICES + i. */
  private static final class Peer implements Models {
    final Queue<Runnable> tasks = new ArrayDeque<>();
    final Queue<Runnable> draws = new ArrayDeque<>();
    final Scheduler scheduler = Schedulers.fromExecutor(tasks::add, true);
    final StreamSession session =
        new StreamSession(
            this,
            new Usage(ServerConfig.DEFAULT),
            scheduler,
            scheduler::schedule,
            scheduler,
            scheduler);
    final TestSubscriber<Frame> socket =
        TestSubscriber.builder().initialRequest(StreamSession.WINDOW).build();
    int read;
    long next;
    long received;
    double value;
    int answers;
    String last = "";

    Peer(String options) {
      session.frames().subscribe(socket);
      say("{'type':'open','model':'f','format':'f64','given':{'m':0}," + options + "}");
    }

    @Override
    public Mono<ServedModel> find(String id) {
      return Mono.just(model(Map.of()));
    }

    @Override
    public Mono<ServedModel> fit(
        Submission text, Consumer<FitProgress> progress, Function<double[][], double[]> client) {
      return Mono.never();
    }

    private ServedModel model(Map<String, Double> given) {
      List<Input> inputs = List.of(new Input("m", 0, 1e6));
      Report report =
          new Report(true, List.of("x"), 0, 0, 0, 1, 1, List.of(), Map.of(), inputs, given, null);
      return new ServedModel(
          "f",
          report,
          any -> List.of("x"),
          null,
          null,
          Optional::empty,
          at -> model(Map.of("m", at[0])),
          this::batches);
    }

    private Flux<Batch> batches(double[] values, SampleOptions options) {
      long end = options.start() + options.limit().orElse(INDICES);
      return Flux.range(0, (int) (end - options.start() + BLOCK - 1) / BLOCK)
          .<Batch>map(
              block -> {
                long from = options.start() + (long) block * BLOCK;
                int rows = (int) Math.min(BLOCK, end - from);
                return new SavedFits.Rows(from, rows, 1, expected(values[0], from, rows));
              })
          .subscribeOn(Schedulers.fromExecutor(draws::add, true));
    }

    void say(String json) {
      session.receive(json.replace('\'', '"').getBytes(UTF_8)).subscribe();
      drain(tasks);
    }

    void give(int m, String more) {
      say("{'type':'given','values':{'m':" + m + "}" + more + "}");
    }

    /** Reads and checks one frame, if there is one. */
    boolean readFrame() throws IOException {
      List<Frame> frames = socket.getReceivedOnNext();
      if (read == frames.size()) {
        return false;
      }
      Frame frame = frames.get(read++);
      if (frame instanceof Frame.Binary binary) {
        double[] rows = SavedFits.doubles(Payloads.of(binary), Long.BYTES);
        assertThat(ByteBuffer.wrap(Payloads.of(binary)).order(ByteOrder.LITTLE_ENDIAN).getLong())
            .isEqualTo(next);
        assertThat(rows).isEqualTo(expected(value, next, rows.length));
        next += rows.length;
        received += rows.length;
      } else if (frame instanceof Frame.Text text) {
        JsonNode message = JSON.readTree(text.payload());
        last = message.toString();
        if (message.get("type").asText().equals("given")) {
          answers++;
          assertThat(message.get("start").asLong()).isLessThanOrEqualTo(next);
          next = message.get("start").asLong();
          value = message.at("/values/m").asDouble();
        }
      }
      socket.request(1);
      drain(tasks);
      return true;
    }

    void settle() throws IOException {
      while (readFrame() || !draws.isEmpty() || !tasks.isEmpty()) {
        drain(draws);
        drain(tasks);
      }
    }
  }

  @Property(seed = "1", tries = 150)
  void everySampleIsTheOneForItsIndexAndTheLastAnswer(@ForAll long seed) throws IOException {
    Random random = new Random(seed);
    int limit = 1 + random.nextInt(20_000);
    Peer peer = new Peer("'credit':0,'limit':" + limit);
    long granted = 0;
    int asked = 0;
    for (int step = 0; step < 60; step++) {
      switch (random.nextInt(5)) {
        case 0 -> peer.give(++asked, "");
        case 1 -> {
          int more = 1 + random.nextInt(1 << random.nextInt(13));
          granted += more;
          peer.say("{'type':'request','n':" + more + "}");
        }
        case 2 -> drain(peer.draws);
        default -> peer.readFrame();
      }
    }
    peer.settle();
    assertThat(peer.received).isEqualTo(Math.min(granted, limit)).isEqualTo(peer.next);
    if (granted < limit) {
      assertThat(peer.answers).isEqualTo(asked);
      assertThat(peer.value).isEqualTo(asked);
    } else {
      assertThat(peer.last).contains("complete");
    }
  }

  @Test
  void aFloodStartsNoDrawsAndGetsFewAnswers() throws IOException {
    Peer peer = new Peer("'credit':3000");
    int drawsBefore = peer.draws.size();
    for (int m = 1; m <= 2000; m++) {
      peer.give(m, "");
    }
    assertThat(peer.draws).hasSize(drawsBefore);
    peer.settle();
    assertThat(peer.answers).isEqualTo(InputChanges.MOST_WAITING);
    assertThat(peer.value).isEqualTo(2000);
    assertThat(peer.received).isEqualTo(3000);
  }

  @Test
  void aChangeMayGoBackButNotAhead() throws IOException {
    Peer peer = new Peer("'credit':90,'limit':100");
    peer.settle();
    peer.give(1, ",'start':10");
    peer.say("{'type':'request','n':500}");
    peer.settle();
    assertThat(peer.received).isEqualTo(180);
    assertThat(peer.next).isEqualTo(100);
    assertThat(peer.last).contains("complete");

    for (int start : new int[] {4, 6}) {
      Peer wrong = new Peer("'credit':0,'start':5");
      wrong.give(1, ",'start':" + start);
      wrong.settle();
      assertThat(wrong.last).contains("bad-request", "from 5 to 5");
    }
  }

  private static double[] expected(double value, long from, int rows) {
    return IntStream.range(0, rows).mapToDouble(row -> value * INDICES + from + row).toArray();
  }

  private static void drain(Queue<Runnable> tasks) {
    while (!tasks.isEmpty()) {
      tasks.remove().run();
    }
  }
}
