package dev.psdflux.io.text;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;

/** Reads text in the encodings that editors and spreadsheets really use. */
public final class TextFile {
  private static final int SNIFFED = 400;

  private TextFile() {}

  /** Reads and decodes a file or a pipe, or fails with {@code too-large}. */
  public static String read(Path file, int mostBytes) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      return read(in, file, mostBytes);
    }
  }

  /** Does the same for a file that is already open. */
  public static String read(InputStream in, Path file, int mostBytes) throws IOException {
    return decode(bytes(in, file, mostBytes));
  }

  /** Reads a file or a pipe that may not be text, within the same limit. */
  public static byte[] bytes(Path file, int mostBytes) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      return bytes(in, file, mostBytes);
    }
  }

  private static byte[] bytes(InputStream in, Path file, int mostBytes) throws IOException {
    byte[] bytes = file.toFile().length() > mostBytes ? null : in.readNBytes(mostBytes + 1);
    if (bytes == null || bytes.length > mostBytes) {
      throw tooLarge(file, mostBytes);
    }
    return bytes;
  }

  /**
   * Decodes UTF-8, UTF-16 or UTF-32, and else Windows-1252. A wrong guess at a legacy code page
   * changes only the spelling of names, which then fail to match by name.
   */
  public static String decode(byte[] bytes) {
    Charset wide = wideCharset(bytes);
    try {
      return wide.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
    } catch (CharacterCodingException malformed) {
      boolean marked = startsWith(bytes, 0xef, 0xbb, 0xbf) || !wide.equals(StandardCharsets.UTF_8);
      return new String(bytes, marked ? wide : Charset.forName("windows-1252"));
    }
  }

  /** Returns the text with plain line ends and spaces, and no byte-order or end-of-file marks. */
  public static String tidy(String text) {
    String plain = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', '\n');
    return plain
        .replace("\ufeff", "")
        .replace("\u001a", "")
        .replace('\u00a0', ' ')
        .replace('\u202f', ' ');
  }

  private static Charset wideCharset(byte[] bytes) {
    if (startsWith(bytes, 0xff, 0xfe, 0, 0) || startsWith(bytes, 0, 0, 0xfe, 0xff)) {
      return Charset.forName("UTF-32");
    }
    if (startsWith(bytes, 0xff, 0xfe) || startsWith(bytes, 0xfe, 0xff)) {
      return StandardCharsets.UTF_16;
    }
    int[] zeros = new int[2];
    int length = Math.min(bytes.length, SNIFFED);
    for (int at = 0; at < length; at++) {
      zeros[at % 2] += bytes[at] == 0 ? 1 : 0;
    }
    if (Math.max(zeros[0], zeros[1]) > length / 4 && Math.min(zeros[0], zeros[1]) == 0) {
      return zeros[0] > 0 ? StandardCharsets.UTF_16BE : StandardCharsets.UTF_16LE;
    }
    return StandardCharsets.UTF_8;
  }

  private static boolean startsWith(byte[] bytes, int... mark) {
    boolean same = bytes.length >= mark.length;
    for (int at = 0; same && at < mark.length; at++) {
      same = (bytes[at] & 0xff) == mark[at];
    }
    return same;
  }

  private static PsdFluxException tooLarge(Path file, int mostBytes) {
    return new PsdFluxException(
        ErrorCode.TOO_LARGE, file + " is past the limit of " + mostBytes + " bytes");
  }
}
