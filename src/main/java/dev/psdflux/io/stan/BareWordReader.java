package dev.psdflux.io.stan;

import java.io.Reader;
import java.util.BitSet;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * Shows Jackson a bare {@code Inf} or {@code nan} as a string, since it knows only some spellings.
 * The word's first and last characters become quotes, so that every offset stays as it was.
 */
final class BareWordReader extends Reader {
  private static final int LONGEST_WORD = "-infinity".length();

  private final String text;
  private final BitSet quotes = new BitSet();
  private int at;

  BareWordReader(String text) {
    this.text = text;
    int i = 0;
    while (i < text.length()) {
      char letter = text.charAt(i);
      i = letter == '"' ? stringEnd(i) : isLetter(letter) ? markWord(i) : i + 1;
    }
  }

  /** Returns the number that a word such as "-Inf" stands for, if any. */
  static @Nullable Double number(String word) {
    return switch (word.length() > LONGEST_WORD ? "" : word.toLowerCase(Locale.ROOT)) {
      case "nan", "+nan", "-nan" -> Double.NaN;
      case "inf", "+inf", "infinity", "+infinity" -> Double.POSITIVE_INFINITY;
      case "-inf", "-infinity" -> Double.NEGATIVE_INFINITY;
      default -> null;
    };
  }

  /** Returns the bare word that was shown as a string at this offset, if one was. */
  @Nullable String wordAt(int offset) {
    return quotes.get(offset) ? text.substring(offset, quotes.nextSetBit(offset + 1) + 1) : null;
  }

  @Override
  public int read(char[] buffer, int offset, int length) {
    int count = Math.min(length, text.length() - at);
    if (count == 0 && length > 0) {
      return -1;
    }
    text.getChars(at, at + count, buffer, offset);
    quotes.get(at, at + count).stream().forEach(i -> buffer[offset + i] = '"');
    at += count;
    return count;
  }

  @Override
  public void close() {}

  private int stringEnd(int start) {
    int end = start + 1;
    while (end < text.length() && text.charAt(end) != '"') {
      end += text.charAt(end) == '\\' ? 2 : 1;
    }
    return end + 1;
  }

  private int markWord(int first) {
    int end = first;
    while (end < text.length() && isLetter(text.charAt(end))) {
      end++;
    }
    int start = first > 0 && "+-".indexOf(text.charAt(first - 1)) >= 0 ? first - 1 : first;
    if (end - first > 1 && number(text.substring(start, end)) != null) {
      quotes.set(start);
      quotes.set(end - 1);
    }
    return end;
  }

  private static boolean isLetter(char letter) {
    return letter >= 'A' && Character.isLetter(letter);
  }
}
