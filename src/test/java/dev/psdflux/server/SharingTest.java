package dev.psdflux.server;

import static dev.psdflux.server.Servers.SLOW_PROBLEM;
import static dev.psdflux.server.Servers.await;
import static dev.psdflux.server.Servers.metric;
import static dev.psdflux.server.Servers.post;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.psdflux.io.modelfile.SavedFits;
import java.net.Socket;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** How clients share fits, quotas and the server's patience, and lend it their densities. */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class SharingTest {
  private static final String OPEN_SLOW = "{'type':'open','problem':'" + SLOW_PROBLEM + "'}";
  private static final String OPEN_REMOTE =
      "{'type':'open','limit':1000,'problem':{'variables':{'x':[null,null]},'where':'x < 3','density':{'remote':true},'fit':{'maxEvaluations':3000}}}";

  @TempDir Path folder;

  @Test
  void identicalProblemsShareAFitThatEndsWithItsLastClient() throws Exception {
    try (StreamServer server = Servers.start(folder, "limits: {concurrentFits: 1}")) {
      try (SocketClient first = new SocketClient(server).say(OPEN_SLOW)) {
        first.expect("progress");
        try (Socket second = RawSockets.post(server.url(), SLOW_PROBLEM)) {
          assertThat(post(server.url(), SavedFits.PROBLEM).status()).isEqualTo(503);
          Thread.sleep(1000);
          assertThat(second.getInputStream().available()).as("bytes of a refusal").isZero();
        }
        assertThat(metric(server.url(), "psdflux_fits_running")).isOne();
      }
      await(() -> metric(server.url(), "psdflux_fits_seconds_count{outcome=\"cancelled\"}") == 1);
      assertThat(post(server.url(), SavedFits.PROBLEM).json())
          .isEqualTo(post(server.url(), SavedFits.PROBLEM).json());
      await(() -> metric(server.url(), "psdflux_fits_seconds_count") > 1);
      assertThat(metric(server.url(), "psdflux_fits_seconds_count")).isEqualTo(2);
    }
  }

  @Test
  void aFitHoldsNoInboundQuota() throws Exception {
    try (StreamServer server = Servers.start(folder, "");
        SocketClient client = new SocketClient(server).say(OPEN_SLOW);
        Socket posted = RawSockets.post(server.url(), SLOW_PROBLEM.replace("1e5", "2e5"))) {
      client.expect("progress");
      await(() -> metric(server.url(), "psdflux_fits_running") == 2);
      await(() -> metric(server.url(), "psdflux_inbound_") == 0);
      assertThat(metric(server.url(), "psdflux_fits_running")).isEqualTo(2);
      assertThat(posted.getInputStream().available()).isZero();
    }
  }

  @Test
  void aFitPastItsTimeIsTooLarge() throws Exception {
    try (StreamServer server = Servers.start(folder, "limits: {fitSeconds: 1}")) {
      assertThat(post(server.url(), SLOW_PROBLEM).text()).contains("too-large", "limit of 1 s");
    }
  }

  @ParameterizedTest
  @CsvSource({"connections", "activeStreams"})
  void aClientPastAQuotaIsToldBusy(String limit) throws Exception {
    try (StreamServer server = Servers.start(folder, "limits: {" + limit + ": 1}");
        SocketClient first =
            new SocketClient(server).say("{'type':'open','model':'m','credit':1}");
        Socket stalled =
            limit.equals("connections")
                ? null
                : RawSockets.open(server.url(), "{'type':'open','model':'m'}")) {
      first.expect("ready");
      first.expect("samples");
      await(() -> stalled == null || metric(server.url(), "psdflux_streams_active") == 1);
      try (SocketClient second = new SocketClient(server)) {
        if (limit.equals("activeStreams")) {
          second.say("{'type':'open','model':'m'}").expect("ready");
        }
        assertThat(second.expect("error").get("code").asText()).isEqualTo("busy");
        assertThat(second.closeStatus.get()).isEqualTo(1013);
      }
      assertThat(first.say("{'type':'request','n':1}").expect("samples").get("start").asInt())
          .isOne();
    }
  }

  @Test
  void aSilentPeerIsDroppedAndAPausedOneIsNot() throws Exception {
    String open = "{'type':'open','model':'m','credit':0}";
    try (StreamServer server =
            Servers.start(folder, "limits: {pingSeconds: 1, silenceSeconds: 4}");
        SocketClient paused = new SocketClient(server).say(open);
        Socket silent = RawSockets.open(server.url(), open)) {
      assertThat(silent.getInputStream().readAllBytes()).containsSequence(0x89, 0);
      paused.expect("ready");
      assertThat(paused.say("{'type':'request','n':1}").expect("samples").get("values")).hasSize(1);
    }
  }

  @Test
  void aClientCanLendItsDensity() throws Exception {
    try (StreamServer server = Servers.start(folder, "");
        SocketClient client = new SocketClient(server).say(OPEN_REMOTE)) {
      JsonNode message = client.next();
      for (; message.has("points"); message = client.next()) {
        List<Double> values = new ArrayList<>();
        message
            .get("points")
            .forEach(
                x -> values.add(x.get(0).asDouble() > 0 ? Math.exp(-x.get(0).asDouble()) : null));
        client.say("{'type':'values','id':" + message.get("id") + ",'values':" + values + "}");
      }
      assertThat(message.at("/report/logIntegral").asDouble()).isBetween(-0.056, -0.046);
      assertThat(Arrays.stream(client.samples()).boxed()).hasSize(1000).allMatch(x -> x < 3);
      String samples =
          server.url()
              + "/v1/models/"
              + message.get("model").asText()
              + "/samples?n=1&correct=reject";
      assertThat(Servers.get(samples).text()).contains("needs the true density");
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          'id':7,'values':[1] | answer no open evaluate
          'id':1,'values':[1] | but 1 values came back
          'id':1,'values':['a'] | must be a number or null
          """)
  void aWrongAnswerEndsTheFit(String answer, String words) throws Exception {
    try (StreamServer server = Servers.start(folder, "");
        SocketClient client = new SocketClient(server).say(OPEN_REMOTE)) {
      client.expect("evaluate");
      assertThat(
              client
                  .say("{'type':'values'," + answer + "}")
                  .expect("error")
                  .get("message")
                  .asText())
          .contains(words);
      await(() -> metric(server.url(), "psdflux_fits_running") == 0);
    }
  }

  @Test
  void aClientThatLeavesWithAQuestionOpenEndsItsFit() throws Exception {
    try (StreamServer server = Servers.start(folder, "")) {
      try (SocketClient client = new SocketClient(server).say(OPEN_REMOTE)) {
        client.expect("evaluate");
        assertThat(metric(server.url(), "psdflux_fits_running")).isOne();
      }
      await(() -> metric(server.url(), "psdflux_fits_running") == 0);
      assertThat(Servers.get(server.url() + "/v1/models").json().get("models")).hasSize(1);
    }
  }
}
