package dev.psdflux.server;

import static dev.psdflux.server.Servers.get;
import static dev.psdflux.server.Servers.post;
import static dev.psdflux.stan.StanPrograms.COIN;
import static dev.psdflux.stan.StanPrograms.COIN_DATA;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import dev.psdflux.FittedModel;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.client.PsdFluxClient;
import dev.psdflux.io.modelfile.SavedFits;
import dev.psdflux.io.text.JsonText;
import dev.psdflux.server.Servers.Answer;
import dev.psdflux.testing.ChildJvm;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Stan programs over the socket and HTTP. */
@Timeout(value = 180, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class StanServerTest {
  private static final String NORMAL = "parameters { real p; } model { p ~ std_normal(); ";

  @TempDir Path folder;

  @Test
  void everyTransportGivesTheLibrarysSamples() throws Exception {
    try (StreamServer server = Servers.start(folder, "");
        SocketClient client = new SocketClient(server)) {
      String problem = problem(COIN, COIN_DATA);
      String open = "{\"type\":\"open\",\"seed\":3,\"limit\":50,\"problem\":" + problem + "}";
      client.socket.sendText(open, true).join();
      JsonNode ready = client.expect("ready");
      assertThat(ready.get("columns")).hasToString("[\"p\",\"b.1\",\"b.2\",\"again\",\"unset\"]");
      String id = ready.get("model").asText();
      assertThat(post(server.url(), problem).json().get("model").asText()).isEqualTo(id);
      String model = server.url() + "/v1/models/" + id;
      SampleOptions options = SampleOptions.ofSeed(3).withLimit(50);
      double[] local =
          FittedModel.fromBytes(get(model + "/file").body()).stream(options)
              .flatMapToDouble(Arrays::stream)
              .toArray();
      JsonNode first = client.expect("samples").at("/values/0");
      assertThat(first.get(0).asDouble()).isEqualTo(local[0]);
      assertThat(first.get(4).isNull()).isTrue();
      assertThat(SavedFits.doubles(get(model + "/samples?n=50&seed=3&format=f64").body(), 0))
          .isEqualTo(local);
      assertThat(
              PsdFluxClient.of(URI.create(server.url()))
                  .samples(id, options)
                  .toStream()
                  .flatMapToDouble(Arrays::stream)
                  .toArray())
          .isEqualTo(local);
      assertThat(get(model + "/summary").json().findValue("mean").get("value").asDouble())
          .isCloseTo(5 / 14.0, within(0.003));
      assertThat(get(model + "/expect?formula=b.2&seed=1").json().get("value").asDouble())
          .isCloseTo(9 / 14.0, within(0.006));
    }
  }

  @Test
  void aClientCanNameNoFile() throws IOException {
    Path part = Files.writeString(folder.resolve("part.stan"), NORMAL + "}");
    Path data = Files.writeString(folder.resolve("data.json"), COIN_DATA);
    try (StreamServer server = Servers.start(folder, "")) {
      for (String problem :
          List.of(
              problem("#include " + part + "\n", "{}"),
              "#include " + part + "\n",
              problem(part.toString(), "{}"),
              problem(COIN, JsonText.quote(data.toString())))) {
        Answer answer = post(server.url(), problem);
        assertThat(answer.text()).contains("bad-problem").containsAnyOf("#include", "inline");
        assertThat(answer.status()).isEqualTo(400);
      }
    }
  }

  @Test
  void aRowThatFitsNoFrameIsRefusedThere() throws Exception {
    String wide = NORMAL + "} generated quantities { vector[3000] g = rep_vector(p, 3000); }";
    try (StreamServer server = Servers.start(folder, "");
        SocketClient json = new SocketClient(server);
        SocketClient binary = new SocketClient(server)) {
      String id = post(server.url(), wide).json().get("model").asText();
      String open = "{'type':'open','limit':9,'model':'" + id + "'";
      JsonNode answer = json.say(open + "}").next();
      assertThat(answer.path("code").asText()).isEqualTo("too-large");
      binary.say(open + ",'format':'f64'}").expect("ready");
      assertThat(binary.samples()).hasSize(9 * 3001);
      assertThat(get(server.url() + "/v1/models/" + id + "/samples?n=9").text()).hasLineCount(10);
    }
  }

  @Test
  void aSmallHeapServesAProgramAndRefusesThosePastItsLimits() throws Exception {
    Process server =
        ChildJvm.psdflux(
                List.of("-Xmx256m", "-XX:TieredStopAtLevel=1", "-XX:+ExitOnOutOfMemoryError"),
                "serve",
                Files.writeString(folder.resolve("coin.stan"), COIN).toString(),
                "--data=" + Files.writeString(folder.resolve("coin.json"), COIN_DATA),
                "--port=0")
            .start();
    try {
      String url = ChildJvm.url(server);
      for (String program :
          List.of(
              NORMAL + "while (1) {} }",
              NORMAL + "while (1) target += p; }",
              NORMAL + "real x = p; while (1) x = sin(x); }",
              NORMAL + "vector[40000000] v; }",
              NORMAL + "vector[900] v = p * linspaced_vector(900, 0, 1); target += v * v'; }",
              NORMAL + "array[2000000000, 0] real a; target += a[:]; }",
              NORMAL + "target += " + "(".repeat(5000) + "}",
              NORMAL + " ".repeat(20_000) + "}",
              NORMAL + "} generated quantities { vector[99999] " + "g".repeat(9999) + "; }",
              "functions { real f(real x) { return f(x); } }" + NORMAL + "target += f(p); }",
              "functions { real f(vector v) { return f(v + 1); } }"
                  + NORMAL
                  + "target += f(rep_vector(1, 50000)); }",
              NORMAL
                  + "vector[50000] v = rep_vector(1, 50000); target += {"
                  + "v + 1, ".repeat(99)
                  + "v}; }",
              "functions { vector f(real p) { if (p > 0) return linspaced_vector(50000, 0, 1); return f(p); } }"
                  + NORMAL
                  + "target += f(p); }",
              "parameters { corr_matrix[300] m; }",
              "parameters { vector[600] v; }",
              "parameters { vector[200000] v; }")) {
        assertThat(post(url, program).text()).as(program).contains("too-large");
      }
      assertThat(get(url + "/v1/models/coin/samples?n=2").text()).startsWith("p,b.1,b.2,");
    } finally {
      server.destroy();
    }
  }

  private static String problem(String program, String data) {
    return "{\"stan\":" + JsonText.quote(program) + ",\"data\":" + data + "}";
  }
}
