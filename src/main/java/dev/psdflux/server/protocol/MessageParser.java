package dev.psdflux.server.protocol;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.api.SampleOptions.Correction;
import dev.psdflux.io.text.Numerals;
import dev.psdflux.io.text.Values;
import dev.psdflux.server.catalog.Submission;
import dev.psdflux.server.protocol.ClientMessage.Format;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;

/** Reads a client's message. It builds no tree, and hands a problem on exactly as it was typed. */
public final class MessageParser {
  private static final JsonFactory JSON =
      JsonFactory.builder()
          .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
          .disable(JsonFactory.Feature.CANONICALIZE_FIELD_NAMES)
          .build();
  private static final List<String> OPEN_KEYS =
      List.of(
          "type", "problem", "model", "seed", "start", "limit", "n", "credit", "format", "correct",
          "given");
  private static final List<String> REQUEST_KEYS = List.of("type", "n");
  private static final int MAX_KEYS = 32;
  private static final int LONGEST_ANSWER = 1 << 18;

  private record Value(JsonToken kind, String text) {}

  private final Map<String, Value> fields = new HashMap<>();

  private MessageParser() {}

  static ClientMessage parse(byte[] utf8) {
    MessageParser message = new MessageParser();
    try {
      message.read(StandardCharsets.UTF_8.newDecoder().decode(ByteBuffer.wrap(utf8)).toString());
    } catch (StreamConstraintsException e) {
      throw new PsdFluxException(
          ErrorCode.TOO_LARGE, "the message nests too deeply, or has too long a number or key");
    } catch (JsonProcessingException e) {
      JsonLocation at = e.getLocation();
      String place =
          at == null ? "" : " at line " + at.getLineNr() + ", column " + at.getColumnNr();
      throw wrong("the message is not JSON" + place + ": " + e.getOriginalMessage());
    } catch (IOException e) {
      throw new ProtocolViolation(ProtocolViolation.INVALID_PAYLOAD, "the message is not UTF-8");
    }
    String type = message.text("type").orElse("");
    return switch (type) {
      case "open" -> message.open();
      case "request" -> message.request();
      case "given" -> message.given();
      case "values" -> message.answer();
      default ->
          throw wrong(
              "type must be \"open\", \"request\", \"given\" or \"values\", but is "
                  + Values.shown(type));
    };
  }

  public static PsdFluxException wrong(String message) {
    return new PsdFluxException(ErrorCode.BAD_REQUEST, message);
  }

  private void read(String text) throws IOException {
    try (JsonParser parser = JSON.createParser(text.toCharArray())) {
      if (parser.nextToken() != JsonToken.START_OBJECT) {
        throw wrong("a message must be a JSON object");
      }
      while (parser.nextToken() == JsonToken.FIELD_NAME) {
        String key = parser.currentName();
        Value value = value(parser, text);
        // Many clients write null for an option that is not set.
        if (value.kind() != JsonToken.VALUE_NULL && fields.put(key, value) != null) {
          throw wrong("the key " + Values.shown(key) + " is given twice");
        }
        if (fields.size() > MAX_KEYS) {
          throw wrong("the message has more than " + MAX_KEYS + " keys");
        }
      }
      if (parser.nextToken() != null) {
        throw wrong("a message must hold one JSON object and nothing after it");
      }
    }
  }

  private static Value value(JsonParser parser, String text) throws IOException {
    JsonToken kind = parser.nextToken();
    if (!kind.isStructStart()) {
      return new Value(kind, parser.getText());
    }
    int from = (int) parser.currentTokenLocation().getCharOffset();
    int last = (int) parser.skipChildren().currentTokenLocation().getCharOffset();
    return new Value(kind, text.substring(from, last + 1));
  }

