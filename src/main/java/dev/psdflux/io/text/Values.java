package dev.psdflux.io.text;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import java.math.BigDecimal;
import java.security.SecureRandom;
import java.util.Arrays;
import java.util.Locale;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Reads the values of options, alike on the command line and from the network. */
public final class Values {
  private static final int MAX_SHOWN = 60;

  private Values() {}

  /** Reads a whole number exactly, from forms such as 1000000, 1e6, 2.5e6 and 1_000_000. */
  public static long whole(String name, String text, long least, long most) {
    // The pattern keeps the arithmetic small, whatever the text.
    String digits = text.replaceAll("(?<=\\d)_(?=\\d)", "");
    if (digits.matches("[-+]?\\d{1,40}(\\.\\d{0,40})?([eE][-+]?\\d{1,3})?")) {
      BigDecimal value = new BigDecimal(digits);
      if (value.stripTrailingZeros().scale() <= 0
          && value.compareTo(BigDecimal.valueOf(least)) >= 0
          && value.compareTo(BigDecimal.valueOf(most)) <= 0) {
        return value.longValueExact();
      }
    }
    throw wrong(name, "a whole number from " + least + " to " + most, text);
  }

  /** Reads the name of a constant, in any case, with a hyphen for each underscore. */
  public static <E extends Enum<E>> E choice(String name, String text, Class<E> type) {
    for (E constant : type.getEnumConstants()) {
      if (spelling(constant).equalsIgnoreCase(text)) {
        return constant;
      }
    }
    String choices =
        Arrays.stream(type.getEnumConstants())
            .map(Values::spelling)
            .collect(Collectors.joining(", "));
    throw wrong(name, "one of " + choices, text);
  }

  private static String spelling(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  /** Draws a seed for a user who gave none. It is below 2^53, so JavaScript holds it exactly. */
  public static long freshSeed() {
    return new SecureRandom().nextLong() >>> 11;
  }

  /** Returns the start of a user's text, in quotes, for a message. */
  public static String shown(String text) {
    return JsonText.quote(text.length() > MAX_SHOWN ? text.substring(0, MAX_SHOWN) + "..." : text);
  }

  private static PsdFluxException wrong(String name, String rule, String text) {
    return new PsdFluxException(
        ErrorCode.BAD_REQUEST, name + " must be " + rule + ", but is " + shown(text));
  }

  /** Reads a seed, or draws one if none is given. */
  public static long seed(String name, @Nullable String text) {
    return text == null ? freshSeed() : whole(name, text, Long.MIN_VALUE, Long.MAX_VALUE);
  }
}
