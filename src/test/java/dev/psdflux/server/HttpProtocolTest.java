package dev.psdflux.server;

import static dev.psdflux.server.Servers.call;
import static dev.psdflux.server.Servers.get;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.psdflux.server.RawHttp.Reply;
import dev.psdflux.server.Servers.Answer;
import java.io.IOException;
import java.net.SocketException;
import java.net.http.HttpHeaders;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Upgrades, HTTP/1.0, CORS and the words of a query. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class HttpProtocolTest {
  private static final String APP = "https://app.example";
  private static final String UPGRADE =
      "GET /v1/stream HTTP/1.1|Host: localhost|" + RawSockets.UPGRADE.replace("\r\n", "|") + "|";

  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource({
    "Sec-WebSocket-Key, Other, 400, Sec-WebSocket-Key",
    "AAAA==, ==, 400, Sec-WebSocket-Key",
    "AAAA==, !!!!==, 400, Sec-WebSocket-Key",
    "Connection: Upgrade, Connection: keep-alive, 400, Connection: Upgrade",
    "Connection: Upgrade|, '', 400, Connection: Upgrade",
    "Host: localhost|, '', 400, bad-request",
    "HTTP/1.1, HTTP/1.0, 400, HTTP/1.1",
    "HTTP/1.1, HTTQ, 400, not valid HTTP",
    "||, |Content-Length: 2||hi, 400, no body",
    "||, |Transfer-Encoding: chunked||0||, 400, no body",
    "||, |Content-Length: many||, 400, not valid HTTP",
    "HTTP/1.1, HTTP/2.0, 400, not valid HTTP",
    "Version: 13, Version: 8, 426, version 13",
    "Upgrade: websocket, Upgrade: h2c, 426, WebSocket",
    "GET, POST, 405, takes GET"
  })
  void aMalformedUpgradeIsAnswered(String good, String bad, int status, String words)
      throws IOException {
    try (StreamServer server = Servers.start(folder, "")) {
      Reply reply = RawHttp.call(server, UPGRADE.replace(good, bad));
      assertThat(reply.status()).isEqualTo(status);
      assertThat(reply.body()).contains("\"type\":\"error\"", words);
      assertThat(RawHttp.call(server, UPGRADE).status()).isEqualTo(101);
    }
  }

  @ParameterizedTest
  @CsvSource({"''", "Connection: keep-alive|"})
  void anOldClientGetsSamplesWithoutChunks(String header) throws IOException {
    String path = "/v1/models/m/samples?n=9000&seed=1";
    try (StreamServer server = Servers.start(folder, "");
        RawHttp old = new RawHttp(server, "GET " + path + " HTTP/1.0|" + header + "|")) {
      assertThat(old.reply().headers()).doesNotContainKey("transfer-encoding");
      assertThat(old.rest()).hasLineCount(9001).isEqualTo(get(server.url() + path).text());
      for (String other : List.of("/", "/v1/models", "/v1/models/m/file", "/metrics", "/none")) {
        assertThat(RawHttp.call(server, "GET " + other + " HTTP/1.0||").headers())
            .containsKey("content-length")
            .doesNotContainKey("transfer-encoding");
      }
    }
  }

  @Test
  void anOldClientLearnsOfAFailureByAReset() throws IOException {
    ScriptedModels models = new ScriptedModels();
    models.batchesBeforeFailure = 50;
    try (StreamServer server = RawHttp.scripted(folder, "", models);
        RawHttp old = new RawHttp(server, "GET /v1/models/m/samples?format=f64 HTTP/1.0||")) {
      assertThatThrownBy(old::rest)
          .isInstanceOf(SocketException.class)
          .hasMessageContaining("reset");
    }
  }

  @Test
  void aListedOriginMayReadAnswersAndErrors() throws IOException {
    try (StreamServer server =
        Servers.start(folder, "token: open-sesame\norigins: [" + APP + "]")) {
      String url = server.url() + "/v1/models/m/samples?n=1";
      Answer preflight = preflight(url, APP);
      assertThat(preflight.status()).isEqualTo(204);
      assertThat(preflight.response().headers().allValues("Access-Control-Allow-Headers"))
          .containsExactly("Authorization, Content-Type");
      Answer allowed = get(url + "&access_token=open-sesame", "Origin", APP);
      Answer refused = get(url, "Origin", APP);
      assertThat(List.of(allowed.status(), refused.status())).containsExactly(200, 401);
      for (Answer answer : List.of(preflight, allowed, refused)) {
        HttpHeaders headers = answer.response().headers();
        assertThat(headers.allValues("Access-Control-Allow-Origin")).containsExactly(APP);
        assertThat(headers.firstValue("Access-Control-Expose-Headers").orElseThrow())
            .contains("Psdflux-Seed", "Content-Disposition");
      }
      Answer foreign = preflight(url, "https://other.example");
      assertThat(foreign.status()).isEqualTo(403);
      for (Answer answer : List.of(foreign, get(url))) {
        assertThat(answer.response().headers().allValues("Access-Control-Allow-Origin")).isEmpty();
        assertThat(answer.response().headers().allValues("Vary")).containsExactly("Origin");
      }
    }
  }

  @Test
  void limitIsAnotherWordForN() throws IOException {
    try (StreamServer server = Servers.start(folder, "")) {
      String url = server.url() + "/v1/models/m/samples?seed=1&";
      assertThat(get(url + "limit=10").text())
          .hasLineCount(11)
          .isEqualTo(get(url + "n=10").text())
          .isEqualTo(get(url + "n=1e1&limit=10").text());
      assertThat(get(url + "n=1&limit=2").text()).contains("bad-request", "n and limit");
    }
  }

  private static Answer preflight(String url, String origin) {
    return call(
        "OPTIONS", url, new byte[0], "Origin", origin, "Access-Control-Request-Method", "GET");
  }
}
