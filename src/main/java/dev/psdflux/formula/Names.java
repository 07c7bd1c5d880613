package dev.psdflux.formula;

import java.text.Normalizer;
import java.util.Collection;
import java.util.Locale;
import java.util.Set;

/** What counts as a name, and which known name a misspelt one most likely means. */
public final class Names {
  private static final Set<String> RESERVED = Set.of("and", "or", "not", "inf");
  private static final int LONGEST_SHOWN = 60;

  private Names() {}

  /** Returns one spelling for text that looks the same: composed accents, and mu for micro. */
  public static String canonical(String name) {
    return Normalizer.normalize(name, Normalizer.Form.NFC).replace('\u00b5', '\u03bc');
  }

  /** Returns whether a formula can use this name as it stands. */
  public static boolean isValid(String name) {
    return !name.isEmpty()
        && starts(name.codePointAt(0))
        && name.codePoints().allMatch(Names::continues)
        && !RESERVED.contains(name);
  }

  /** Returns a table's header as a name: each run of other characters becomes an underscore. */
  public static String fromHeader(String header) {
    StringBuilder name = new StringBuilder();
    boolean gap = false;
    for (int letter : canonical(header).codePoints().toArray()) {
      if (continues(letter)) {
        name.append(gap && !name.isEmpty() ? "_" : "").appendCodePoint(letter);
      }
      gap = !continues(letter);
    }
    return name.toString();
  }

  /** Returns users' text in quotes, cut short and free of control characters. */
  public static String quoted(String text) {
    String shown =
        length(text) > LONGEST_SHOWN
            ? text.substring(0, text.offsetByCodePoints(0, LONGEST_SHOWN)) + "..."
            : text;
    return "'" + shown.replaceAll("[\\p{Cc}\\p{Cf}]", "?") + "'";
  }

  /** Returns the characters in a text, of which Java's own length counts some twice. */
  public static int length(String text) {
    return text.codePointCount(0, text.length());
  }

  /**
   * Returns the end of a message about an unknown name: the nearest known one, or a few of them.
   */
  public static String suggestion(String name, Collection<String> known) {
    String nearest = "";
    int least = Math.max(1, name.length() / 3) + 1;
    for (String other : known) {
      boolean comparable =
          name.length() <= LONGEST_SHOWN && Math.abs(other.length() - name.length()) < least;
      int distance =
          comparable
              ? distance(name.toLowerCase(Locale.ROOT), other.toLowerCase(Locale.ROOT))
              : least;
      if (distance < least && distance < name.length()) {
        nearest = other;
        least = distance;
      }
    }
    if (!nearest.isEmpty()) {
      return "; did you mean " + quoted(nearest) + "?";
    }
    return known.isEmpty()
        ? ""
        : "; known are "
            + String.join(", ", known.stream().limit(40).map(Names::quoted).toList())
            + (known.size() > 40 ? " and more" : "");
  }

  static boolean starts(int letter) {
    return Character.isLetter(letter) || letter == '_';
  }

  // Subscript digits belong to a name. Superscripts do not, since they mean a power.
  static boolean continues(int letter) {
    return starts(letter)
        || (letter >= '0' && letter <= '9')
        || (letter >= 0x2080 && letter <= 0x2089)
        || Character.getType(letter) == Character.NON_SPACING_MARK;
  }

  /** Returns the edit distance, with a swap of neighbours as one edit. */
  static int distance(String from, String to) {
    int[][] costs = new int[from.length() + 1][to.length() + 1];
    for (int i = 0; i <= from.length(); i++) {
      for (int j = 0; j <= to.length(); j++) {
        if (i == 0 || j == 0) {
          costs[i][j] = i + j;
          continue;
        }
        int change = costs[i - 1][j - 1] + (from.charAt(i - 1) == to.charAt(j - 1) ? 0 : 1);
        costs[i][j] = Math.min(change, 1 + Math.min(costs[i - 1][j], costs[i][j - 1]));
        if (i > 1
            && j > 1
            && from.charAt(i - 1) == to.charAt(j - 2)
            && from.charAt(i - 2) == to.charAt(j - 1)) {
          costs[i][j] = Math.min(costs[i][j], costs[i - 2][j - 2] + 1);
        }
      }
    }
    return costs[from.length()][to.length()];
  }
}
