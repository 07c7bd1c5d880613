package dev.psdflux.graph.library;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** An argument of a function or a distribution. */
public record Parameter(Domain domain, String name) {
  /** The values that an argument may take. */
  public enum Domain {
    REAL,
    POSITIVE,
    NONNEGATIVE,
    /** From 0 to 1. */
    CHANCE,
    /** Strictly between 0 and 1. */
    PROPORTION,
    INT,
    /** An int that is not negative. */
    COUNT;

    boolean holds(double x) {
      return Double.isFinite(x)
          && switch (this) {
            case REAL, INT -> true;
            case POSITIVE -> x > 0;
            case NONNEGATIVE, COUNT -> x >= 0;
            case CHANCE -> x >= 0 && x <= 1;
            case PROPORTION -> x > 0 && x < 1;
          };
    }
  }

  public boolean isInt() {
    return domain == Domain.INT || domain == Domain.COUNT;
  }

  /** Reads a list such as "int n, positive rate". A bare name is a real. */
  static List<Parameter> listOf(String declaration) {
    List<Parameter> parameters = new ArrayList<>();
    for (String part : declaration.isEmpty() ? new String[0] : declaration.split(",", -1)) {
      String text = part.trim();
      int space = text.indexOf(' ');
      Domain domain =
          space < 0
              ? Domain.REAL
              : Domain.valueOf(text.substring(0, space).toUpperCase(Locale.ROOT));
      parameters.add(new Parameter(domain, text.substring(space + 1)));
    }
    return List.copyOf(parameters);
  }
}
