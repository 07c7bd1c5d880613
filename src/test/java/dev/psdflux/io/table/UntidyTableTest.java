package dev.psdflux.io.table;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.psdflux.api.PsdFluxException;
import dev.psdflux.io.text.ProblemLimits;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** In these tables ~ ends a line. */
class UntidyTableTest {
  @ParameterizedTest
  @ValueSource(
      strings = {
        "# t mass~1 20~2 24~3 22",
        "# written by a script~# t\tmass~1\t2.0e+01\t~2\t2.4e+01~3\t2.2e+01~# the end",
        "% t,mass~1,20~2,24~3,22",
        "# mass t~1 20 5~2 24 5~3 22 5",
        "T;MASS~1;20~2;24~3;22",
        "Mass,mass~1,20~2,24~3,22",
        "The mass of each stone~t mass~1 20~2 24~3 22",
        "mass~t mass~1 20~2 24~3 22",
        "mass,in grams,by hand~t,mass~1,20~2,24~3,22",
        "t mass~# mass in grams~1 20 # wet~2 24~# 7 99~3 22",
        "t,mass~1,20~// after lunch, again~2,24~3,22",
        "mass,t~20,1~#99,7~24,2~22,3",
        "t,mass~s,kg~1,20~2,24~3,22",
        "t,mass~,[stone]~1,20~2,24~3,22",
        "|t|mass|~|---|---:|~|1|20|~|2|24|~|3|22|",
        "t,mass~1,20~2,24~3,22~Source: the lab,~* dried first",
        "t mass~1 20~2 24~3 22~~All were weighed twice",
        "id,mass~#1,20~#2,24~#3,22",
        "id,mass~red,20~\"#00f\",24~#N/A,22",
        "unit,mass~mg,20~%,24~mg,22",
        "  t mass~1 7   20~2 8   24~3 9   22",
        "```~t,mass~1,20~2,24~3,22~```",
        "mass,t~a,20,1~b,24,2~c,22,3",
        "\"t\",\"mass\"~\"1\",1,20~\"2\",2,24~\"5\",3,22",
        "state,mass~RI,20~SC,24~SD,22",
        "name,mass~Ann,20~Max,24~Min,22",
        "grade,mass~poor,20~average,24~good,22",
        "id,grade,mass~1,poor,20~2,good,24~3,average,22",
        "id,mass~1,20~2,24~3,22",
        "id,mass,note~1,20,wet~2,24~3,22"
      })
  void theDataAreFoundAmongRemarks(String text) {
    assertThat(mass(text)).containsExactly(20, 24, 22);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          t,mass~1,20,0.5~2,24,0.5 | row 2: this row has 3 cells, but the header has 2; give every column a name
          t mass~1 20 0.5~2 24 0.5 | row 2: this row has 3 cells
          t;mass~5;20;1~9;24;1 | row 2: this row has 3 cells
          id,mass~a,20,5~b,24,25 | write decimal commas as points
          id,mass,~a,20,5~b,24,25 | row 2: this row has 3 cells, but the header has 2
          "t","mass"~"1","20","5" | row 2: this row has 3 cells
          t,mass~1,20~#2,99~3,22 | row 3: '#2' makes this row look commented out
          t mass~1 20~%2 99 | row 3: '%2' makes this row look commented out
          id,mass~#1,20~#2,NA~#3,22 | row 3: this row lacks a number
          id,mass~#1,20~#2,24,5~#3,22 | row 3: this row lacks a number, or has too many cells
          mass,t~20,1~####,2 | row 3, column 'mass': '####' is not
          mass~20~""~22 | row 3, column 'mass': the cell is empty
          t,mass~1,NA~2,24 | row 2, column 'mass': 'NA' is not
          id,mass~a,20~b,24~~John van Dyke Jr,NA~c,22 | row 5
          id,mass~a,20~b,24~Mary Ann Lee, | row 4, column 'mass': the cell is empty
          t,mass~1,20~t,mass~2,24~3,22 | row 3: the header is repeated
          t,mass~1,20~2,24~~t,mass,note~3,22,a~4,22,b | row 5: the header is repeated
          t,mass~1,20~2,24~3,22~Mean,22~SD,2 | row 5: this row looks like a total
          id;mass~a;20~b;24~c;22~Écart-type;2 | row 5: the last row looks like a total
          id,mass~a,20~b,24~c,22~Min,20~Max,24 | row 5: this row looks
          id,mass~a,20~b,24~c,22~SD,2 | row 5: the last row looks
          id,mass~a,20~b,24~c,22~Total mass,66 | row 5: the last row looks
          t,mass~1,20~2,24~3,22~vidurkis,22 | row 5: the last row looks
          t,mass~1,20~2,24~3,22~,66 | row 5: the last row looks
          t,mass~1,20~2,24~,44~,22 | row 4: this row looks
          t,mass~1,20~2,24~3,22~6,66 | row 5: the last row looks
          mass~20.1~24.1~22.1~66.4 | row 5: the last row looks
          t,mass~1,20~2,24~3,22~,3~,22 | row 5: this row looks
          id,mass~a,(20)~b,24 | '(20)' is not a finite number
          id,mass~a,---~b,24 | '---' is not a finite number
          mass~20~24~22~66 | row 5: the last row looks
          mass~20~24~23~~22.33 | row 6: the last row looks
          id,mass~Total,66~a,20~b,24~c,22 | row 2: this row looks
          id,mass~a,20~b,24~Subtotal,44~c,22~d,21 | row 4: this row looks
          t,id,mass~1,a,20~2,b,24~,Summe,44 | row 4: the last row looks
          """)
  void whatCouldBeReadInTwoWaysNamesItsRow(String text, String words) {
    assertThatThrownBy(() -> mass(text))
        .isInstanceOf(PsdFluxException.class)
        .hasMessageContaining(words);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "mass~1~2~3",
        "mass~20~24~22~~22~27~21",
        "mass~10~20~30",
        "mass~1~2~4~7",
        "mass~0.01~0.01~0.02~0.05~0.1~0.2~0.39~0.78~1.56~3.13",
        "mass~1~2~1~1~5",
        "mass~10~10~10~30",
        "mass~-5~0~5~0",
        "id,mass~a,1~b,0~c,1~Max,1",
        "id,mass~1,20~2,24~,21",
        "id,mass~1,20~2,24~2b,22",
        "id,mass~Alien,20~Heat,24~Total Recall,23",
        "id,mass~good,20~average,24~poor,21~average,23"
      })
  void coincidencesAreData(String text) {
    assertThat(mass(text)).hasSize(text.split("~+").length - 1);
  }

  @Test
  void letterCaseNeverTakesANameThatHasAMeaning() {
    Map<String, double[]> columns =
        read("X,PI,T,Y~1,2,3,4", Set.of("x", "pi", "t", "T", "y"), Set.of("x"));
    assertThat(columns).containsOnlyKeys("T", "y");
    assertThatThrownBy(() -> mass("Mass,MASS~1,2")).hasMessageContaining("two columns are called");
  }

  @Property(tries = 200, seed = "16")
  void measurementsAreReadAndTheirTotalIsNot(
      @ForAll long seed, @ForAll @IntRange(min = 4, max = 40) int rows, @ForAll boolean numbered) {
    Random random = new Random(seed);
    StringBuilder text = new StringBuilder(numbered ? "id,mass" : "mass");
    double[] values = new double[rows];
    long total = 0;
    for (int row = 0; row < rows; row++) {
      int hundredths = 1000 + random.nextInt(900);
      total += hundredths;
      values[row] = hundredths / 100.0;
      text.append('~').append(numbered ? row + "," : "").append(values[row]);
    }
    assertThat(mass(text.toString())).containsExactly(values);
    String withTotal = text + (numbered ? "~," : "~") + total / 100.0;
    assertThatThrownBy(() -> mass(withTotal))
        .hasMessageContaining("row " + (rows + 2) + ": the last");
  }

  private static double[] mass(String text) {
    return read(text, Set.of("mass"), Set.of()).get("mass");
  }

  private static Map<String, double[]> read(String text, Set<String> used, Set<String> defined) {
    WantedColumns wanted = new WantedColumns(used, defined);
    return DataTable.read("t.csv", text.replace('~', '\n'), wanted, ProblemLimits.DEFAULT)
        .columns();
  }
}
