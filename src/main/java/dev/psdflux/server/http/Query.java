package dev.psdflux.server.http;

import dev.psdflux.api.SampleOptions;
import dev.psdflux.api.SampleOptions.Correction;
import dev.psdflux.io.text.Numerals;
import dev.psdflux.io.text.Values;
import dev.psdflux.server.catalog.ServedModel;
import dev.psdflux.server.protocol.MessageParser;
import dev.psdflux.target.InputValues;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import reactor.core.publisher.Mono;

/** A request's query, which may hold only the keys of its route. */
record Query(Route route, Map<String, List<String>> parameters) {
  private static final String REPEATABLE = "box";
  // A route that lists this key takes given.NAME for each input.
  private static final String GIVEN = "given";
  private static final String GIVEN_PREFIX = GIVEN + ".";
  private static final Bulkhead MEMBERS = new Bulkhead("members", 2);

  Query {
    parameters.forEach(
        (key, values) -> {
          boolean known =
              key.startsWith(GIVEN_PREFIX)
                  ? route.keys().contains(GIVEN)
                  : (route.keys().contains(key) && !key.equals(GIVEN))
                      || key.equals(Routes.TOKEN_KEY);
          if (!known || (values.size() > 1 && !key.equals(REPEATABLE))) {
            throw MessageParser.wrong(
                "the key "
                    + Values.shown(key)
                    + " is unknown or repeated; the keys are "
                    + String.join(", ", route.keys()).replace(GIVEN, GIVEN_PREFIX + "NAME")
                    + ", "
                    + Routes.TOKEN_KEY);
          }
        });
  }

  /** Returns the query of a route that ignores every key but those of inputs. */
  static Query ofInputs(Route route, Map<String, List<String>> parameters) {
    Map<String, List<String>> kept = new HashMap<>(parameters);
    kept.keySet().removeIf(key -> !key.startsWith(GIVEN));
    return new Query(route, kept);
  }

  /** Returns the values of inputs by name, unchecked. */
  Map<String, Double> given() {
    Map<String, Double> given = new HashMap<>();
    for (String key : parameters.keySet()) {
      if (key.startsWith(GIVEN_PREFIX)) {
        String name = key.substring(GIVEN_PREFIX.length());
        value(key).ifPresent(text -> given.put(name, MessageParser.inputValue(name, text)));
      }
    }
    return given;
  }

  /** Returns a value in range for each of a model's inputs, or fails with {@code bad-request}. */
  double[] valuesFor(ServedModel model) {
    return InputValues.ordered(model.report().inputs(), given());
  }

  /** Gives a family at these values, and any other model as it is. */
  Mono<ServedModel> member(ServedModel model) {
    double[] values = valuesFor(model);
    return values.length == 0 ? Mono.just(model) : MEMBERS.run(() -> model.member().apply(values));
  }

  // A form sends an empty value for what is not set.
  List<String> values(String key) {
    return parameters.getOrDefault(key, List.of()).stream()
        .filter(text -> !text.isEmpty())
        .toList();
  }

  Optional<String> value(String key) {
    return values(key).stream().findFirst();
  }

  Optional<Double> number(String key) {
    Optional<Double> number = value(key).map(Numerals::parse);
    if (number.isPresent() && number.get().isNaN()) {
      throw MessageParser.wrong(
          key + " must be a number, but is " + Values.shown(value(key).orElseThrow()));
    }
    return number;
  }

  /** Returns the number of samples, under any of its names. */
  Optional<Long> count(long least, String... names) {
    List<Long> counts =
        Arrays.stream(names)
            .flatMap(
                key ->
                    values(key).stream()
                        .map(text -> Values.whole(key, text, least, Long.MAX_VALUE)))
            .distinct()
            .toList();
    if (counts.size() > 1) {
      throw MessageParser.wrong(
          String.join(" and ", names) + " mean the same, but are given as " + counts);
    }
    return counts.stream().findFirst();
  }

  /** Returns the options of a stream with the query's seed and correction. */
  SampleOptions sampling() {
    return SampleOptions.ofSeed(Values.seed("seed", value("seed").orElse(null)))
        .withCorrection(
            Values.choice("correct", value("correct").orElse("none"), Correction.class));
  }
}
