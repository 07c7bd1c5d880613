package dev.psdflux.io.modelfile;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.psdflux.api.Box;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.io.problem.ProblemReader;
import dev.psdflux.io.text.ProblemLimits;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.mixture.Mixture;
import dev.psdflux.target.Density;
import dev.psdflux.target.Form;
import dev.psdflux.testing.Models;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.zip.CRC32C;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ModelFileTest {
  private static final String CONSTRAINED =
      SavedFits.PROBLEM.replace("\"logDensity\"", "\"where\": \"x > y\", \"logDensity\"");

  private final Fitted fitted = SavedFits.mixture(density(CONSTRAINED), "très rough");
  private final byte[] file = ModelFile.encode(fitted);

  private record Lambda(List<String> names, Box box, Form form, boolean constrained)
      implements Density {
    @Override
    public Evaluator newEvaluator() {
      return (axes, count, out) -> Arrays.fill(out, 0, count, 0);
    }
  }

  @Test
  void guidesAreStoredOnlyIfTheyAreNotTheComponents() {
    Box line = Box.unbounded(1);
    Mixture own = Mixture.plain(Models.normal(1), line);
    Mixture other = Mixture.plain(Models.moved(Models.normal(1), 7, 1, 1), line);
    byte[] guided =
        ModelFile.encode(
            Models.fitted(new Mixture(own.components(), line, 1, other.components()), null));
    Mixture read = ModelFile.decode(guided).mixtures().get(0);
    assertThat(read.guides().get(0).model().center(0, 0)).isEqualTo(7);
    assertThat(read.components().get(0).model().center(0, 0)).isZero();
    assertThat(ModelFile.encode(Models.fitted(own, null))).asString().doesNotContain("GUID");
  }

  @Test
  void aLoadedFitHasTheSameBytesReportAndSamples() {
    Fitted loaded = (Fitted) ModelFile.decode(file);
    SampleOptions options = SampleOptions.ofSeed(3).withLimit(500).withLogDensity(true);
    assertThat(ModelFile.encode(loaded)).isEqualTo(file);
    assertThat(loaded.report()).isEqualTo(fitted.report());
    assertThat(loaded.bound()).isEqualTo(fitted.bound());
    assertThat(SavedFits.samples(loaded, options)).isEqualTo(SavedFits.samples(fitted, options));
  }

  @Test
  void theProblemIsParsedOnFirstUse() {
    byte[] plain = ModelFile.encode(SavedFits.mixture(density(SavedFits.PROBLEM)));
    assertThat(valueAt(ModelFile.decode(plain).density(), 1, 2)).isEqualTo(-5);
    plain[new String(plain, StandardCharsets.ISO_8859_1).indexOf("x^2")] = 'q';
    Density broken = ModelFile.decode(sealed(plain)).density();
    assertThat(catchThrowableOfType(PsdFluxException.class, broken::newEvaluator).code())
        .isEqualTo(ErrorCode.BAD_MODEL);
  }

  @Test
  void codeIsLeftOutAndItsConstraintIsNeverLost() {
    List<String> names = List.of("x", "y");
    Density free = new Lambda(names, Box.cube(2, -3, 3), Form.LOG_DENSITY, false);
    Density bound = new Lambda(names, Box.cube(2, -3, 3), Form.LOG_DENSITY, true);
    assertThat(ModelFile.decode(ModelFile.encode(SavedFits.mixture(free))).density()).isNull();
    assertThatThrownBy(() -> ModelFile.decode(ModelFile.encode(SavedFits.mixture(bound))))
        .hasMessageContaining("`where` constraint");
  }

  @Test
  void everyTruncationAndEveryFlippedByteIsRefused() {
    for (int at = 1; at < file.length; at++) {
      assertRefused(Arrays.copyOf(file, at), "truncated");
      byte[] damaged = file.clone();
      damaged[at] ^= 0x10;
      assertRefused(damaged, at < ModelFile.HEADER_BYTES ? "model file" : "checksum");
    }
    assertRefused(new byte[0], "empty");
    assertRefused(Arrays.copyOf(file, file.length + 1), "goes on");
    assertRefused("PK\3\4 an archive".getBytes(StandardCharsets.US_ASCII), "not a psdflux model");
  }

  @Test
  void laterFilesLoadIfTheyOnlyAddOptionalSections() {
    assertThat(ModelFile.encode(ModelFile.decode(withSection("note")))).isEqualTo(file);
    assertRefused(withSection("NEXT"), "newer psdflux");
    assertRefused(withSection("BOUN"), "two BOUN");
    byte[] newer = file.clone();
    newer[8] = 2;
    assertRefused(sealed(newer), "version 2");
  }

  @Test
  void aFitThatCouldNotBeLoadedIsNotSaved() {
    Mixture mixture = fitted.mixture();
    Mixture part = new Mixture(mixture.components().subList(0, 1), mixture.box(), 1);
    assertThatThrownBy(
            () -> ModelFile.encode(new Fitted(part, fitted.bound(), fitted.report(), null)))
        .hasMessageContaining("weights sum to 0.75");
  }

  @Test
  void fuzzedFilesWithAGoodChecksumLoadOrGetBadModel() {
    Random random = new Random(1);
    int[] counts = {0, 1, -1, 33, 65_536, Integer.MAX_VALUE, Integer.MIN_VALUE, 1 << 28};
    double[] numbers = {Double.NaN, Double.POSITIVE_INFINITY, -1, 0, 1e308, Double.MIN_VALUE};
    int loaded = 0;
    for (int trial = 0; trial < 10_000; trial++) {
      int length = trial % 10 == 0 ? 32 + random.nextInt(file.length) : file.length;
      ByteBuffer bytes = littleEndian(Arrays.copyOf(file, length));
      for (int edits = 1 + random.nextInt(3); edits > 0; edits--) {
        int at = random.nextInt(ModelFile.HEADER_BYTES, length - Double.BYTES);
        switch (random.nextInt(3)) {
          case 0 -> bytes.put(at, (byte) random.nextInt());
          case 1 -> bytes.putInt(at, counts[random.nextInt(counts.length)]);
          default -> bytes.putDouble(at, numbers[random.nextInt(numbers.length)]);
        }
      }
      try {
        ModelFile.encode(ModelFile.decode(sealed(bytes.array())));
        loaded++;
      } catch (PsdFluxException e) {
        assertThat(e.code()).as("trial %d: %s", trial, e).isEqualTo(ErrorCode.BAD_MODEL);
        assertThat(e.getMessage()).doesNotContain("checksum");
      }
    }
    assertThat(loaded).isBetween(100, 9000);
  }

  @Test
  void writingFollowsLinksKeepsPermissionsAndLeavesNoDraft(@TempDir Path directory)
      throws IOException {
    Path real = Files.writeString(directory.resolve("real.psd"), "old");
    Files.setPosixFilePermissions(real, PosixFilePermissions.fromString("rw-r-----"));
    Path link = Files.createSymbolicLink(directory.resolve("link.psd"), real.getFileName());
    ModelFile.write(fitted, link);
    assertThat(link).isSymbolicLink();
    assertThat(ModelFile.encode(ModelFile.read(real))).isEqualTo(file);
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(real)))
        .isEqualTo("rw-r-----");
    assertThat(directory.toFile().list()).hasSize(2);
  }

  @Test
  void textInAnyCommonEncodingIsNotBinary() {
    for (String charset :
        List.of("UTF-8", "UTF-16", "UTF-16LE", "x-UTF-16LE-BOM", "windows-1252")) {
      byte[] text = "# é\r\n\tvariables: {x: [0, 1]}".getBytes(Charset.forName(charset));
      assertThat(ModelFile.isBinary(text)).as(charset).isFalse();
    }
    byte[] noise = new byte[200];
    new Random(2).nextBytes(noise);
    assertThat(List.of(file, noise, new byte[64], Arrays.copyOf(file, 2)))
        .allMatch(ModelFile::isBinary);
  }

  private static Density density(String problem) {
    return ProblemReader.parse(problem, ProblemLimits.DEFAULT).density();
  }

  private static double valueAt(Density density, double x, double y) {
    double[] value = new double[1];
    density.newEvaluator().values(new double[][] {{x}, {y}}, 1, value);
    return value[0];
  }

  private byte[] withSection(String tag) {
    ByteBuffer longer = littleEndian(Arrays.copyOf(file, file.length + 11));
    longer.position(file.length - 4).put(tag.getBytes(StandardCharsets.US_ASCII)).putInt(3);
    return sealed(longer.array());
  }

  private static byte[] sealed(byte[] bytes) {
    ByteBuffer buffer = littleEndian(bytes).putInt(12, bytes.length);
    CRC32C sum = new CRC32C();
    sum.update(bytes, 0, bytes.length - 4);
    return buffer.putInt(bytes.length - 4, (int) sum.getValue()).array();
  }

  private static ByteBuffer littleEndian(byte[] bytes) {
    return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
  }

  private static void assertRefused(byte[] bytes, String cause) {
    PsdFluxException failure =
        catchThrowableOfType(PsdFluxException.class, () -> ModelFile.decode(bytes));
    assertThat(failure).hasMessageContaining(cause);
    assertThat(failure.code()).isEqualTo(ErrorCode.BAD_MODEL);
  }
}
