package dev.psdflux.io.table;

import dev.psdflux.io.table.TableRow.Quoting;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;

/** Splits text into rows and cells. */
final class TextRows {
  private static final Pattern SPACES = Pattern.compile("[ \t]+");
  private static final Pattern MARGINS = Pattern.compile("(?md)^ | $");

  private TextRows() {}

  /** Passes on the first rows, and returns the line where faulty quotes ended them, or 0. */
  static long read(String text, char delimiter, long mostRows, Consumer<TableRow> reader) {
    CSVFormat format =
        CSVFormat.RFC4180
            .builder()
            .setDelimiter(delimiter)
            .setIgnoreSurroundingSpaces(delimiter != ' ' && delimiter != '\t')
            .get();
    // Columns lined up by spaces have any number of them between cells.
    String parted =
        delimiter == ' '
            ? MARGINS.matcher(SPACES.matcher(text).replaceAll(" ")).replaceAll("")
            : text;
    long line = 0;
    try (CSVParser parser = CSVParser.parse(parted, format)) {
      for (CSVRecord record : parser) {
        line = parser.getCurrentLineNumber();
        List<String> cells = record.stream().map(String::strip).toList();
        Quoting quoting = quoting(parted, (int) record.getCharacterPosition(), cells.size());
        reader.accept(TableRow.ofText(line, cells, quoting));
        if (record.getRecordNumber() == mostRows) {
          break;
        }
      }
      return 0;
    } catch (IOException | UncheckedIOException misquoted) {
      return line + 1;
    }
  }

  private static Quoting quoting(String text, int start, int cells) {
    if (!text.startsWith("\"", start)) {
      return Quoting.NONE;
    }
    int quotes = 0;
    for (int at = start; at < text.length() && text.charAt(at) != '\n'; at++) {
      quotes += text.charAt(at) == '"' ? 1 : 0;
    }
    return quotes < 2 * cells ? Quoting.FIRST : Quoting.ALL;
  }
}
