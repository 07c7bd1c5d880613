package dev.psdflux.io.stan;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import dev.psdflux.stan.value.Datum;
import java.io.IOException;
import java.util.Arrays;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;

/** Reads the value of one entry: a number, or lists of them that are all of one shape. */
final class DatumReader {
  private static final int MOST_RANK = 32;
  private static final int UNKNOWN = -1;

  private final JsonParser parser;
  private final BareWordReader words;
  private final Runnable charge;
  // It grows in chunks, so the numbers are copied only once.
  private final DoubleStream.Builder numbers = DoubleStream.builder();
  private final int[] sizes = new int[MOST_RANK];
  private final int[] index = new int[MOST_RANK];
  private int rank = UNKNOWN;
  private String flaw = "";

  private DatumReader(JsonParser parser, BareWordReader words, Runnable charge) {
    this.parser = parser;
    this.words = words;
    this.charge = charge;
  }

  /** Reads the value that starts at the current token, and charges for each number kept. */
  static Datum read(JsonParser parser, BareWordReader words, Runnable charge) throws IOException {
    DatumReader reader = new DatumReader(parser, words, charge);
    reader.value(parser.currentToken(), 0);
    return reader.flaw.isEmpty()
        ? new Datum(Arrays.copyOf(reader.sizes, reader.rank), reader.numbers.build().toArray(), "")
        : new Datum(new int[0], new double[0], reader.flaw);
  }

  private void value(JsonToken token, int depth) throws IOException {
    if (!flaw.isEmpty()) {
      parser.skipChildren();
      return;
    }
    switch (token) {
      case START_ARRAY -> list(depth);
      case VALUE_NUMBER_INT, VALUE_NUMBER_FLOAT -> {
        double number = parser.getDoubleValue();
        if (Double.isInfinite(number)) {
          spoil("a number too large for a real", depth, "");
        } else {
          add(number, depth);
        }
      }
      case VALUE_STRING -> word(depth);
      case START_OBJECT -> spoil("an object", depth, "; tuples are not supported");
      case VALUE_NULL -> spoil("null", depth, "; Stan's data has no missing values");
      default -> spoil(parser.getText(), depth, "; write 1 for true and 0 for false");
    }
  }

  private void word(int depth) throws IOException {
    String bare = words.wordAt((int) parser.currentTokenLocation().getCharOffset());
    Double number = BareWordReader.number(bare == null ? parser.getText() : bare);
    if (number == null) {
      spoil("text", depth, "");
    } else {
      add(number, depth);
    }
  }

  private void add(double number, int depth) throws IOException {
    if (rank == UNKNOWN) {
      rank = depth;
    }
    if (depth == rank) {
      charge.run();
      numbers.add(number);
    } else {
      spoil("a number", depth, ", where a list belongs");
    }
  }

  private void list(int depth) throws IOException {
    if (depth == rank) {
      spoil("a list", depth, ", where a number belongs");
      return;
    }
    if (depth == MOST_RANK) {
      spoil("lists nested more than " + MOST_RANK + " deep", 0, "");
      return;
    }
    boolean first = rank == UNKNOWN;
    int length = 0;
    for (JsonToken token = parser.nextToken();
        token != JsonToken.END_ARRAY;
        token = parser.nextToken()) {
      index[depth] = ++length;
      if (!first && sizes[depth] == 0) {
        parser.skipChildren();
      } else {
        value(token, depth + 1);
      }
    }
    if (first) {
      sizes[depth] = length;
      rank = length == 0 ? depth + 1 : rank;
    } else if (length != sizes[depth] && flaw.isEmpty()) {
      spoil("a list of " + length, depth, ", where those before it have " + sizes[depth]);
    }
  }

  private void spoil(String what, int depth, String remark) throws IOException {
    String place =
        Arrays.stream(index, 0, depth)
            .mapToObj(Integer::toString)
            .collect(Collectors.joining(", ", " at [", "]"));
    flaw = "holds " + what + (depth == 0 ? "" : place) + remark;
    parser.skipChildren();
  }
}
