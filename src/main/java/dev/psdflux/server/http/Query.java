package dev.psdflux.server.http;

import dev.psdflux.api.SampleOptions;
import dev.psdflux.api.SampleOptions.Correction;
import dev.psdflux.io.text.Numerals;
import dev.psdflux.io.text.Values;
import dev.psdflux.server.protocol.MessageParser;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** A request's query, which may hold only the keys of its route. */
record Query(Route route, Map<String, List<String>> parameters) {
  private static final String REPEATABLE = "box";

  Query {
    parameters.forEach(
        (key, values) -> {
          boolean known = route.keys().contains(key) || key.equals(Routes.TOKEN_KEY);
          if (!known || (values.size() > 1 && !key.equals(REPEATABLE))) {
            throw MessageParser.wrong(
                "the key "
                    + Values.shown(key)
                    + " is unknown or repeated; the keys are "
                    + String.join(", ", route.keys())
                    + ", "
                    + Routes.TOKEN_KEY);
          }
        });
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
