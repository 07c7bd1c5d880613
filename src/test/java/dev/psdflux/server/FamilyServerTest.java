package dev.psdflux.server;

import static dev.psdflux.server.Servers.get;
import static dev.psdflux.server.Servers.metric;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.api.SampleOptions.Correction;
import dev.psdflux.io.modelfile.ModelFile;
import dev.psdflux.io.modelfile.SavedFits;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.stream.DoubleStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Families over the real socket and over HTTP. */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class FamilyServerTest {
  private static final SampleOptions SEED = SampleOptions.ofSeed(3);
  private static final String OPEN = "{'type':'open','model':'f','seed':3,";
  private static StreamServer server;

  @BeforeAll
  static void start() {
    server = Families.serve(0);
  }

  @AfterAll
  static void stop() {
    server.close();
  }

  @ParameterizedTest
  @EnumSource(Correction.class)
  void aChangeStartsAtTheFirstSampleThatWasNotSent(Correction correction) throws Exception {
    try (SocketClient client = new SocketClient(server)) {
      String correct = correction.name().toLowerCase(Locale.ROOT);
      client.say(OPEN + "'limit':9000,'credit':5,'given':{'m':0.5},'correct':'" + correct + "'}");
      JsonNode ready = client.expect("ready");
      assertThat(ready.at("/report/inputs")).hasToString("{\"m\":[-1.0,1.0]}");
      assertThat(ready.at("/report").has("given")).isFalse();
      assertThat(ready.at("/reportAtGiven/given")).isEqualTo(ready.get("given"));
      SampleOptions options = SEED.withCorrection(correction);
      assertThat(numbers(client.expect("samples"))).isEqualTo(Families.samples(0.5, options, 0, 5));
      client.say("{'type':'given','values':{'m':-1}}");
      assertThat(client.next())
          .hasToString("{\"type\":\"given\",\"start\":5,\"values\":{\"m\":-1.0}}");
      client.say("{'type':'request','n':9000}");
      assertThat(client.samples()).isEqualTo(Families.samples(-1, options, 5, 8995));
    }
  }

  @Test
  void underAFloodEverySampleFollowsTheLastAnswer() throws Exception {
    try (SocketClient client = new SocketClient(server)) {
      client.say(OPEN + "'credit':20000,'given':{'m':-1}}");
      for (int step = 1; step <= 1000; step++) {
        client.say("{'type':'given','values':{'m':" + step / 1000.0 + "}}");
      }
      client.say("{'type':'request','n':1}").expect("ready");
      double m = -1;
      long next = 0;
      while (next <= 20_000 || m != 1) {
        JsonNode message = client.next();
        assertThat(message.get("start").asLong()).isEqualTo(next);
        if (message.get("type").asText().equals("given")) {
          assertThat(message.at("/values/m").asDouble()).isGreaterThan(m);
          m = message.at("/values/m").asDouble();
        } else {
          double[] values = numbers(message);
          assertThat(values).isEqualTo(Families.samples(m, SEED, next, values.length));
          next += values.length;
        }
      }
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          {}          | needs a value for m in [-1.0, 1.0]
          {'m':null}  | needs a value for m in [-1.0, 1.0]
          {'m':1.5}   | m in [-1.0, 1.0]
          {'m':NaN}   | m in [-1.0, 1.0]
          {'m':0,'k':1} | "k" is not an input
          {'m':0,'m':1} | twice
          {'m':[0]}   | must be a number
          [0]         | must be an object
          """)
  void wrongValuesAreRefusedAtTheStartAndLater(String values, String cause) throws Exception {
    try (SocketClient first = new SocketClient(server);
        SocketClient later = new SocketClient(server)) {
      first.say(OPEN + "'given':" + values + "}");
      later.say(OPEN + "'credit':0,'given':{'m':0}}").expect("ready");
      later.say("{'type':'given','values':" + values + "}");
      for (SocketClient client : List.of(first, later)) {
        JsonNode error = client.expect("error");
        assertThat(error.get("code").asText()).isEqualTo("bad-request");
        assertThat(error.get("message").asText()).contains(cause);
      }
    }
  }

  @Test
  void aProblemIsCheckedBeforeItsFitAndAChangeMayPrecedeReady() throws Exception {
    String open = "{'type':'open','seed':3,'problem':'" + Servers.FAMILY + "',";
    try (SocketClient wrong = new SocketClient(server);
        SocketClient right = new SocketClient(server);
        SocketClient empty = new SocketClient(server)) {
      wrong.say(open + "'given':{'m':2}}").say("{'type':'given','values':{'m':0}}");
      assertThat(wrong.expect("error").get("message").asText()).contains("m in [-1.0, 1.0]");
      assertThat(metric(server.url(), "psdflux_fits_")).isZero();
      right.say(open + "'limit':3,'credit':0,'given':{'m':0}}");
      right.say("{'type':'given','values':{'m':1}}").say("{'type':'request','n':3}");
      JsonNode ready = right.expect("ready");
      assertThat(right.expect("given").get("start").asLong()).isZero();
      assertThat(right.samples()).isEqualTo(Families.samples(1, SEED, 0, 3));
      assertThat(empty.say(open + "'limit':0}").expect("ready").get("model"))
          .isEqualTo(ready.get("model"));
      empty.expect("complete");
      assertThat(metric(server.url(), "psdflux_fits_seconds_count")).isEqualTo(1);
    }
  }

  @Test
  void theRoutesAnswerAtTheGivenValues() throws Exception {
    String model = server.url() + "/v1/models/f";
    assertThat(
            SavedFits.doubles(get(model + "/samples?n=999&seed=3&format=f64&given.m=1").body(), 0))
        .isEqualTo(Families.samples(1, SEED, 0, 999));
    assertThat(get(model + "?given.m=1").json().at("/report/logIntegral").asDouble())
        .isCloseTo(Math.log(2 * Math.PI) / 2, within(0.01));
    for (double m : new double[] {-0.5, 0.5}) {
      assertThat(
              get(model + "/summary?given.m=" + m).json().at("/variables/x/mean/value").asDouble())
          .isCloseTo(m, within(0.03));
    }
    assertThat(
            get(model + "/expect?formula=x&seed=1&precision=0.005&given.m=-1")
                .json()
                .get("value")
                .asDouble())
        .isCloseTo(-1, within(0.04));
    for (String wrong :
        List.of(
            "/samples?n=1",
            "/samples?n=0",
            "/summary",
            "/expect?formula=x",
            "?given.m=2",
            "/summary?given.m=")) {
      assertThat(get(model + wrong).status()).as(wrong).isEqualTo(400);
      assertThat(get(model + wrong).text()).as(wrong).contains("m in [-1.0, 1.0]");
    }
    assertThat(get(model + "?given=1").text()).contains("given.NAME");
    assertThat(get(model + "?given.m=0&given.m=1").status()).isEqualTo(400);
  }

  @Test
  void anUploadedFamilyIsCountedAndOutlivesARestart(@TempDir Path folder) throws Exception {
    byte[] file = ModelFile.encode(Families.MODEL);
    String settings = "store: '" + folder.resolve("store") + "'";
    String id;
    try (StreamServer first = Servers.start(folder, settings)) {
      id = Servers.call("POST", first.url() + "/v1/models", file).json().get("model").asText();
      assertThat(metric(first.url(), "psdflux_cache_bytes")).isGreaterThan(4.0 * file.length);
    }
    try (StreamServer second = Servers.start(folder, settings)) {
      String query = "/samples?n=9&seed=3&format=f64&given.m=0";
      assertThat(SavedFits.doubles(get(second.url() + "/v1/models/" + id + query).body(), 0))
          .isEqualTo(Families.samples(0, SEED, 0, 9));
      assertThat(get(second.url() + "/v1/models/m" + query).text()).contains("has no inputs");
    }
  }

  private static double[] numbers(JsonNode samples) {
    DoubleStream.Builder numbers = DoubleStream.builder();
    samples.get("values").forEach(row -> row.forEach(x -> numbers.add(x.doubleValue())));
    return numbers.build().toArray();
  }
}