  private ClientMessage open() {
    allowOnly(OPEN_KEYS);
    Value problem = fields.get("problem");
    Optional<String> model = text("model");
    if ((problem != null) == model.isPresent()) {
      throw wrong("open needs exactly one of \"problem\" and \"model\"");
    }
    Correction correction =
        Values.choice("correct", text("correct").orElse("none"), Correction.class);
    SampleOptions options =
        SampleOptions.ofSeed(whole("seed", Long.MIN_VALUE).orElseGet(Values::freshSeed))
            .withStart(whole("start", 0).orElse(0))
            .withCorrection(correction);
    OptionalLong limit = whole(fields.containsKey("limit") ? "limit" : "n", 0);
    if (whole("n", 0).isPresent() && !whole("n", 0).equals(limit)) {
      throw wrong("n and limit mean the same, but differ; give one of them");
    }
    return new ClientMessage.Open(
        problem == null ? null : new Submission(problem.text()),
        model.orElse(""),
        limit.isPresent() ? options.withLimit(limit.getAsLong()) : options,
        whole("credit", 0).orElse(ClientMessage.UNBOUNDED),
        Values.choice("format", text("format").orElse("json"), Format.class),
        inputValues("given"));
  }

  private ClientMessage given() {
    allowOnly(List.of("type", "values", "start"));
    return new ClientMessage.Given(inputValues("values"), whole("start", 0));
  }

  private Map<String, Double> inputValues(String key) {
    Value object = fields.get(key);
    if (object == null) {
      return Map.of();
    }
    if (object.kind() != JsonToken.START_OBJECT) {
      throw wrong(
          key
              + " must be an object with a number for each input, but is "
              + Values.shown(object.text()));
    }
    MessageParser members = new MessageParser();
    try {
      members.read(object.text());
    } catch (IOException failure) {
      throw wrong(key + " holds a number or a name that is too long");
    }
    Map<String, Double> values = new HashMap<>();
    members.fields.forEach((name, value) -> values.put(name, inputValue(name, value.text())));
    return values;
  }

  /** Reads the value of an input. Its range is checked once the model is known. */
  public static double inputValue(String name, String text) {
    double value = Numerals.parse(text);
    if (Double.isNaN(value) && !text.equals("NaN")) {
      throw wrong(
          "the input " + Values.shown(name) + " must be a number, but is " + Values.shown(text));
    }
    return value;
  }

  private ClientMessage request() {
    allowOnly(REQUEST_KEYS);
    return new ClientMessage.Request(
        whole("n", 1).orElseThrow(() -> wrong("request needs \"n\", the samples to add")));
  }

  private ClientMessage answer() {
    allowOnly(List.of("type", "id", "values"));
    Value list = fields.get("values");
    if (list == null
        || list.kind() != JsonToken.START_ARRAY
        || list.text().length() > LONGEST_ANSWER) {
      throw wrong("values needs \"values\", a list with one number or null for each point");
    }
    String items = list.text().substring(1, list.text().length() - 1).strip();
    double[] values =
        items.isEmpty()
            ? new double[0]
            : Arrays.stream(items.split(",", -1))
                .mapToDouble(MessageParser::densityValue)
                .toArray();
    return new ClientMessage.Answer(
        whole("id", 0).orElseThrow(() -> wrong("values needs the \"id\" of its evaluate message")),
        values);
  }

  private static double densityValue(String item) {
    String text = item.strip();
    double value = text.equals("null") ? Double.NEGATIVE_INFINITY : Numerals.parse(text);
    if (Double.isNaN(value) && !text.equals("NaN")) {
      throw wrong("a value must be a number or null, but one is " + Values.shown(text));
    }
    return value;
  }

  private void allowOnly(List<String> keys) {
    for (String key : fields.keySet()) {
      if (!keys.contains(key)) {
        throw wrong(
            "unknown key " + Values.shown(key) + "; the keys are " + String.join(", ", keys));
      }
    }
  }

  private Optional<String> text(String key) {
    Value value = fields.get(key);
    if (value != null && value.kind() != JsonToken.VALUE_STRING) {
      throw wrong(key + " must be a string, but is " + Values.shown(value.text()));
    }
    return Optional.ofNullable(value).map(Value::text);
  }

  private OptionalLong whole(String key, long least) {
    Value value = fields.get(key);
    if (value == null) {
      return OptionalLong.empty();
    }
    // A string will do, since a number in JavaScript cannot hold 64 bits.

    return OptionalLong.of(Values.whole(key, value.text(), least, Long.MAX_VALUE));
  }
}
