package dev.psdflux.io.modelfile;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.StandardCharsets;
import java.util.stream.IntStream;

/** Reads the fields of a model file, and allocates nothing that the bytes left could not fill. */
final class FieldReader {
  private final ByteBuffer bytes;

  FieldReader(ByteBuffer bytes) {
    this.bytes = bytes.order(ByteOrder.LITTLE_ENDIAN);
  }

  static PsdFluxException invalid(String cause) {
    return new PsdFluxException(ErrorCode.BAD_MODEL, "the model is not valid: " + cause);
  }

  static PsdFluxException newer(String sign) {
    return new PsdFluxException(
        ErrorCode.BAD_MODEL,
        "the model file " + sign + ", so a newer psdflux wrote it; upgrade, or fit it again");
  }

  boolean hasMore() {
    return bytes.hasRemaining();
  }

  boolean flag() {
    byte value = need(1).get();
    if (value != 0 && value != 1) {
      throw invalid("a flag is neither 0 nor 1");
    }
    return value == 1;
  }

  long whole() {
    return need(Long.BYTES).getLong();
  }

  double number() {
    return need(Double.BYTES).getDouble();
  }

  /** Reads how many items follow, each of which takes at least {@code itemBytes}. */
  int count(String items, int least, int most, int itemBytes) {
    long count = Integer.toUnsignedLong(need(Integer.BYTES).getInt());
    if (count < least || count > most) {
      throw invalid("it has " + count + " " + items + ", not " + least + " to " + most);
    }
    need(count * itemBytes);
    return (int) count;
  }

  double[] numbers(int count) {
    need((long) count * Double.BYTES);
    double[] values = new double[count];
    take(count * Double.BYTES).asDoubleBuffer().get(values);
    return values;
  }

  float[] floats(long count) {
    need(count * Float.BYTES);
    float[] values = new float[(int) count];
    take(values.length * Float.BYTES).asFloatBuffer().get(values);
    return values;
  }

  int[] signedBytes(int count) {
    return IntStream.range(0, count).map(take(count)::get).toArray();
  }

  double[][] rows(int count, int width) {
    need((long) count * width * Double.BYTES);
    double[][] rows = new double[count][];
    for (int i = 0; i < count; i++) {
      rows[i] = numbers(width);
    }
    return rows;
  }

  String text(int mostBytes) {
    try {
      ByteBuffer text = take(count("bytes in a text", 0, mostBytes, 1));
      return StandardCharsets.UTF_8.newDecoder().decode(text).toString();
    } catch (CharacterCodingException e) {
      throw invalid("a text is not UTF-8");
    }
  }

  String tag() {
    return StandardCharsets.US_ASCII.decode(take(4)).toString();
  }

  FieldReader section() {
    return new FieldReader(take(count("bytes in a section", 0, Integer.MAX_VALUE, 1)));
  }

  void end() {
    if (hasMore()) {
      throw invalid("a section has " + bytes.remaining() + " bytes to spare");
    }
  }

  private ByteBuffer take(int length) {
    ByteBuffer part = need(length).slice(bytes.position(), length);
    bytes.position(bytes.position() + length);
    return part.order(ByteOrder.LITTLE_ENDIAN);
  }

  private ByteBuffer need(long length) {
    if (length > bytes.remaining()) {
      throw invalid("a field needs " + length + " bytes where " + bytes.remaining() + " are left");
    }
    return bytes;
  }
}
