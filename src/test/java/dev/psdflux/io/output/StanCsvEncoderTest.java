package dev.psdflux.io.output;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.psdflux.api.Batch;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.io.text.Values;
import java.util.List;
import org.junit.jupiter.api.Test;

class StanCsvEncoderTest {
  private static final SampleOptions TWO = SampleOptions.ofSeed(-7).withStart(5).withLimit(2);

  @SuppressWarnings("ArrayRecordComponent")
  private record Rows(long start, int size, int columns, double[] values) implements Batch {}

  @Test
  void theCommentsGiveTheSettingsAndTheTableStartsWithTheSamplersColumns() {
    List<String> lines =
        lines(List.of("a[1]", "b.2.3", "θ"), TWO, 0.25, 3, -0.0, Double.NaN, 1 / 0.0, -1 / 0.0);
    assertThat(lines)
        .containsSubsequence(
            "# lp__ is 0.",
            "#     num_samples = 2",
            "#     algorithm = fixed_param",
            "# psdflux_seed = -7",
            "# psdflux_start = 5",
            "# psdflux_correct = none")
        .containsSequence(
            "lp__,accept_stat__,a.1,b.2.3,θ",
            "0,0,0.25,3,-0.0",
            "0,0,nan,inf,-inf",
            "# ",
            "#  Elapsed Time: 0 seconds (Warm-up)");
    assertThat(lines).filteredOn(line -> !line.startsWith("#")).hasSize(3);
  }

  @Test
  void theLogDensityMovesToTheFront() {
    assertThat(
            lines(List.of("a", "b", "logDensity"), TWO.withLogDensity(true), 1, 2, -3, 4, 3e9, -6))
        .containsSequence("lp__,accept_stat__,a,b", "-3,0,1,2", "-6,0,4,3.0E9");
  }

  @Test
  void aVariableNamedLogDensityStaysAVariable() {
    assertThat(lines(List.of("logDensity"), TWO, 1, 2))
        .containsSequence("lp__,accept_stat__,logDensity", "0,0,1");
  }

  @Test
  void theCountIsThatOfAStreamCutShortByTheLastIndex() {
    assertThat(lines(List.of("a"), TWO.withStart(Long.MAX_VALUE), 1))
        .contains("#     num_samples = 1");
  }

  @Test
  void whatTheReadersWouldGetWrongIsRefused() {
    assertThatThrownBy(() -> SampleFormat.STAN_CSV.check(SampleOptions.ofSeed(1)))
        .hasMessageContaining("needs -n");
    SampleOptions weighted = TWO.withCorrection(SampleOptions.Correction.WEIGHT);
    assertThatThrownBy(() -> lines(List.of("a", "logWeight"), weighted))
        .hasMessageContaining("ignore the weights");
    for (String name : List.of("a,b", "a#", "lp__", "a b", "a.b", "a\n")) {
      assertThatThrownBy(() -> lines(List.of(name), TWO)).hasMessageContaining("column named");
    }
  }

  @Test
  void theFormatIsSpeltWithAHyphen() {
    assertThat(Values.choice("format", "Stan-CSV", SampleFormat.class))
        .isEqualTo(SampleFormat.STAN_CSV);
    assertThatThrownBy(() -> Values.choice("format", "stan", SampleFormat.class))
        .hasMessageContaining("f64, stan-csv");
  }

  private static List<String> lines(List<String> columns, SampleOptions options, double... values) {
    SampleEncoder encoder = SampleFormat.STAN_CSV.encoder(columns, options);
    Batch rows = new Rows(0, values.length / columns.size(), columns.size(), values);
    return (new String(encoder.header(), UTF_8)
            + new String(encoder.encode(rows), UTF_8)
            + new String(encoder.trailer(), UTF_8))
        .lines()
        .toList();
  }
}
