package dev.psdflux.server;

import static dev.psdflux.server.Servers.await;
import static dev.psdflux.server.Servers.call;
import static dev.psdflux.server.Servers.get;
import static dev.psdflux.server.Servers.metric;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.psdflux.io.modelfile.ModelFile;
import dev.psdflux.io.modelfile.SavedFits;
import dev.psdflux.server.RawHttp.Reply;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** What an HTTP client can make the server hold, and for how long. */
@Timeout(value = 30, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class HttpBoundsTest {
  private static final String POST = "POST /v1/models HTTP/1.1|Host: localhost|";
  private static final String RESPONSE_BYTES = "psdflux_http_response_bytes";
  // More than the kernel takes for a client that does not read.
  private static final byte[] LARGE_FILE =
      ModelFile.encode(
          SavedFits.mixture(
              null, Collections.nCopies(100, "w".repeat(60_000)).toArray(String[]::new)));

  @TempDir Path folder;
  private final List<RawHttp> clients = new ArrayList<>();

  @AfterEach
  void leave() throws IOException {
    for (RawHttp client : clients) {
      client.close();
    }
  }

  @Test
  void pipelinedRequestsAreAnsweredInOrderWhateverTheirBodies() throws IOException {
    try (StreamServer server = Servers.start(folder, "")) {
      RawHttp client =
          connect(
              server,
              RawHttp.get("/v1/models")
                  + (POST + "Content-Length: 4||a: 1")
                  + (POST + "Transfer-Encoding: chunked||4|b: 1|0||")
                  + "GET /v1/models/none HTTP/1.1|Host: localhost|Content-Length: 3||abc"
                  + RawHttp.get("/healthz").repeat(50));
      for (String words : List.of("damaged", "'a'", "'b'", "unknown-model")) {
        assertThat(client.reply().body()).contains(words);
      }
      for (int i = 0; i < 50; i++) {
        assertThat(client.reply().status()).isEqualTo(200);
      }
      client.send(POST + "Expect: 100-continue|Content-Length: 4||");
      assertThat(client.reply().status()).isEqualTo(100);
      client.send("c: 1");
      assertThat(client.reply().body()).contains("'c'");
    }
  }

  @Test
  void aLongPipelineIsCutShortAndNotQueued() throws IOException {
    try (StreamServer server = Servers.start(folder, "")) {
      // The first answer cannot end before the client reads, so all the rest would have to wait.
      String first = RawHttp.get("/v1/models/m/samples?n=5e5&format=f64");
      String all = connect(server, first + RawHttp.get("/healthz").repeat(20_000)).rest();
      assertThat(Pattern.compile("HTTP/1.1 200").matcher(all).results().count())
          .isBetween(2L, 500L);
    }
  }

  @Test
  void slowHeadersSlowBodiesAndUnreadAnswersHaveDeadlines() throws Exception {
    try (StreamServer server =
        Servers.start(folder, "limits: {silenceSeconds: 1, messageBytes: 8e6}")) {
      String file = upload(server) + "/file";
      RawHttp headers = connect(server, "GET /healthz HTTP/1.1|Host: localhost|Slow: ");
      RawHttp body = connect(server, POST + "Content-Length: 4000000||");
      RawHttp unwanted =
          connect(server, "PUT / HTTP/1.1|Host: localhost|Content-Length: 4000000||");
      RawHttp download = connect(server, RawHttp.get(file));
      RawHttp samples = connect(server, RawHttp.get("/v1/models/m/samples"));
      assertThat(trickle(headers).status()).isEqualTo(408);
      assertThat(trickle(body).body()).contains("did not arrive in time");
      assertThat(unwanted.reply().status()).isEqualTo(405);
      assertThat(unwanted.rest()).isEmpty();
      for (String gauge :
          List.of(RESPONSE_BYTES, "psdflux_streams_active", "psdflux_inbound_bytes")) {
        await(() -> metric(server.url(), gauge) == 0);
      }
      assertThatThrownBy(download::rest).hasMessageContaining("reset");
      assertThatThrownBy(samples::rest).hasMessageContaining("reset");
    }
  }

  @Test
  void stalledDownloadsShareTheFileAndStalledListingsAreRefusedPastTheQuota() throws Exception {
    try (StreamServer server = Servers.start(folder, "limits: {messageBytes: 8e6}")) {
      String file = upload(server) + "/file";
      for (int i = 0; i < 20; i++) {
        connect(server, RawHttp.get(file));
      }
      await(() -> metric(server.url(), RESPONSE_BYTES) == LARGE_FILE.length + 20 * 65_536);
      assertThat(get(server.url() + file).body()).isEqualTo(LARGE_FILE);
      assertThat(
              call("HEAD", server.url() + file, new byte[0])
                  .response()
                  .headers()
                  .firstValueAsLong("Content-Length"))
          .hasValue(LARGE_FILE.length);
      List<String> statuses = new ArrayList<>();
      for (int i = 0; i < 6; i++) {
        statuses.add(
            new String(
                connect(server, RawHttp.get("/v1/models")).socket.getInputStream().readNBytes(12),
                "UTF-8"));
      }
      assertThat(statuses).startsWith("HTTP/1.1 200").endsWith("HTTP/1.1 503");
      leave();
      await(() -> metric(server.url(), RESPONSE_BYTES) == 0);
    }
  }

  @Test
  void unfinishedHeadersShareAQuotaThatOrdinaryRequestsDoNotNeed() throws Exception {
    try (StreamServer server = Servers.start(folder, "")) {
      String heavy = "GET /healthz HTTP/1.1|Host: localhost|" + "a:b|".repeat(1500);
      for (int i = 0; i < 100; i++) {
        connect(server, heavy);
      }
      await(() -> clients.stream().anyMatch(HttpBoundsTest::isRefusedAsBusy));
      assertThat(metric(server.url(), "psdflux_http_request_bytes")).isBetween(1e6, 17e6);
      leave();
      await(() -> metric(server.url(), "psdflux_http_request_bytes") == 0);
    }
  }

  @Test
  void samplesGoOutInPieces() throws IOException {
    try (StreamServer server = RawHttp.scripted(folder, "", new ScriptedModels())) {
      String chunks =
          connect(
                  server,
                  "GET /v1/models/m/samples?n=6000 HTTP/1.1|Host: localhost|Connection: close||")
              .rest();
      assertThat(
              Pattern.compile("\r\n([0-9a-f]+)\r\n")
                  .matcher(chunks)
                  .results()
                  .map(size -> Integer.parseInt(size.group(1), 16)))
          .hasSizeGreaterThan(5)
          .allMatch(size -> size <= 65_536);
    }
  }

  @Test
  void aFitGivesBackItsBodysQuota() throws Exception {
    ScriptedModels models = new ScriptedModels();
    try (StreamServer server = RawHttp.scripted(folder, "", models)) {
      RawHttp client = connect(server, POST + "Content-Length: 1001||" + "a".repeat(1000));
      await(() -> metric(server.url(), "psdflux_inbound_bytes") == 1000);
      client.send("a");
      await(() -> metric(server.url(), "psdflux_inbound_bytes") == 0);
      assertThat(models.problem).hasSize(1001);
      assertThat(models.cancelled.getCount()).as("the fit still runs").isOne();
      client.close();
      models.cancelled.await();
    }
  }

  private static boolean isRefusedAsBusy(RawHttp client) {
    try {
      return client.socket.getInputStream().available() > 0
          && client.reply().body().contains("busy");
    } catch (IOException reset) {
      return false;
    }
  }

  private static Reply trickle(RawHttp client) throws Exception {
    while (client.socket.getInputStream().available() == 0) {
      client.send("a");
      Thread.sleep(100);
    }
    return client.reply();
  }

  private static String upload(StreamServer server) throws IOException {
    return "/v1/models/"
        + call("POST", server.url() + "/v1/models", LARGE_FILE).json().get("model").asText();
  }

  private RawHttp connect(StreamServer server, String text) throws IOException {
    RawHttp client = new RawHttp(server, text);
    clients.add(client);
    return client;
  }
}
