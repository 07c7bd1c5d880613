package dev.psdflux.stan;

import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Expands a grammar at random. A symbol is written {@code $name}. */
final class RandomPrograms {
  private static final Pattern SYMBOL = Pattern.compile("\\$[a-z]+");

  private final Map<String, List<String>> rules;
  private final Random random;
  private int names;

  /** The first two forms of each rule must lead to an end, since only they are used deep down. */
  RandomPrograms(Map<String, List<String>> rules, Random random) {
    this.rules = rules;
    this.random = random;
  }

  /** Each {@code @} in a form becomes a number that no other expansion has. */
  String expand(String form, int depth) {
    return SYMBOL
        .matcher(form.replace("@", String.valueOf(names++)))
        .replaceAll(
            symbol -> {
              List<String> forms = rules.get(symbol.group().substring(1));
              int choices = depth > 0 ? forms.size() : Math.min(2, forms.size());
              return Matcher.quoteReplacement(
                  expand(forms.get(random.nextInt(choices)), depth - 1));
            });
  }

  /** Splits forms that are written one to a line, or parted by {@code ¦}. */
  static List<String> forms(String text) {
    return List.of(text.strip().split("\\s*[¦\n]\\s*", -1));
  }
}
