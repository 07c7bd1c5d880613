package dev.psdflux.io.table;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.io.text.ProblemLimits;
import dev.psdflux.io.text.TextFile;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A file that holds a table, as text or as a workbook. Its content decides which, and not its name.
 *
 * @param sheet the sheet of a workbook, if the user chose one
 */
public record TableFile(Path path, @Nullable String sheet) {
  private static final Pattern WITH_SHEET = Pattern.compile("(?i)(.+\\.xls[xm])#(.+)");
  private static final String ZIP = "PK\3\4";
  private static final String COMPOUND_FILE = "\u00d0\u00cf\u0011\u00e0";

  /** Returns the table that a user names, as in {@code spring.csv} or {@code lab.xlsx#March}. */
  public static TableFile of(Path name) {
    Matcher parts = WITH_SHEET.matcher(String.valueOf(name.getFileName()));
    return parts.matches() && !Files.exists(name)
        ? new TableFile(name.resolveSibling(parts.group(1)), parts.group(2))
        : new TableFile(name, null);
  }

  /** Reads the wanted columns. */
  public DataTable.Contents read(WantedColumns wanted, ProblemLimits limits) throws IOException {
    byte[] bytes = TextFile.bytes(path, limits.textLength());
    String start = new String(bytes, 0, Math.min(bytes.length, 4), StandardCharsets.ISO_8859_1);
    if (start.equals(COMPOUND_FILE)) {
      throw new PsdFluxException(
          ErrorCode.BAD_PROBLEM,
          path + " is an old workbook (.xls), or has a password; save it as plain .xlsx or CSV");
    }
    if (!start.equals(ZIP)) {
      return DataTable.read(path.toString(), TextFile.decode(bytes), wanted, limits);
    }
    try {
      return new Workbook(path.toString(), wanted, limits).read(bytes, sheet);
    } catch (NoClassDefFoundError absent) {
      throw new PsdFluxException(
          ErrorCode.BAD_PROBLEM,
          path
              + " is a workbook; add the dependency org.dhatim:fastexcel-reader, or save it as CSV",
          absent);
    }
  }
}
