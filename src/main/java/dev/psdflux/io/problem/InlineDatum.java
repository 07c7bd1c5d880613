package dev.psdflux.io.problem;

import dev.psdflux.io.document.DocumentBuilder;
import dev.psdflux.io.document.DocumentNode;
import dev.psdflux.io.text.Numerals;
import dev.psdflux.stan.value.Datum;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** Reads an entry of a Stan program's data from a YAML document. */
final class InlineDatum {
  private InlineDatum() {}

  static Datum of(DocumentNode entry) {
    if (entry instanceof DocumentNode.Scalar scalar) {
      double number = Numerals.parse(scalar.value());
      return Double.isNaN(number) && !scalar.value().equalsIgnoreCase("nan")
          ? flawed("holds something other than a number")
          : new Datum(new int[0], new double[] {number}, "");
    }
    if (!(entry instanceof DocumentNode.Sequence list)) {
      return flawed("is a mapping; tuples are not supported");
    }
    if (list.firstOther() == null) {
      return new Datum(new int[] {list.numbers().length}, list.numbers(), "");
    }
    // A document keeps only the first items of a long list, unless they are lists themselves.
    if (list.items().size() >= DocumentBuilder.UNPACKED
        && list.items().get(0) instanceof DocumentNode.Scalar) {
      return flawed(
          "has no finite number at ["
              + (list.numbers().length + 1)
              + "]; only JSON can hold one that is not finite in a long list");
    }
    List<Datum> parts = list.items().stream().map(InlineDatum::of).toList();
    for (Datum part : parts) {
      if (!part.flaw().isEmpty()) {
        return part;
      }
      if (!Arrays.equals(part.sizes(), parts.get(0).sizes())) {
        return flawed("has rows of different lengths");
      }
    }
    return new Datum(
        IntStream.concat(IntStream.of(parts.size()), Arrays.stream(parts.get(0).sizes())).toArray(),
        parts.stream().flatMapToDouble(part -> Arrays.stream(part.numbers())).toArray(),
        "");
  }

  private static Datum flawed(String flaw) {
    return new Datum(new int[0], new double[0], flaw);
  }
}
