package dev.psdflux.io.stan;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import com.fasterxml.jackson.core.io.NumberOutput;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.stan.syntax.SourceFile;
import dev.psdflux.stan.value.Datum;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.regex.Pattern;

/** Stan's JSON data: one object, whose entries are numbers or nested lists of them. */
public final class StanJson {
  private static final JsonFactory FACTORY =
      JsonFactory.builder()
          .enable(StreamReadFeature.USE_FAST_DOUBLE_PARSER)
          .disable(JsonFactory.Feature.CANONICALIZE_FIELD_NAMES)
          .build();
  private static final Pattern R_DUMP =
      Pattern.compile("(?m)^[ \\t]*[\"'`]?[\\w.]++[\"'`]?\\s*+(<-|=)");
  private static final Pattern TABLE =
      Pattern.compile("[^\\[{\\r\\n,;\\t]*+[,;\\t][^\\r\\n]*+[\\r\\n]");
  private static final int SNIFFED = 4_096;
  private static final double LARGEST_EXACT_WHOLE = 0x1p53;

  private final SourceFile file;
  private final BareWordReader words;
  private final JsonParser parser;
  private final long mostNumbers;
  private long numbers;

  private StanJson(SourceFile file, BareWordReader words, JsonParser parser, long mostNumbers) {
    this.file = file;
    this.words = words;
    this.parser = parser;
    this.mostNumbers = mostNumbers;
  }

  /**
   * Returns the entries in their order. One that Stan could not use has a flaw, and is no error.
   *
   * @param name how messages refer to the text
   * @param mostNumbers the limit for all entries together; one with no numbers counts as one
   * @throws PsdFluxException with the line and column, if the text is wrong or past the limit
   */
  public static Map<String, Datum> read(String name, String text, long mostNumbers) {
    SourceFile file = new SourceFile(name, text);
    refuseOtherFormats(file);
    BareWordReader words = new BareWordReader(file.text());
    try (JsonParser parser = FACTORY.createParser(words)) {
      return new StanJson(file, words, parser, mostNumbers).document();
    } catch (IOException impossible) {
      throw new UncheckedIOException(impossible);
    }
  }

  /** Writes an object that reads back to the same bits. An entry with a flaw becomes null. */
  public static void write(JsonGenerator out, Map<String, Datum> data) throws IOException {
    out.writeStartObject();
    for (Map.Entry<String, Datum> entry : data.entrySet()) {
      out.writeFieldName(entry.getKey());
      if (entry.getValue().flaw().isEmpty()) {
        write(out, entry.getValue(), 0, 0);
      } else {
        out.writeNull();
      }
    }
    out.writeEndObject();
  }

  /** Writes the part whose numbers start at that position, and returns the position after it. */
  private static int write(JsonGenerator out, Datum datum, int depth, int start)
      throws IOException {
    if (depth == datum.sizes().length) {
      writeNumber(out, datum.numbers()[start]);
      return start + 1;
    }
    int next = start;
    out.writeStartArray();
    for (int i = 0; i < datum.sizes()[depth]; i++) {
      next = write(out, datum, depth + 1, next);
    }
    out.writeEndArray();
    return next;
  }

  private static void writeNumber(JsonGenerator out, double number) throws IOException {
    if (!Double.isFinite(number)) {
      out.writeString(Double.isNaN(number) ? "NaN" : number > 0 ? "Inf" : "-Inf");
    } else if (Math.abs(number) <= LARGEST_EXACT_WHOLE
        && Double.compare(number, (double) (long) number) == 0) {
      out.writeNumber((long) number);
    } else {
      // Jackson's shortest digits are the same on every JDK.
      out.writeNumber(NumberOutput.toString(number, true));
    }
  }

  private static void refuseOtherFormats(SourceFile file) {
    String text = file.text();
    int start = 0;
    while (start < text.length() && Character.isWhitespace(text.charAt(start))) {
      start++;
    }
    if (text.startsWith("{", start)) {
      return;
    }
    String head = text.substring(start, Math.min(text.length(), start + SNIFFED));
    String found = "";
    if (head.isEmpty()) {
      found = ", but the text is empty";
    } else if (R_DUMP.matcher(head).find()) {
      found = ", but this looks like an R dump file; convert it with cmdstanr::write_stan_json";
    } else if (TABLE.matcher(head).lookingAt()) {
      found = ", but this looks like a CSV table; make each column a list";
    }
    throw file.fault(
        ErrorCode.BAD_PROBLEM,
        start,
        "expected Stan's JSON data, such as {\"N\": 2, \"y\": [0, 1]}" + found);
  }

  private Map<String, Datum> document() throws IOException {
    try {
      return entries();
    } catch (StreamConstraintsException limit) {
      throw fault(ErrorCode.TOO_LARGE, "the JSON nests too deeply, or has too long a token");
    } catch (JsonProcessingException wrong) {
      JsonLocation place =
          wrong.getLocation() == null ? parser.currentLocation() : wrong.getLocation();
      throw file.fault(
          ErrorCode.BAD_PROBLEM,
          (int) place.getCharOffset(),
          "this is not valid JSON: " + plain(wrong.getOriginalMessage()));
    }
  }

  private Map<String, Datum> entries() throws IOException {
    Map<String, Datum> data = new LinkedHashMap<>();
    parser.nextToken();
    while (parser.nextToken() == JsonToken.FIELD_NAME) {
      String key = parser.currentName();
      if (words.wordAt((int) parser.currentTokenLocation().getCharOffset()) != null) {
        throw fault(ErrorCode.BAD_PROBLEM, "this is not valid JSON: a name needs double quotes");
      }
      if (data.containsKey(key)) {
        throw fault(ErrorCode.BAD_PROBLEM, "'" + key + "' is given twice");
      }
      parser.nextToken();
      long before = numbers;
      data.put(key, DatumReader.read(parser, words, this::charge));
      if (numbers == before) {
        charge();
      }
    }
    if (parser.nextToken() != null) {
      throw fault(ErrorCode.BAD_PROBLEM, "expected nothing after the closing brace");
    }
    return Collections.unmodifiableMap(data);
  }

  private void charge() {
    if (++numbers > mostNumbers) {
      throw fault(ErrorCode.TOO_LARGE, "the data holds more than " + mostNumbers + " numbers");
    }
  }

  private PsdFluxException fault(ErrorCode code, String message) {
    return file.fault(code, (int) parser.currentTokenLocation().getCharOffset(), message);
  }

  // Jackson's messages go on to name its own settings and classes.
  private static String plain(String message) {
    return message.replaceFirst(
        "(?s)( \\((start marker|for \\w+ starting|not recognized)|: enable `).*", "");
  }
}
