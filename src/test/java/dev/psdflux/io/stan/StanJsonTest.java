package dev.psdflux.io.stan;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.io.text.JsonText;
import dev.psdflux.stan.value.Datum;
import java.nio.charset.StandardCharsets;
import java.util.Map;
import java.util.Objects;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class StanJsonTest {
  private static final String DATA =
      "{\"n\":3,\"m\":[[1,2.5,-0.0],[\"NaN\",\"-Inf\",1.0E300]],\"e\":[[],[]],\"z\":[],\"t\":null}";

  @Test
  void listsGiveSizesAndNumbersWithTheLastIndexFastest() {
    assertThat(datum("[[1, 2, 3], [4, 5, 6e0]]").sizes()).containsExactly(2, 3);
    assertThat(datum("[[1, 2, 3], [4, 5, 6e0]]").numbers()).containsExactly(1, 2, 3, 4, 5, 6);
    assertThat(datum("[[], []]").sizes()).containsExactly(2, 0);
    assertThat(datum("12345678901234567890123").numbers()).containsExactly(1.2345678901234568e22);
    assertThat(datum("7").sizes()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "NaN,NaN",
    "nan,NaN",
    "Inf,Infinity",
    "+inf,Infinity",
    "-Inf,-Infinity",
    "-Infinity,-Infinity"
  })
  void aWordForANumberMayBeBareOrQuoted(String word, double number) {
    // Enough of them to fall across the ends of the parser's buffer.
    double[] numbers =
        datum("[" + (word + ",\"" + word + "\", ").repeat(1_500) + word + "]").numbers();
    assertThat(numbers).hasSize(3_001).containsOnly(number);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '@',
      textBlock =
          """
          [1, "a \\" inf", [2]] @ holds text at [2]
          [[1], [null]]       @ holds null at [2, 1]; Stan's data has no missing values
          true                @ holds true; write 1 for true and 0 for false
          [{"1": [2]}]        @ holds an object at [1]; tuples are not supported
          [[1, 2], [3]]       @ holds a list of 1 at [2], where those before it have 2
          [[], [[3]]]         @ holds a list of 1 at [2], where those before it have 0
          [1, [2]]            @ holds a list at [2], where a number belongs
          [[1], 2]            @ holds a number at [2], where a list belongs
          [1e999]             @ holds a number too large for a real at [1]
          """)
  void whatStanCannotUseIsAFlawOfThatEntryAlone(String value, String flaw) {
    assertThat(datum(value).flaw()).isEqualTo(flaw);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '@',
      textBlock =
          """
          {"a": 1,~ "a": 2}   @ d, line 2, column 2: 'a' is given twice
          {"a": Inf~ "b": 2}  @ d, line 2, column 2: this is not valid JSON
          {"a": [1, NA]}      @ 'NA'
          {"a": [1, 2         @ not valid JSON
          {inf: 1}            @ a name needs double quotes
          {} {}               @ column 4: expected nothing after
          ~                   @ is empty
          [1, 2]~             @ expected Stan's JSON data
          "N" <-~3            @ R dump file
          x,y~1,2             @ CSV table
          """)
  void aWrongTextIsNamed(String text, String message) {
    assertFails(text.replace('~', '\n'), 9, ErrorCode.BAD_PROBLEM, message);
  }

  @Test
  void theLimitCoversAllEntriesTogether() {
    assertThat(StanJson.read("d", "\uFEFF" + DATA, 10)).hasSize(5);
    assertFails(DATA, 9, ErrorCode.TOO_LARGE, "more than 9 numbers");
    assertFails("{\"a\":" + "[".repeat(5_000), 9, ErrorCode.TOO_LARGE, "nests too deeply");
  }

  @Test
  void writingIsCompactAndKeepsEveryBit() {
    assertThat(written(StanJson.read("d", DATA, 10))).isEqualTo(DATA);
    double[] numbers =
        new SplittableRandom(1).longs(2_000).mapToDouble(Double::longBitsToDouble).toArray();
    String text = written(Map.of("x", new Datum(new int[] {2, 1_000}, numbers, "")));
    assertThat(StanJson.read("d", text, 2_000).values())
        .singleElement()
        .satisfies(read -> assertThat(read.numbers()).isEqualTo(numbers));
  }

  @Test
  void mutatedTextEndsOnlyInCodedErrors() {
    SplittableRandom random = new SplittableRandom(2);
    String[] pieces = "[ ] { } \" , : \\ - 1 e inf -NaN null [] \0 é".split(" ", -1);
    int read = 0;
    for (int i = 0; i < 3_000; i++) {
      int at = random.nextInt(DATA.length());
      String text =
          new StringBuilder(DATA)
              .replace(at, at + random.nextInt(6), pieces[random.nextInt(pieces.length)])
              .toString();
      try {
        String once = written(StanJson.read("d", text, 99));
        assertThat(written(StanJson.read("d", once, 99))).isEqualTo(once);
        read++;
      } catch (PsdFluxException coded) {
        assertThat(coded.code()).isEqualTo(ErrorCode.BAD_PROBLEM);
        assertThat(coded.getMessage()).startsWith("d, line 1, column ");
      }
    }
    assertThat(read).isBetween(30, 1_500);
  }

  private static Datum datum(String value) {
    Map<String, Datum> data = StanJson.read("d", "{\"x\": " + value + ", \"y\": 1}", 9_999);
    assertThat(Objects.requireNonNull(data.get("y")).numbers()).containsExactly(1);
    return Objects.requireNonNull(data.get("x"));
  }

  private static String written(Map<String, Datum> data) {
    return new String(JsonText.utf8(0, json -> StanJson.write(json, data)), StandardCharsets.UTF_8);
  }

  private static void assertFails(String text, long most, ErrorCode code, String message) {
    assertThatThrownBy(() -> StanJson.read("d", text, most))
        .hasMessageContaining(message)
        .isInstanceOfSatisfying(
            PsdFluxException.class, fault -> assertThat(fault.code()).isEqualTo(code));
  }
}
