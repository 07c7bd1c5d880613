package dev.psdflux.io.table;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.formula.Names;
import dev.psdflux.io.text.ProblemLimits;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.apache.commons.compress.archivers.zip.ZipArchiveEntry;
import org.apache.commons.compress.archivers.zip.ZipFile;
import org.apache.commons.compress.utils.SeekableInMemoryByteChannel;
import org.dhatim.fastexcel.reader.ReadableWorkbook;
import org.dhatim.fastexcel.reader.ReadingOptions;
import org.dhatim.fastexcel.reader.Row;
import org.dhatim.fastexcel.reader.Sheet;
import org.dhatim.fastexcel.reader.SheetVisibility;
import org.jspecify.annotations.Nullable;

/**
 * Reads a table from an .xlsx file. Its library is optional, and is loaded only with this class.
 */
final class Workbook {
  private final String file;
  private final WantedColumns wanted;
  private final ProblemLimits limits;

  private record Candidate(Sheet sheet, TableLayout layout) {}

  Workbook(String file, WantedColumns wanted, ProblemLimits limits) {
    this.file = file;
    this.wanted = wanted;
    this.limits = limits;
  }

  /** Reads the named sheet, or else the one visible sheet that has most of the wanted columns. */
  DataTable.Contents read(byte[] bytes, @Nullable String sheetName) {
    try {
      boolean styled = checkedParts(bytes).stream().anyMatch(part -> part.endsWith("styles.xml"));
      try (ReadableWorkbook book =
          new ReadableWorkbook(new ByteArrayInputStream(bytes), new ReadingOptions(styled, true))) {
        Candidate chosen = choose(sheets(book, sheetName));
        String where = file + ", sheet " + Names.quoted(chosen.sheet().getName());
        DataTable table = new DataTable(where, chosen.layout(), wanted, limits);
        try (Stream<Row> rows = chosen.sheet().openStream()) {
          rows.map(new SheetRows(where, limits)::convert).forEachOrdered(table::add);
        }
        return table.finish();
      }
    } catch (PsdFluxException fault) {
      throw fault;
    } catch (IOException | RuntimeException damaged) {
      throw new PsdFluxException(
          ErrorCode.BAD_PROBLEM,
          file + " is damaged, or is no Excel workbook; save it again as .xlsx or CSV",
          damaged);
    }
  }

  /**
   * Returns the names of the archive's parts, having unpacked each: its stated size may be false.
   */
  private List<String> checkedParts(byte[] bytes) throws IOException {
    List<String> parts = new ArrayList<>();
    long left = limits.textLength();
    byte[] buffer = new byte[1 << 16];
    try (ZipFile zip =
        ZipFile.builder().setSeekableByteChannel(new SeekableInMemoryByteChannel(bytes)).get()) {
      for (ZipArchiveEntry entry : Collections.list(zip.getEntries())) {
        parts.add(entry.getName().toLowerCase(Locale.ROOT));
        try (InputStream in = zip.getInputStream(entry)) {
          left = entry.getSize() > left ? -1 : left;
          for (int count = 0; count >= 0 && left >= 0; count = in.read(buffer)) {
            left -= count;
          }
        }
        if (left < 0) {
          throw new PsdFluxException(
              ErrorCode.TOO_LARGE,
              file + " is past the limit of " + limits.textLength() + " bytes when unpacked");
        }
      }
    }
    if (parts.contains("content.xml") || parts.contains("xl/workbook.bin")) {
      String kind = parts.contains("content.xml") ? "an OpenDocument (.ods)" : "a binary (.xlsb)";
      throw fault(" is " + kind + " spreadsheet; save it as .xlsx or CSV");
    }
    return parts;
  }

  private List<Sheet> sheets(ReadableWorkbook book, @Nullable String name) {
    if (name == null) {
      return book.getSheets().filter(Workbook::isVisible).toList();
    }
    List<Sheet> named =
        book.getSheets().filter(one -> one.getName().equalsIgnoreCase(name)).toList();
    if (named.isEmpty()) {
      List<String> known = book.getSheets().map(Sheet::getName).toList();
      throw fault(" has no sheet " + Names.quoted(name) + Names.suggestion(name, known));
    }
    return named;
  }

  private static boolean isVisible(Sheet sheet) {
    return sheet.getVisibility() == SheetVisibility.VISIBLE;
  }

  private Candidate choose(List<Sheet> sheets) throws IOException {
    List<Candidate> candidates = new ArrayList<>();
    SheetRows converter = new SheetRows(file, limits);
    for (Sheet sheet : sheets) {
      try (Stream<Row> rows = sheet.openStream()) {
        converter.startSheet();
        Stream<TableRow> head = rows.limit(TableLayout.HEAD_ROWS).map(converter::convert);
        TableLayout layout = TableLayout.find(head.toList(), wanted);
        if (layout != null) {
          candidates.add(new Candidate(sheet, layout));
        }
      }
    }
    int most = candidates.stream().mapToInt(one -> one.layout().matches()).max().orElse(0);
    candidates.removeIf(one -> one.layout().matches() < most);
    if (candidates.isEmpty()) {
      throw fault(" has no header row");
    }
    if (candidates.size() > 1 && most > 0) {
      String first = candidates.get(0).sheet().getName();
      throw fault(
          " has these columns on the sheets "
              + Names.quoted(first)
              + " and "
              + Names.quoted(candidates.get(1).sheet().getName())
              + "; choose one by adding "
              + Names.quoted("#" + first)
              + " to the file's name");
    }
    return candidates.get(0);
  }

  private PsdFluxException fault(String message) {
    return new PsdFluxException(ErrorCode.BAD_PROBLEM, file + message);
  }
}
