package dev.psdflux;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.psdflux.api.Box;
import dev.psdflux.api.FitOptions;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.flink.PsdFluxSource;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Objects;
import java.util.function.ToDoubleFunction;
import java.util.zip.CRC32C;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;

@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class SavedTargetTest {
  private static final Box PLANE = Box.unbounded(2);
  private static final ToDoubleFunction<double[]> NORMAL = x -> -(x[0] * x[0] + x[1] * x[1]) / 2;
  private static final Target FREE = Target.ofLogDensity(NORMAL, PLANE);
  private static final Target HOLED = FREE.where(x -> Math.hypot(x[0], x[1]) > 0.5);
  private static final SampleOptions PLAIN = SampleOptions.ofSeed(3).withLimit(500);
  private static final SampleOptions EXACT = PLAIN.withCorrection(SampleOptions.Correction.REJECT);

  private final FittedModel model = fit(HOLED);
  private final byte[] saved = model.toBytes();

  @Test
  void theTargetRestoresTheConstraintAndCorrections(@TempDir Path folder) {
    model.save(folder.resolve("holed.psd"));
    FittedModel loaded = FittedModel.load(folder.resolve("holed.psd"), HOLED);
    assertThat(rows(loaded, PLAIN)).isDeepEqualTo(rows(model, PLAIN));
    assertThat(rows(loaded, EXACT)).isDeepEqualTo(rows(model, EXACT));
    assertThat(loaded.toBytes()).isEqualTo(saved);
  }

  @Test
  void withoutItTheFileIsRefusedWithTheCause() {
    assertThatThrownBy(() -> FittedModel.fromBytes(saved))
        .hasMessageContaining("load(file, target)");
    assertThatThrownBy(() -> PsdFluxSource.of(model, PLAIN)).hasMessageContaining("cannot travel");
  }

  @Test
  void soItIsByAReleaseThatSkipsTheSection() {
    byte[] file = saved.clone();
    file[new String(file, StandardCharsets.ISO_8859_1).lastIndexOf("}code") + 1] = 'm';
    CRC32C sum = new CRC32C();
    sum.update(file, 0, file.length - 4);
    ByteBuffer.wrap(file)
        .order(ByteOrder.LITTLE_ENDIAN)
        .putInt(file.length - 4, (int) sum.getValue());
    assertThatThrownBy(() -> FittedModel.fromBytes(file))
        .hasMessageContaining("where is Java code");
  }

  @Test
  void anotherTargetIsRefused() {
    assertRefused(FREE, "lacks the `where`");
    assertRefused(HOLED.named("a", "b"), "variables");
    assertRefused(HOLED.withInput("t", 0, 1), "inputs");
    assertRefused(Target.ofLogDensity(NORMAL, Box.cube(2, -9, 9)), "box");
    assertRefused(FREE.where(x -> Math.hypot(x[0], x[1]) > 0.5001), "now refuses");
    assertRefused(FREE.where(x -> Math.hypot(x[0], x[1]) > 0.4999), "now allows");
    assertRefused(holed(x -> NORMAL.applyAsDouble(x) + 0.2), "constant factor");
    assertRefused(holed(x -> NORMAL.applyAsDouble(x) + 0.2 * x[0]), "its density");
  }

  @Test
  void aModelWithoutAConstraintLoadsEitherWay() {
    FittedModel free = fit(FREE);
    byte[] file = free.toBytes();
    FittedModel bare = FittedModel.fromBytes(file);
    assertThat(rows(bare, PLAIN)).isDeepEqualTo(rows(free, PLAIN));
    // Saved again it has no record of its target, like a file of the first release.
    assertThat(rows(FittedModel.fromBytes(bare.toBytes(), FREE), EXACT))
        .isDeepEqualTo(rows(free, EXACT));
    assertThatThrownBy(() -> FittedModel.fromBytes(file, HOLED)).hasMessageContaining("had no");
  }

  @Test
  void aFamilyIsRestoredToo() {
    Target normal =
        Target.ofLogDensity(x -> -x[0] * x[0] / 2, Box.unbounded(1)).withInput("edge", -1, 0);
    Target cut = normal.where(x -> x[0] > x[1]);
    FittedModel family = fit(cut);
    byte[] file = family.toBytes();
    assertThat(rows(FittedModel.fromBytes(file, cut).given(-0.3), EXACT))
        .isDeepEqualTo(rows(family.given(-0.3), EXACT));
    assertThatThrownBy(() -> FittedModel.fromBytes(file)).hasMessageContaining("Java code");
    assertThatThrownBy(() -> FittedModel.fromBytes(file, normal.where(x -> x[0] > 1.01 * x[1])))
        .hasMessageContaining("now allows");
  }

  private static Target holed(ToDoubleFunction<double[]> logDensity) {
    return Target.ofLogDensity(logDensity, PLANE).where(x -> Math.hypot(x[0], x[1]) > 0.5);
  }

  private void assertRefused(Target other, String words) {
    assertThatThrownBy(() -> FittedModel.fromBytes(saved, other))
        .hasMessageContaining("not the one that was fitted")
        .hasMessageContaining(words);
  }

  private static FittedModel fit(Target target) {
    return Objects.requireNonNull(
        PsdFlux.fit(target, FitOptions.defaults().withTolerance(0.03)).block());
  }

  private static double[][] rows(FittedModel model, SampleOptions options) {
    return model.stream(options).toArray(double[][]::new);
  }
}
