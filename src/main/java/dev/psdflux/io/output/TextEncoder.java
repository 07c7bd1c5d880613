package dev.psdflux.io.output;

import dev.psdflux.api.Batch;
import dev.psdflux.io.text.JsonText;
import dev.psdflux.io.text.NumberText;
import dev.psdflux.io.text.ShortestDecimal;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Writes a line for each sample, with a fixed text before each number and after the last. */
final class TextEncoder implements SampleEncoder {
  // JSON escapes this character in a name, so it can only mark the place of a number.
  private static final String PLACEHOLDER = "\0";

  private final String header;
  private final byte[][] prefixes;
  private final byte[] lineEnd;
  private final DoubleFunction<String> digits;
  private final int longestLine;

  TextEncoder(String header, List<String> prefixes, String lineEnd, DoubleFunction<String> digits) {
    this.header = header;
    this.prefixes = prefixes.stream().map(TextEncoder::utf8).toArray(byte[][]::new);
    this.lineEnd = utf8(lineEnd);
    this.digits = digits;
    this.longestLine =
        Arrays.stream(this.prefixes).mapToInt(prefix -> prefix.length + NumberText.MAX_LENGTH).sum()
            + this.lineEnd.length;
  }

  static SampleEncoder csv(List<String> columns) {
    return new TextEncoder(
        columns.stream().map(TextEncoder::csvName).collect(Collectors.joining(",", "", "\n")),
        IntStream.range(0, columns.size()).mapToObj(i -> i == 0 ? "" : ",").toList(),
        "\n",
        NumberText::plain);
  }

  /** Jackson writes one line as a template, since filling it in is faster than generating each. */
  static SampleEncoder jsonLines(List<String> columns) {
    String template =
        JsonText.object(
            json -> {
              for (String column : columns) {
                json.writeFieldName(column);
                json.writeRawValue(PLACEHOLDER);
              }
            });
    List<String> pieces = List.of(template.split(PLACEHOLDER, -1));
    return new TextEncoder(
        "", pieces.subList(0, columns.size()), pieces.get(columns.size()) + "\n", NumberText::json);
  }

  @Override
  public byte[] header() {
    return utf8(header);
  }

  @Override
  public int room(Batch batch) {
    return Math.multiplyExact(batch.size(), longestLine) + ShortestDecimal.ROOM;
  }

  @Override
  public int encode(Batch batch, byte[] out) {
    return encode(batch.values(), batch.size(), out);
  }

  int encode(double[] values, int rows, byte[] out) {
    int at = 0;
    ShortestDecimal numbers = new ShortestDecimal(values, rows * prefixes.length, digits);
    for (int row = 0; row < rows; row++) {
      for (byte[] prefix : prefixes) {
        at = put(prefix, out, at);
        at = numbers.write(out, at);
      }
      at = put(lineEnd, out, at);
    }
    return at;
  }

  private static int put(byte[] text, byte[] out, int at) {
    // A call for each comma would cost as much as a number's digits.
    if (text.length == 1) {
      out[at] = text[0];
    } else if (text.length > 1) {
      System.arraycopy(text, 0, out, at, text.length);
    }
    return at + text.length;
  }

  // A spreadsheet runs a cell that starts like a formula, even in quotes; an apostrophe stops it.
  private static String csvName(String name) {
    String text = name.matches("(?s)\\s*[-=+@\t\r].*") ? "'" + name : name;
    return text.matches("[^,;\"\\s]+") ? text : '"' + text.replace("\"", "\"\"") + '"';
  }

  private static byte[] utf8(String text) {
    return text.getBytes(StandardCharsets.UTF_8);
  }
}
