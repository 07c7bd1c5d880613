package dev.psdflux.io.modelfile;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.io.text.FileErrors;
import dev.psdflux.io.text.OutputFile;
import dev.psdflux.io.text.ProblemLimits;
import dev.psdflux.mixture.Model;
import dev.psdflux.target.Density;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * Saves and loads a fit. The same fit always gives the same bytes.
 *
 * <p>This class holds the envelope, which no version may change: magic, version, length, body and
 * checksum. docs/model-file.md gives the layout.
 */
public final class ModelFile {
  /** The size of the largest model file. */
  public static final int MAX_BYTES = 512 << 20;

  static final int VERSION = 1;
  static final int HEADER_BYTES = 16;

  // As in PNG: no text starts this way, and a transfer that rewrites line ends breaks it.
  private static final byte[] MAGIC = {(byte) 0x89, 'P', 'S', 'D', '\r', '\n', 0x1a, '\n'};

  private ModelFile() {}

  /** Returns the file's bytes, or fails if they could not be loaded as the same distribution. */
  public static byte[] encode(Model model) {
    byte[] body = ModelEncoder.body(model);
    long length = (long) HEADER_BYTES + body.length + Integer.BYTES;
    requireWithinLimit(length);
    ByteBuffer file = ByteBuffer.allocate((int) length).order(ByteOrder.LITTLE_ENDIAN);
    file.put(MAGIC).putInt(VERSION).putInt((int) length).put(body);
    return file.putInt(checksum(file.array())).array();
  }

  /** Returns the fit in these bytes, which need not be trusted, or fails with {@code bad-model}. */
  public static Model decode(byte[] bytes) {
    return decode(bytes, ProblemLimits.DEFAULT);
  }

  /** Does the same, with other limits on the problem inside. */
  public static Model decode(byte[] bytes, ProblemLimits limits) {
    return decode(bytes, limits, null);
  }

  /** Does the same, and gives a model of code its target again, if that is the one it fits. */
  public static Model decode(byte[] bytes, ProblemLimits limits, @Nullable Density target) {
    long length = statedLength(bytes);
    if (bytes.length < length) {
      throw bad("the model file is truncated: it has " + bytes.length + " of " + length + " bytes");
    }
    if (bytes.length > length) {
      throw bad("the model file is damaged: it goes on past its stated " + length + " bytes");
    }
    ByteBuffer file = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
    int end = bytes.length - Integer.BYTES;
    if (file.getInt(end) != checksum(bytes)) {
      throw bad("the model file is damaged: its checksum does not match");
    }
    long version = Integer.toUnsignedLong(file.getInt(MAGIC.length));
    if (version > VERSION) {
      throw FieldReader.newer("has format version " + version);
    }
    if (version == 0) {
      throw bad("the model file is damaged: there is no format version 0");
    }
    return ModelDecoder.model(
        new FieldReader(file.slice(HEADER_BYTES, end - HEADER_BYTES)), limits, target);
  }

  /** Replaces a file in one step, and returns once the new one is on the disk. */
  public static void write(Model model, Path path) {
    byte[] bytes = encode(model);
    try (OutputFile file = OutputFile.open(path)) {
      file.stream().write(bytes);
      file.commit(true);
    } catch (IOException e) {
      throw FileErrors.of("write", path.toString(), e);
    }
  }

  /** Loads a file. An error names it. */
  public static Model read(Path path) {
    return read(path, null);
  }

  /** Does the same, and gives a model of code its target again. */
  public static Model read(Path path, @Nullable Density target) {
    try (InputStream in = Files.newInputStream(path)) {
      return read(in, path.toString(), target);
    } catch (IOException e) {
      throw FileErrors.of("read", path.toString(), e);
    }
  }

  /** Loads a stream, and reads no further than a foreign file's header. An error names it. */
  public static Model read(InputStream in, String name) throws IOException {
    return read(in, name, null);
  }

  private static Model read(InputStream in, String name, @Nullable Density target)
      throws IOException {
    try {
      byte[] header = in.readNBytes(HEADER_BYTES);
      // One byte more than stated shows whether the file goes on.
      byte[] rest = in.readNBytes((int) statedLength(header) - HEADER_BYTES + 1);
      return decode(
          ByteBuffer.allocate(HEADER_BYTES + rest.length).put(header).put(rest).array(),
          ProblemLimits.DEFAULT,
          target);
    } catch (PsdFluxException e) {
      throw new PsdFluxException(e.code(), name + ": " + e.getMessage(), e);
    }
  }

  /** Returns whether content that starts with these bytes claims to be a model file. */
  public static boolean hasMagic(byte[] start) {
    return start.length >= 4 && Arrays.equals(start, 0, 4, MAGIC, 0, 4);
  }

  /**
   * Returns whether content that starts with these bytes is not a problem's text, and so is a model
   * file, a damaged one or some other binary file. Text in any common encoding gives false.
   */
  public static boolean isBinary(byte[] start) {
    if (start.length == 0 || start[0] == MAGIC[0]) {
      return true;
    }
    if (start.length >= 2 && (start[0] ^ start[1]) == 1 && (start[0] | 1) == -1) {
      return false; // the byte order mark of UTF-16
    }
    int[] zeros = new int[2];
    int controls = 0;
    for (int i = 0; i < start.length; i++) {
      if (start[i] == 0) {
        zeros[i % 2]++;
      } else if (start[i] > 0 && start[i] < ' ' && !Character.isWhitespace(start[i])) {
        controls++;
      }
    }
    boolean unmarkedUtf16 =
        Math.min(zeros[0], zeros[1]) == 0 && Math.max(zeros[0], zeros[1]) > start.length * 0.4;
    // One stray control character is a slip in a text, which the problem reader can point at.
    return controls > 1 + start.length / 50 || (zeros[0] + zeros[1] > 0 && !unmarkedUtf16);
  }

  private static long statedLength(byte[] start) {
    if (start.length == 0) {
      throw bad("the file is empty");
    }
    int shared = Math.min(start.length, MAGIC.length);
    int differs = Arrays.mismatch(start, 0, shared, MAGIC, 0, shared);
    if (differs >= 4) {
      throw bad("the model file is damaged, as by a transfer in text mode");
    }
    if (differs >= 0) {
      throw new PsdFluxException(
          ErrorCode.BAD_MODEL, "this is not a psdflux model file; `psdflux fit` makes one");
    }
    if (start.length < HEADER_BYTES) {
      throw bad("the model file is truncated: it ends inside its header");
    }
    int length = ByteBuffer.wrap(start).order(ByteOrder.LITTLE_ENDIAN).getInt(12);
    if (length < HEADER_BYTES + Integer.BYTES || length > MAX_BYTES) {
      throw bad("the model file is damaged: it states an impossible length");
    }
    return length;
  }

  private static void requireWithinLimit(long length) {
    if (length > MAX_BYTES) {
      throw new PsdFluxException(
          ErrorCode.TOO_LARGE,
          "the model takes " + length + " bytes with its data, past the limit of " + MAX_BYTES);
    }
  }

  private static int checksum(byte[] file) {
    CRC32C sum = new CRC32C();
    sum.update(file, 0, file.length - Integer.BYTES);
    return (int) sum.getValue();
  }

  private static PsdFluxException bad(String cause) {
    return new PsdFluxException(ErrorCode.BAD_MODEL, cause + "; copy it or fit it again");
  }
}
