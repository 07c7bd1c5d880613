package dev.psdflux.cli.option;

import dev.psdflux.io.modelfile.ModelFile;
import dev.psdflux.io.output.SampleFormat;
import dev.psdflux.io.problem.ProblemFiles;
import dev.psdflux.io.problem.PsdJson;
import dev.psdflux.io.text.TextFile;
import dev.psdflux.target.Density;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Keeps -o from replacing work that a command cannot make again, and from a misleading name. */
public final class OutputGuard {
  private static final int SNIFFED_BYTES = 1 << 16;
  private static final int MOST_NEIGHBOURS = 1000;
  private static final Set<String> PROBLEM_EXTENSIONS = Set.of("yaml", "yml", "json", "stan");
  private static final Set<String> SAMPLE_EXTENSIONS =
      Set.of("csv", "jsonl", "ndjson", "npy", "f64");
  private static final Set<String> OTHER_EXTENSIONS =
      Set.of(
          "parquet", "pq", "feather", "arrow", "ipc", "orc", "avro", "h5", "hdf", "hdf5", "nc",
          "zarr", "npz", "mat", "pkl", "pickle", "pt", "rds", "rda", "rdata", "dta", "sav", "fits",
          "f32", "tsv", "tab", "xls", "xlsx", "xlsm", "ods", "db", "sqlite", "gz", "bz2", "xz",
          "zst", "zip", "tar", "xml", "html", "pdf", "png", "svg", "jpg", "jpeg");
  // Samples as JSON lines have no lists, and write each number with a point.
  private static final Pattern JSON_DOCUMENT =
      Pattern.compile("(?s)[\\s\\ufeff]*+\\{(?:[^\\n]*?(?:\\[|:\\s|:-?\\d++[,}])|\\s).*");

  private OutputGuard() {}

  /**
   * Fails if samples would replace a model, a problem or its data.
   *
   * @param inputs the files that the command reads, beside which other problems may lie
   * @param density that of the command's model, whose data the file may hold
   */
  public static void checkSamples(Path output, List<Path> inputs, @Nullable Density density) {
    byte[] start = start(output);
    if (ModelFile.hasMagic(start)) {
      refuse(output, "a fitted model");
    }
    checkModel(output, inputs, density);
  }

  /** Does the same for a model, which may replace another. */
  public static void checkModel(Path output, List<Path> inputs, @Nullable Density density) {
    byte[] start = start(output);
    if (start.length == 0 || ModelFile.hasMagic(start)) {
      return;
    }
    String text = TextFile.tidy(TextFile.decode(start));
    String extension = extension(output);
    if (ProblemFiles.isProblem(text) || extension.equals("stan")) {
      refuse(output, "a problem");
    } else if (PsdJson.matches(text) && !isSampleLine(text)) {
      refuse(output, "a model");
    } else if (extension.equals("json") && JSON_DOCUMENT.matcher(text).matches()) {
      refuse(output, "JSON that may be a program's data");
    } else if (extension.startsWith("xls") && text.startsWith("PK")) {
      refuse(output, "a workbook");
    }
    neighbours(output, inputs)
        .filter(problem -> names(problem, output))
        .findFirst()
        .ifPresent(problem -> refuse(output, "the data of " + problem.normalize()));
    if (density != null
        && density
            .source()
            .filter(stored -> ProblemFiles.holdsDataOf(output, stored))
            .isPresent()) {
      refuse(output, "the data that the model was fitted to");
    }
  }

  /** Returns a warning if a name promises something other than samples in this format. */
  public static Optional<String> warningFor(Path output, SampleFormat format) {
    String extension = extension(output);
    SampleFormat written = format == SampleFormat.STAN_CSV ? SampleFormat.CSV : format;
    boolean misleads =
        SAMPLE_EXTENSIONS.contains(extension)
            ? SampleFormat.ofFileName(output.toString()) != written
            : isNeverWritten(extension) || extension.equals("psd");
    String label = format.name().toLowerCase(Locale.ROOT).replace('_', '-');
    return misleads
        ? Optional.of(
            output
                + " will hold samples as "
                + label
                + ", and not what ."
                + extension
                + " promises; the formats are csv, jsonl, npy, f64 and stan-csv")
        : Optional.empty();
  }

  /** Returns a warning if a name promises something other than a model. */
  public static Optional<String> warningForModel(Path output) {
    String extension = extension(output);
    return isNeverWritten(extension) || SAMPLE_EXTENSIONS.contains(extension)
        ? Optional.of(
            output
                + " will hold a binary model, and not what ."
                + extension
                + " promises; `psdflux sample` writes samples")
        : Optional.empty();
  }

  private static boolean isSampleLine(String text) {
    return text.startsWith("{") && !JSON_DOCUMENT.matcher(text).matches();
  }

  private static boolean isNeverWritten(String extension) {
    return OTHER_EXTENSIONS.contains(extension) || PROBLEM_EXTENSIONS.contains(extension);
  }

  private static void refuse(Path output, String content) {
    throw Usage.wrong(
        "-o "
            + output
            + " would overwrite "
            + content
            + "; choose another name, or delete the file first");
  }

  /** Returns the problems here, beside the inputs, and beside or just above the output. */
  private static Stream<Path> neighbours(Path output, List<Path> inputs) {
    Path folder = output.toAbsolutePath().getParent();
    Stream<Path> folders =
        Stream.of(
                Stream.of(Path.of("")),
                inputs.stream().map(Path::getParent),
                Stream.ofNullable(folder),
                Stream.ofNullable(folder).map(Path::getParent))
            .flatMap(part -> part);
    return Stream.concat(
        inputs.stream(),
        folders.filter(Objects::nonNull).distinct().flatMap(OutputGuard::problemsIn));
  }

  private static Stream<Path> problemsIn(Path folder) {
    try (Stream<Path> files = Files.list(folder)) {
      return files
          .filter(file -> PROBLEM_EXTENSIONS.contains(extension(file)))
          .limit(MOST_NEIGHBOURS)
          .toList()
          .stream();
    } catch (IOException | UncheckedIOException unreadable) {
      return Stream.empty();
    }
  }

  private static boolean names(Path problem, Path output) {
    String text = TextFile.tidy(TextFile.decode(start(problem)));
    return ProblemFiles.isProblem(text)
        && ProblemFiles.namedFiles(text).stream().anyMatch(name -> isSame(problem, name, output));
  }

  private static boolean isSame(Path problem, String name, Path output) {
    try {
      return Files.isSameFile(problem.resolveSibling(name), output);
    } catch (IOException | InvalidPathException noSuchFile) {
      return false;
    }
  }

  /** Returns the first bytes of a regular file. A pipe is never opened, since that would block. */
  private static byte[] start(Path file) {
    if (StandardInput.isDash(file) || !Files.isRegularFile(file)) {
      return new byte[0];
    }
    try (InputStream in = Files.newInputStream(file)) {
      return in.readNBytes(SNIFFED_BYTES);
    } catch (IOException unreadable) {
      return new byte[0];
    }
  }

  private static String extension(Path file) {
    String name = String.valueOf(file.getFileName());
    return name.contains(".")
        ? name.substring(name.lastIndexOf('.') + 1).toLowerCase(Locale.ROOT)
        : "";
  }
}
