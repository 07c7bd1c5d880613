package dev.psdflux.io.table;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.psdflux.api.PsdFluxException;
import dev.psdflux.io.text.ProblemLimits;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class DataTableTest {
  @ParameterizedTest
  @ValueSource(
      strings = {
        "âge,body_mass\n1.5,-20\n3,1234.25\n",
        "\ufeffâge,body mass\r\n1.5,−20\r\n\r\n3,1234.25\r\n,\r\n",
        "âge\tbody mass\r1.5\t-20\r3\t1,234.25",
        "âge;body mass\n1,5;-20\n3;1.234,25\n",
        "sep=;\nâge;Body\u00a0;body-mass;\n1,5;x;-20;\n3;y;1\u00a0234,25;\n",
        "\"\",\"âge\",\"body.mass\"\n\"1\",1.5,-20\n\"2\",3,1234.25\n",
        "\"âge\" \"body.mass\"\n\"1\" 1.5 -20\n\"2\" 3 1234.25\n",
        "Study of âge, 2024\n\nname, a\u0302ge, body mass\n\"Li, \"\"A\"\"\nJr\", 1.5, -2e1\nBo, 3, 1234.25\n",
        "  âge   body_mass\n  1.5   -20\n    3   1234.25\n",
        "âge,body_mass\n\"1,5\",-20\n3,\"1234,25\"\n"
      })
  void everyWayOfSavingGivesTheSameColumns(String text) {
    Locale before = Locale.getDefault();
    Locale.setDefault(Locale.GERMANY);
    try {
      Map<String, double[]> columns = read(text, "âge", "body_mass");
      assertThat(columns.get("âge")).containsExactly(1.5, 3);
      assertThat(columns.get("body_mass")).containsExactly(-20, 1234.25);
    } finally {
      Locale.setDefault(before);
    }
  }

  @Test
  void oneColumnMayHaveDecimalCommas() {
    assertThat(read("x\n1,5\n2,25\n", "x").get("x")).containsExactly(1.5, 2.25);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          x,y/1,2//3, | row 4, column 'y': the cell is empty
          x,y/1,NA | row 2, column 'y': 'NA' is not a finite number
          x,y/1,2d | '2d' is not a finite number
          x,y/7,5,2,25 | this row has 4 cells, but the header has 2
          x,y/1,5,2/7,5,3 | row 2: this row has 3 cells
          x;y/1.234;2 | '1.234' could have a decimal mark or a thousands separator
          x,y/"1,234",2 | '1,234' could have a decimal mark or a thousands separator
          x;y/1.5;2/2,5;2 | has a decimal comma, but line 2 has a decimal point
          x,y,x/1,2,3 | two columns are called 'x'
          x,y | no rows follow the header
          x,y/1,"2 | a quote is not closed
          id,x,y/a,1,2/b,3,4/Total,4,6 | row 4: the last row looks like a total
          """)
  void faultsNameTheirRowAndColumn(String rows, String words) {
    assertThatThrownBy(() -> read(rows.replace('/', '\n'), "x", "y"))
        .isInstanceOf(PsdFluxException.class)
        .hasMessageContaining(words);
  }

  private static Map<String, double[]> read(String text, String... wanted) {
    return DataTable.read(
            "t.csv", text, new WantedColumns(Set.of(wanted), Set.of()), ProblemLimits.DEFAULT)
        .columns();
  }
}
