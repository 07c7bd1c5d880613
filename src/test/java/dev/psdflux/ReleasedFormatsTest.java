package dev.psdflux;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.psdflux.api.Estimate;
import dev.psdflux.api.FitReport;
import dev.psdflux.api.SampleOptions;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Files that a release wrote. They must never be rewritten: add a folder for each new version. */
@Timeout(60)
class ReleasedFormatsTest {
  private static final Path FIRST = Path.of("src/test/resources/dev/psdflux/format-1");
  private static final SampleOptions OPTIONS = SampleOptions.ofSeed(1).withLimit(10_000_000);

  /** It has every kind of layer, two components, two roots, a constraint and data. */
  @Test
  void aFileWithEveryPartKeepsItsMeaning() {
    FittedModel model = FittedModel.load(FIRST.resolve("every-part.psd"));
    FitReport report = model.report();
    assertThat(
            List.of(
                report.converged(),
                report.variables(),
                report.hellinger(),
                report.logIntegral(),
                report.logIntegralError(),
                report.evaluations(),
                report.warnings(),
                report.details()))
        .containsExactly(
            false,
            List.of("x", "σ"),
            0.25,
            -0.125,
            0.001,
            12_345L,
            List.of("très rough"),
            Map.of("tolerance", 0.01));
    assertThat(model.logDensity(1, 0)).isCloseTo(-1.3092300099032927, within(1e-10));
    assertThat(model.logDensity(0.3, -1.2)).isCloseTo(-3.8664809708541577, within(1e-10));
    assertThat(model.logDensity(6, 2.5)).isCloseTo(-8.125229580147396, within(1e-10));
    assertThat(model.logDensity(1, 2.5)).isEqualTo(Double.NEGATIVE_INFINITY);
  }

  /** The mean is by quadrature. Five standard errors are a false alarm in 1.7 million runs. */
  @ParameterizedTest
  @CsvSource({"WEIGHT", "REJECT"})
  void itsProblemStillCorrectsItsStreams(SampleOptions.Correction correction) {
    Estimate mean =
        FittedModel.load(FIRST.resolve("every-part.psd"))
            .expect(x -> x[0], 1e-3, OPTIONS.withCorrection(correction))
            .block();
    assertThat(mean.standardError()).isLessThanOrEqualTo(1e-3);
    assertThat(mean.value()).isCloseTo(1.03219, within(5e-3));
  }

  @ParameterizedTest
  @CsvSource({"regression.psd, 3", "command.psd, 2"})
  void realFitsOpenAndStream(String name, int dimension) {
    FittedModel model = FittedModel.load(FIRST.resolve(name));
    assertThat(model.report().converged()).isTrue();
    assertThat(model.samples(1).blockFirst()).hasSize(dimension);
  }
}
