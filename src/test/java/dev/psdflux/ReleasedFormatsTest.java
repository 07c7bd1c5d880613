package dev.psdflux;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.psdflux.api.Box;
import dev.psdflux.api.Estimate;
import dev.psdflux.api.FitReport;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.api.SampleOptions.Correction;
import java.nio.file.Path;
import java.util.Arrays;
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
  private static final Target HALF_NORMAL =
      Target.ofLogDensity(x -> -x[0] * x[0] / 2, Box.unbounded(1)).where(x -> x[0] > 0);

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
  void itsProblemStillCorrectsItsStreams(Correction correction) {
    Estimate mean =
        FittedModel.load(FIRST.resolve("every-part.psd"))
            .expect(x -> x[0], 1e-3, OPTIONS.withCorrection(correction))
            .block();
    assertThat(mean.standardError()).isLessThanOrEqualTo(1e-3);
    assertThat(mean.value()).isCloseTo(1.03219, within(5e-3));
  }

  /**
   * Between them these have every later section. The log density, at a point whose coordinates are
   * all equal, is the file's own, and within 0.01 of the closed form. The first variable's mean is
   * exact. Five standard errors in 14 means are a false alarm in 120,000 runs.
   */
  @ParameterizedTest
  @CsvSource(
      textBlock =
          """
          # file,      input, variables, at,  log density,          mean
          partition,        ,  1,        0.3, -2.5952547044224885,  4.647761
          polytope,         ,  2,        0.3, 2.154511323833479,    0.25
          family,        3.3,  1,        0.3, -4.065414969655211,   3.3
          family-4d,     0.4,  4,        0.3, -3.771423232191032,   0.4
          hierarchy,        ,  37,       0.8, -26.27626931829729,   1.133148
          conditional,      ,  1,        0.3, -0.7051948110727206,  1
          code,             ,  1,        0.3, -0.27157783624656606, 0.797885
          """)
  void everySectionKeepsItsMeaning(
      String name, Double input, int variables, double at, double logDensity, double mean) {
    Path file = FIRST.resolve(name + ".psd");
    FittedModel whole =
        name.equals("code") ? FittedModel.load(file, HALF_NORMAL) : FittedModel.load(file);
    FittedModel model = input == null ? whole : whole.given(input);
    double[] point = new double[variables];
    Arrays.fill(point, at);
    assertThat(model.logDensity(point)).isCloseTo(logDensity, within(1e-9));
    for (var correction : List.of(Correction.WEIGHT, Correction.REJECT)) {
      Estimate found = model.expect(x -> x[0], 3e-3, OPTIONS.withCorrection(correction)).block();
      assertThat(found.standardError()).isLessThanOrEqualTo(3e-3);
      assertThat(found.value()).isCloseTo(mean, within(5 * found.standardError()));
    }
  }

  @Test
  void aStanProgramKeepsItsColumnsAndData() {
    FittedModel model = FittedModel.load(FIRST.resolve("hierarchy.psd"));
    assertThat(model.report().variables())
        .hasSize(38)
        .startsWith("tau", "effect.1")
        .endsWith("variance");
    assertThat(model.report().dataRead()).hasValue("read the data J and spread");
    double[] sample = model.samples(1).blockFirst();
    assertThat(sample[37]).isEqualTo(sample[0] * sample[0]);
  }

  @ParameterizedTest
  @CsvSource({"regression.psd, 3", "command.psd, 2"})
  void realFitsOpenAndStream(String name, int dimension) {
    FittedModel model = FittedModel.load(FIRST.resolve(name));
    assertThat(model.report().converged()).isTrue();
    assertThat(model.samples(1).blockFirst()).hasSize(dimension);
  }
}
