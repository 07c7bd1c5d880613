package dev.psdflux.server.protocol;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.psdflux.api.SampleOptions;
import dev.psdflux.server.ScriptedModels;
import dev.psdflux.server.config.ServerConfig;
import dev.psdflux.server.quota.Usage;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;
import reactor.test.subscriber.TestSubscriber;

/** The protocol with no socket and no thread, so that "nothing more is sent" can be asserted. */
class StreamSessionTest {
  private static final Frame NORMAL_CLOSE = new Frame.Close(1000, "complete");

  private static final class Peer {
    final ScriptedModels models = new ScriptedModels();
    final Queue<Runnable> tasks = new ArrayDeque<>();
    final Scheduler scheduler = Schedulers.fromExecutor(tasks::add, true);
    final StreamSession session =
        new StreamSession(
            models,
            new Usage(ServerConfig.DEFAULT),
            scheduler,
            scheduler::schedule,
            scheduler,
            scheduler);
    final TestSubscriber<Frame> socket;

    Peer(long framesTaken) {
      socket = TestSubscriber.builder().initialRequest(framesTaken).build();
      session.frames().subscribe(socket);
    }

    Peer say(String json) {
      session.receive(json.replace('\'', '"').getBytes(UTF_8)).subscribe();
      return settle();
    }

    Peer settle() {
      while (!tasks.isEmpty()) {
        tasks.remove().run();
      }
      return this;
    }

    List<Frame> frames() {
      return socket.getReceivedOnNext();
    }

    String text(int fromEnd) {
      return new String(((Frame.Text) frames().get(frames().size() - fromEnd)).payload(), UTF_8);
    }

    /** Counts the samples, and checks that their frames are small and leave no gap. */
    long samplesFrom(long start) {
      long next = start;
      for (Frame frame : frames()) {
        if (frame instanceof Frame.Binary binary) {
          ByteBuffer bytes = ByteBuffer.wrap(Payloads.of(binary)).order(ByteOrder.LITTLE_ENDIAN);
          assertThat(bytes.limit()).isBetween(24, 65_532);
          assertThat(bytes.getLong()).isEqualTo(next);
          next += bytes.remaining() / 16;
        } else if (frame instanceof Frame.Text text) {
          String json = new String(text.payload(), UTF_8);
          if (json.startsWith("{\"type\":\"samples\"")) {
            assertThat(json).hasSizeLessThan(65_533).contains("\"start\":" + next + ",");
            next += json.chars().filter(c -> c == '[').count() - 1;
          }
        }
      }
      return next - start;
    }
  }

  @Property(seed = "1", tries = 40)
  void exactlyTheCreditIsSent(
      @ForAll @Size(max = 5) List<@IntRange(min = 1, max = 6000) Integer> grants,
      @ForAll @IntRange(max = 15_000) int limit,
      @ForAll boolean binary) {
    String format = binary ? "f64" : "json";
    Peer peer = new Peer(Long.MAX_VALUE);
    peer.say(
        "{'type':'open','model':'m','credit':0,'start':7,'limit':%s,'format':'%s'}"
            .formatted(limit, format));
    assertThat(peer.models.batchesDrawn).hasValue(0);
    long granted = 0;
    for (int grant : grants) {
      granted += grant;
      peer.say("{'type':'request','n':" + grant + "}");
      assertThat(peer.samplesFrom(7)).isEqualTo(Math.min(granted, limit));
    }
    assertThat(peer.frames().contains(NORMAL_CLOSE)).isEqualTo(granted >= limit);
  }

  @Example
  void creditThatOverflowsStaysUnbounded() {
    Peer peer = new Peer(0).say("{'type':'open','model':'m','credit':5,'limit':2e4,'seed':null}");
    peer.say("{'type':'request','n':9223372036854775807}");
    peer.say("{'type':'request','n':9223372036854775807}");
    peer.socket.request(Long.MAX_VALUE);
    assertThat(peer.settle().samplesFrom(0)).isEqualTo(20_000);
    assertThat(peer.text(2)).isEqualTo("{\"type\":\"complete\"}");
    assertThat(peer.frames()).endsWith(NORMAL_CLOSE);
  }

