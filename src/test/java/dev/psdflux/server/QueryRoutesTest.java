package dev.psdflux.server;

import static dev.psdflux.server.Servers.await;
import static dev.psdflux.server.Servers.get;
import static dev.psdflux.server.Servers.metric;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.psdflux.io.modelfile.SavedFits;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.query.Summaries;
import dev.psdflux.sample.stream.SampleStreams;
import dev.psdflux.server.Servers.Answer;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.CancellationException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The limits on summaries and expectations. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class QueryRoutesTest {
  private static final String MODEL = "/v1/models/m/";
  private static final String ENDLESS = MODEL + "expect?formula=x&precision=1e-12&n=1e18";

  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource({
    "expect, 400, give a formula",
    "expect?formula=z, 400, bad-request",
    "expect?formula=x&precision=0, 400, must be positive",
    "expect?formula=x&precision=fine, 400, must be a number",
    "expect?formula=x&n=5&count=6, 400, mean the same",
    "expect?formula=x*x*x*x*x*x*x*x*x*x*x, 413, 20 characters",
    "expect?formula=((((((x)))))), 413, too-large",
    "expect?formula=x&precision=1e-12&n=1e18, 413, limit of 1 s",
    "summary?box=z=0:1, 400, box needs one of the variables",
    "summary?rho=0.1, 400, rho needs one PSD model",
    "summary?rho=1&rho=2, 400, repeated"
  })
  void aWrongOrCostlyQuestionIsRefused(String route, int status, String words) throws IOException {
    try (StreamServer server =
        Servers.start(folder, "limits: {formulaLength: 20, formulaDepth: 4, fitSeconds: 1}")) {
      Answer answer = get(server.url() + MODEL + route);
      assertThat(answer.text()).contains(words).doesNotContain("--");
      assertThat(answer.status()).isEqualTo(status);
    }
  }

  @Test
  void anExpectationHoldsAStreamUntilItsClientLeaves() throws Exception {
    try (StreamServer server = Servers.start(folder, "limits: {activeStreams: 1}")) {
      RawHttp first = new RawHttp(server, RawHttp.get(ENDLESS));
      await(() -> metric(server.url(), "psdflux_streams_active") == 1);
      assertThat(get(server.url() + ENDLESS).status()).isEqualTo(503);
      first.close();
      await(() -> metric(server.url(), "psdflux_streams_active") == 0);
      await(() -> metric(server.url(), "psdflux_expectations_running") == 0);
      assertThat(get(server.url() + MODEL + "expect?formula=2&n=10").json().get("value").asDouble())
          .isEqualTo(2);
    }
  }

  @Test
  void aSummaryNeedsATurnAmongTheFitsUnlessItIsKnown() throws Exception {
    try (StreamServer server = Servers.start(folder, "limits: {concurrentFits: 1}")) {
      String summary = server.url() + MODEL + "summary";
      String known = get(summary).text();
      assertThat(metric(server.url(), "psdflux_summary_bytes")).isZero();
      String slow = Servers.SLOW_PROBLEM;
      RawHttp fit =
          new RawHttp(
              server,
              "POST /v1/models HTTP/1.1|Host: localhost|Content-Length: "
                  + slow.length()
                  + "||"
                  + slow);
      await(() -> metric(server.url(), "psdflux_fits_running") == 1);
      assertThat(get(summary + "?box=x=0:1").status()).isEqualTo(503);
      assertThat(get(summary).text()).contains("quantiles").isEqualTo(known);
      fit.close();
    }
  }

  @Test
  void anInterruptEndsASummaryAndKeepsNothingOfIt() {
    Fitted fitted = SavedFits.mixture(null);
    Summaries summaries = new Summaries(fitted, new SampleStreams(fitted));
    Summaries.Extras none = new Summaries.Extras(null, null, null, "");
    Thread.currentThread().interrupt();
    assertThatThrownBy(() -> summaries.compute(none)).isInstanceOf(CancellationException.class);
    assertThat(Thread.interrupted()).isTrue();
    assertThat(summaries.cached(none)).isEmpty();
  }
}
