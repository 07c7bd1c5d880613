package dev.psdflux.server;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.io.modelfile.SavedFits;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.server.catalog.Catalog;
import dev.psdflux.server.catalog.ServedModel;
import dev.psdflux.server.config.ServerConfig;
import dev.psdflux.server.config.ServerLimit;
import java.io.IOException;
import java.net.Socket;
import java.net.URI;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Semaphore;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import reactor.core.scheduler.Schedulers;

@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class StreamServerTest {
  private static final String LOOPBACK = "127.0.0.1";
  private static final Fitted FITTED = SavedFits.mixture(null);
  private static final StreamServer SERVER = StreamServer.start(onPort(0), Map.of("m", FITTED));
  private static final int PORT = URI.create(SERVER.url()).getPort();
  private static final String UPGRADE = RawSockets.UPGRADE;

  @AfterAll
  static void stop() {
    SERVER.close();
  }

  @ParameterizedTest
  @CsvSource({"json, 0", "f64, 0", "json, 4095", "f64, 4000000000000000001"})
  void samplesAreThoseOfTheLibrary(String format, long start) throws Exception {
    try (SocketClient client = new SocketClient(SERVER)) {
      client.say(
          "{'type':'open','model':'m','seed':-5,'limit':1e4,'credit':1,'format':'%s','start':%s}"
              .formatted(format, start));
      for (int count : new int[] {2, 4093, 1, 5903}) {
        client.say("{'type':'request','n':" + count + "}");
      }
      assertThat(client.expect("ready").get("seed").asLong()).isEqualTo(-5);
      SampleOptions options = SampleOptions.ofSeed(-5).withStart(start).withLimit(10_000);
      assertThat(client.samples()).isEqualTo(SavedFits.samples(FITTED, options.withThreads(2)));
      assertThat(client.closeStatus.get()).isEqualTo(1000);
    }
  }

  @Test
  void aProblemIsFittedAndItsStreamResumesByIdAndSeed() throws Exception {
    try (SocketClient first = new SocketClient(SERVER);
        SocketClient second = new SocketClient(SERVER)) {
      String padding = " ".repeat(200_000);
      first.say("{'type':'open','limit':10," + padding + "'problem':" + SavedFits.PROBLEM + "}");
      JsonNode ready = first.expect("ready");
      assertThat(ready.at("/report/status").asText()).isEqualTo("converged");
      second.say(
          "{'type':'open','model':%s,'seed':%s,'start':4,'limit':6}"
              .formatted(ready.get("model"), ready.get("seed")));
      assertThat(second.expect("ready")).isEqualTo(ready);
      assertThat(second.samples()).isEqualTo(Arrays.copyOfRange(first.samples(), 8, 20));
    }
  }

  @Test
  void creditThatArrivesAfterTheEndLosesNoSamples() throws Exception {
    try (SocketClient client = new SocketClient(SERVER)) {
      client.reading = false;
      client.say("{'type':'open','model':'m','limit':2e4,'credit':2e4,'format':'f64'}");
      client.expect("ready");
      for (int i = 0; i < 30; i++) {
        Thread.sleep(10);
        client.say("{'type':'request','n':1}");
      }
      client.socket.request(Long.MAX_VALUE);
      assertThat(client.samples()).hasSize(40_000);
      assertThat(client.closeStatus.get()).isEqualTo(1000);
    }
  }

  @Test
  void failuresGetACodeAndAStatus() throws Exception {
    assertFails(new SocketClient(SERVER).say("{'type':'open','model':'n'}"), "unknown-model", 1008);
    assertFails(new SocketClient(SERVER).say("{'type':'open','problem':{}}"), "bad-problem", 1008);
    String corrected = "{'type':'open','model':'m','correct':'reject'}";
    assertFails(new SocketClient(SERVER).say(corrected), "bad-request", 1008);
    SocketClient binary = new SocketClient(SERVER);
    binary.socket.sendBinary(ByteBuffer.allocate(3), true);
    assertFails(binary, "bad-request", 1008);
    SocketClient talkative = new SocketClient(SERVER);
    talkative.socket.sendText(
        " ".repeat((int) ServerConfig.DEFAULT.limit(ServerLimit.MESSAGE_BYTES) + 1), true);
    assertFails(talkative, "too-large", 1009);
  }

  @Test
  void aFrameThatOnlyClaimsToBeHugeIsRefusedAtOnce() throws IOException {
    try (Socket socket = request("/v1/stream", "Host: localhost\r\n" + UPGRADE)) {
      assertThat(status(socket)).isEqualTo(101);
      socket.getOutputStream().write(new byte[] {(byte) 0x81, -1, 0, 0, 0, 1, 0, 0, 0, 0});
      assertThat(new String(socket.getInputStream().readAllBytes(), ISO_8859_1))
          .contains("\"code\":\"too-large\"")
          .endsWith("\3\u00f1too-large");
    }
  }

  @Test
  void leavingCancelsTheFit() throws Exception {
    ScriptedModels models = new ScriptedModels();
    try (StreamServer server = new StreamServer(onPort(0), Map.of(), real -> models)) {
      try (SocketClient client = new SocketClient(server)) {
        client.say("{'type':'open','problem':'variables: {}'}").expect("progress");
        assertThat(models.problem).isEqualTo("variables: {}");
        assertThat(models.cancelled.getCount()).isOne();
      }
      models.cancelled.await();
    }
  }

  @Test
  void aLongReportArrivesWholeAndStoppingClosesWith1001() throws Exception {
    ScriptedModels models = new ScriptedModels();
    String warning = "é".repeat(100_000);
    models.report = SavedFits.mixture(null, warning).report();
    StreamServer server = new StreamServer(onPort(0), Map.of(), real -> models);
    try (SocketClient client = new SocketClient(server)) {
      try (server) {
        JsonNode ready = client.say("{'type':'open','model':'m','credit':0}").expect("ready");
        assertThat(ready.at("/report/warnings/0").asText()).isEqualTo(warning);
      }
      assertThat(client.closeStatus.get()).isEqualTo(1001);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "/healthz, localhost:80, , 200",
    "/healthz?probe=1, [::1]:80, , 200",
    "/healthz, other.example, , 403",
    "/healthz, 127.0.0.1.other.example, , 403",
    "/absent, localhost, , 404",
    "/v1/stream, 127.0.0.1:80, , 101",
    "/v1/stream, localhost:80, http://localhost:80, 101",
    "/v1/stream, localhost:80, http://localhost:81, 403",
    "/v1/stream, localhost:80, http://other.example, 403",
    "/v1/stream, localhost:80, null, 403",
    "/v1/stream, other.example, http://other.example, 403"
  })
  void foreignHostsAndOriginsAreRefused(String path, String host, String origin, int status)
      throws IOException {
    String headers =
        "Host: " + host + "\r\n" + (origin == null ? "" : "Origin: " + origin + "\r\n");
    try (Socket socket = request(path, headers + (path.equals("/v1/stream") ? UPGRADE : ""))) {
      assertThat(status(socket)).isEqualTo(status);
    }
  }

  @Test
  void healthTellsOfStuckThreadsAndOfTheirRecovery() throws InterruptedException {
    Semaphore gate = new Semaphore(0);
    try {
      for (int i = 0; i < Schedulers.DEFAULT_POOL_SIZE; i++) {
        Schedulers.parallel().schedule(gate::acquireUninterruptibly);
      }
      Servers.await(() -> Servers.get(SERVER.url() + "/healthz").status() == 503);
    } finally {
      gate.release(Schedulers.DEFAULT_POOL_SIZE);
    }
    Servers.await(() -> Servers.get(SERVER.url() + "/healthz").status() == 200);
  }

  @Test
  void aTakenPortIsNamed() {
    assertThatThrownBy(() -> StreamServer.start(onPort(PORT), Map.of()))
        .hasMessageContaining("cannot listen on port " + PORT);
  }

  @Test
  void theModelUnusedForLongestIsForgotten() {
    Catalog models = new Catalog(ServerConfig.DEFAULT, Map.of());
    List<String> ids =
        IntStream.range(0, (int) ServerConfig.DEFAULT.limit(ServerLimit.CACHED_MODELS))
            .mapToObj(i -> models.keep(SavedFits.mixture(null, "number " + i)).id())
            .toList();
    ServedModel used = models.find(ids.get(0));
    models.keep(FITTED);
    assertThat(models.find(ids.get(0))).isSameAs(used);
    assertThatThrownBy(() -> models.find(ids.get(1))).hasMessageContaining("no model");
  }

  private static ServerConfig onPort(int port) {
    return ServerConfig.DEFAULT.with(LOOPBACK, port, Optional.empty(), Optional.empty());
  }

  private static void assertFails(SocketClient client, String code, int status) throws Exception {
    try (client) {
      assertThat(client.expect("error").get("code").asText()).isEqualTo(code);
      assertThat(client.closeStatus.get()).isEqualTo(status);
    }
  }

  private static Socket request(String path, String headers) throws IOException {
    Socket socket = new Socket(LOOPBACK, PORT);
    String request = "GET " + path + " HTTP/1.1\r\n" + headers + "\r\n";
    socket.getOutputStream().write(request.getBytes(ISO_8859_1));
    return socket;
  }

  private static int status(Socket socket) throws IOException {
    return Integer.parseInt(new String(socket.getInputStream().readNBytes(12), 9, 3, ISO_8859_1));
  }
}
