package dev.psdflux.io.table;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.io.text.ProblemLimits;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WorkbookTest {
  private static final ProblemLimits LIMITS = new ProblemLimits(20_000, 99, 9, 99, 999, 2, 1000);
  private static final String HEADER = row(text("MASS"));
  private static final String ONE = row("<c><v>1.234</v></c>");

  @TempDir Path folder;

  @Test
  void numbersFormulasAndTextAreRead() throws IOException {
    String sheet =
        row(text("Weighing of mass"))
            + HEADER
            + ONE
            + row("<c><f>SUM(B4:B9)</f><v>2.5</v></c>")
            + row(text(" 3,5 "))
            + row("<c s='2'><v>4</v></c>")
            + row("<c t='str'><f>IF(B7,B7,\"\")</f><v></v></c>");
    Path file = book(row(text("Notes")), sheet);
    assertThat(read(file).columns().get("mass")).containsExactly(1.234, 2.5, 3.5, 4);
    assertThat(read(file).summary().text()).endsWith("book.xlsx, sheet 'S2'");
    assertThat(PointsFile.read(file, List.of("mass"))[0]).hasSize(4);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          <row r='7'><c s='1'><v>45000</v></c></row> | row 7, column 'mass': the cell is a date
          <row><c s='3'><v>45000</v></c></row> | row 3, column 'mass': the cell is a date
          <row><c><f>A2*2</f></c></row> | the formula has no saved value
          <row><c><f>A2*2</f><v></v></c></row> | the formula has no saved value
          <row><c t='e'><f>1/0</f><v>#DIV/0!</v></c></row> | '#DIV/0!' is not a finite number
          <row hidden='1'><c><v>5</v></c></row> | row 3: this row is hidden or filtered out
          <row><c><f>AVERAGE(A2:A2)</f><v>1.234</v></c></row> | row 3: this row looks like a total
          <row><c t='inlineStr'><is><t>1,234</t></is></c></row> | could have a decimal mark
          <row><c><v>5</row> | is damaged
          """)
  void aDoubtfulRowIsNamed(String last, String words) throws IOException {
    Path file = book(HEADER + ONE + last);
    assertThatThrownBy(() -> read(file)).hasMessageContaining(words);
  }

  @Test
  void theUserChoosesAmongSheetsThatFit() throws IOException {
    Path file = book(HEADER + ONE, HEADER + ONE + ONE);
    assertThatThrownBy(() -> read(file)).hasMessageContaining("sheets 'S1' and 'S2'; choose one");
    assertThat(read(Path.of(file + "#S2")).lines()).containsExactly(2L, 3L);
    assertThatThrownBy(() -> read(Path.of(file + "#May"))).hasMessageContaining("no sheet 'May'");
  }

  @Test
  void aSmallFileCannotUnpackPastTheLimit() throws IOException {
    for (String sheet : List.of(" ".repeat(30_000), row("<c r='XFD1'/>").repeat(2))) {
      Path file = book(HEADER + ONE + sheet);
      assertThat(Files.size(file)).isLessThan(3000);
      assertThatThrownBy(() -> read(file))
          .isInstanceOfSatisfying(
              PsdFluxException.class,
              fault -> assertThat(fault.code()).isEqualTo(ErrorCode.TOO_LARGE));
    }
  }

  @Test
  void otherFormatsAreNamed() throws IOException {
    byte[] compound = {(byte) 0xd0, (byte) 0xcf, 0x11, (byte) 0xe0, 0, 0};
    assertThatThrownBy(() -> read(Files.write(folder.resolve("old"), compound)))
        .hasMessageContaining("(.xls)");
    assertThatThrownBy(() -> read(zip(Map.of("content.xml", "<a/>"))))
        .hasMessageContaining("(.ods)");
    byte[] cut = Arrays.copyOf(Files.readAllBytes(book(HEADER + ONE)), 200);
    assertThatThrownBy(() -> read(Files.write(folder.resolve("cut"), cut)))
        .hasMessageContaining("is damaged");
  }

  private static DataTable.Contents read(Path file) throws IOException {
    return TableFile.of(file).read(new WantedColumns(Set.of("mass"), Set.of()), LIMITS);
  }

  private static String row(String cells) {
    return "<row>" + cells + "</row>";
  }

  private static String text(String text) {
    return "<c t='inlineStr'><is><t>" + text + "</t></is></c>";
  }

  private Path book(String... sheets) throws IOException {
    Map<String, String> parts = new HashMap<>();
    StringBuilder list = new StringBuilder();
    StringBuilder links = new StringBuilder();
    for (int k = 1; k <= sheets.length; k++) {
      parts.put(
          "xl/s" + k + ".xml",
          "<worksheet><sheetData>" + sheets[k - 1] + "</sheetData></worksheet>");
      list.append("<sheet name='S@' sheetId='@' r:id='r@'/>".replace("@", "" + k));
      links.append("<Relationship Id='r@' Target='s@.xml'/>".replace("@", "" + k));
    }
    parts.put(
        "[Content_Types].xml",
        "<Types><Override PartName='/xl/styles.xml' ContentType='application/vnd.openxmlformats-officedocument.spreadsheetml.styles+xml'/></Types>");
    parts.put(
        "xl/workbook.xml",
        "<workbook xmlns:r='http://schemas.openxmlformats.org/officeDocument/2006/relationships'><sheets>"
            + list
            + "</sheets></workbook>");
    parts.put("xl/_rels/workbook.xml.rels", "<Relationships>" + links + "</Relationships>");
    parts.put(
        "xl/styles.xml",
        """
        <styleSheet>
          <numFmt numFmtId='164' formatCode='[Red]0.0 "mm"'/>
          <numFmt numFmtId='165' formatCode='yyyy-mm-dd'/>
          <cellXfs><xf numFmtId='0'/><xf numFmtId='14'/><xf numFmtId='164'/><xf numFmtId='165'/></cellXfs>
        </styleSheet>
        """);
    return zip(parts);
  }

  private Path zip(Map<String, String> parts) throws IOException {
    Path file = folder.resolve("book.xlsx");
    try (ZipOutputStream out = new ZipOutputStream(Files.newOutputStream(file))) {
      for (Map.Entry<String, String> part : parts.entrySet()) {
        out.putNextEntry(new ZipEntry(part.getKey()));
        out.write(part.getValue().getBytes(UTF_8));
      }
    }
    return file;
  }
}
