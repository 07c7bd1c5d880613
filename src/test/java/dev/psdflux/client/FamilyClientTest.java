package dev.psdflux.client;

import static dev.psdflux.server.Servers.await;
import static dev.psdflux.server.Servers.metric;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.psdflux.api.SampleOptions;
import dev.psdflux.io.output.ReportJson;
import dev.psdflux.server.Families;
import dev.psdflux.server.StreamServer;
import java.net.URI;
import java.util.Iterator;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Sinks;
import reactor.test.StepVerifier;

@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class FamilyClientTest {
  private static final SampleOptions ENDLESS = SampleOptions.ofSeed(4);

  private StreamServer server = Families.serve(0);
  private final PsdFluxClient client = PsdFluxClient.of(URI.create(server.url()));
  private final Sinks.Many<Map<String, Double>> inputs = Sinks.many().replay().latest();

  @AfterEach
  void stop() {
    server.close();
  }

  @Test
  void reportsAndSamplesAreTheLibrarys() {
    assertThat(ReportJson.text(client.report("f").block()))
        .isEqualTo(ReportJson.text(Families.MODEL.report()));
    assertThat(ReportJson.text(client.report("f", Map.of("m", 0.5)).block()))
        .isEqualTo(ReportJson.text(Families.MODEL.given(0.5).report()));
    assertThat(
            client
                .samples("f", Map.of("m", 0.5), ENDLESS.withLimit(99))
                .toStream()
                .mapToDouble(row -> row[0])
                .toArray())
        .isEqualTo(Families.samples(0.5, ENDLESS, 0, 99));
    assertThatThrownBy(client.batches("f", ENDLESS)::blockFirst).hasMessageContaining("m in [-1.0");
    assertThatThrownBy(client.batches("f", Map.of("m", Double.NaN), ENDLESS)::blockFirst)
        .hasMessageContaining("m in [-1.0");
    assertThatThrownBy(client.batchesFollowing("f", Flux.empty(), ENDLESS)::blockFirst)
        .hasMessageContaining("before their first values");
  }

  @Test
  void aRequestAfterAChangeFollowsItAndFailedInputsEndTheStream() throws Exception {
    StepVerifier.Step<GivenBatch> steps =
        StepVerifier.create(client.samplesFollowing("f", inputs.asFlux(), ENDLESS), 0);
    for (int step = 0; step < 50; step++) {
      int index = step;
      double m = step / 50.0;
      steps =
          steps
              .then(() -> inputs.tryEmitNext(Map.of("m", -1.0)))
              .then(() -> inputs.tryEmitNext(Map.of("m", m)))
              .thenRequest(1)
              .assertNext(sample -> assertThat(checked(sample, index)).isEqualTo(m));
    }
    steps
        .then(() -> inputs.tryEmitError(new IllegalStateException("no sensor")))
        .verifyErrorMessage("no sensor");
    await(() -> metric(server.url(), "psdflux_streams_ended_total") == 1);
  }

  @Test
  void aChangeThatWasNeverAnsweredHoldsAfterARestart() {
    inputs.tryEmitNext(Map.of("m", 0.0));
    Iterator<GivenBatch> batches =
        client
            .batchesFollowing("f", inputs.asFlux(), ENDLESS.withLimit(60_000))
            .toIterable(1)
            .iterator();
    long next = batches.next().batch().size();
    int port = URI.create(server.url()).getPort();
    server.close();
    inputs.tryEmitNext(Map.of("m", 1.0));
    server = Families.serve(port);
    double m = 0;
    while (batches.hasNext()) {
      GivenBatch batch = batches.next();
      m = checked(batch, next);
      next += batch.batch().size();
    }
    assertThat(next).isEqualTo(60_000);
    assertThat(m).isEqualTo(1);
  }

  /** Checks a batch against its index and its stated value, and returns that value. */
  private static double checked(GivenBatch part, long start) {
    double m = part.given().get("m");
    assertThat(part.batch().start()).isEqualTo(start);
    assertThat(part.batch().values())
        .isEqualTo(Families.samples(m, ENDLESS, start, part.batch().size()));
    return m;
  }
}