  @Example
  void longNumbersMayBeStringsAndNMeansLimit() {
    Peer peer =
        new Peer(100)
            .say(
                "{'type':'open','model':'m','seed':'-9223372036854775807','start':'9007199254740993','n':'3','credit':'0'}")
            .say("{'type':'request','n':'5'}");
    assertThat(peer.models.options.seed()).isEqualTo(-Long.MAX_VALUE);
    assertThat(peer.samplesFrom((1L << 53) + 1)).isEqualTo(3);
    assertThat(peer.frames()).endsWith(NORMAL_CLOSE);
  }

  @Example
  void aStalledClientHoldsAFewBatchesUntilItLeaves() {
    Peer peer = new Peer(2).say("{'type':'open','model':'m','format':'f64','correct':'reject'}");
    assertThat(peer.frames()).hasSize(2);
    assertThat(peer.models.batchesDrawn).hasValue(Backlog.BATCHES_HELD);
    assertThat(peer.models.options.correction()).isEqualTo(SampleOptions.Correction.REJECT);
    peer.socket.cancel();
    assertThat(peer.models.cancelled.getCount()).isZero();
  }

  @Example
  void aFitGetsTheProblemAsTypedAndReportsOnlyItsLatestProgress() {
    String problem = "{ \"b\": [1.10, {\"é}\": null}],\n \"a\": 1e400 }";
    Peer peer = new Peer(100).say("{'type':'open','problem':" + problem + ",'seed':1}");
    assertThat(peer.models.problem).isEqualTo(problem);
    assertThat(peer.frames()).hasSize(1);
    assertThat(peer.text(1)).contains("\"type\":\"progress\"", "\"evaluations\":1000");
  }

  @Example
  void aFailingStreamSendsItsGoodSamplesAndThenTheError() {
    Peer peer = new Peer(100);
    peer.models.batchesBeforeFailure = 2;
    peer.say("{'type':'open','model':'m','format':'f64'}");
    assertThat(peer.samplesFrom(0)).isEqualTo(2 * ScriptedModels.ROWS);
    assertThat(peer.frames()).endsWith(new Frame.Close(1011, "internal"));
  }

  @Example
  void wrongMessagesGetBadRequest() {
    String open = "{'type':'open','model':'m','credit':0";
    String[][] cases = {
      {"not JSON", "{'type':"},
      {"JSON object", "[]"},
      {"JSON object", ""},
      {"nothing after", open + "} {}"},
      {"type must be", "{}"},
      {"before request", "{'type':'request','n':1}"},
      {"exactly one", "{'type':'open'}"},
      {"exactly one", open + ",'problem':{}}"},
      {"twice", open + ",'credit':1}"},
      {"unknown key", open + ",'limti':1}"},
      {"start must be", open + ",'start':-1}"},
      {"limit must be", open + ",'limit':1.5}"},
      {"seed must be", open + ",'seed':'one'}"},
      {"differ", open + ",'n':1,'limit':2}"},
      {"seed must be", open + ",'seed':1e30}"},
      {"json, f64", open + ",'format':'csv'}"},
      {"one stream", open + "}", open + "}"},
      {"n must be", open + "}", "{'type':'request','n':0}"},
      {"request needs", open + "}", "{'type':'request'}"},
    };
    for (String[] script : cases) {
      Peer peer = new Peer(100);
      List.of(script).subList(1, script.length).forEach(peer::say);
      assertThat(peer.text(2)).contains("\"code\":\"bad-request\"", script[0]);
      assertThat(peer.frames()).endsWith(new Frame.Close(1008, "bad-request"));
      assertThat(peer.socket.isTerminatedComplete()).isTrue();
    }
    Peer deep = new Peer(100).say("{'type':'open','problem':" + "[".repeat(100_000));
    assertThat(deep.frames()).endsWith(new Frame.Close(1009, "too-large"));
  }
}
