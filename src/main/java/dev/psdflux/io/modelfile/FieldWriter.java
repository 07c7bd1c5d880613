package dev.psdflux.io.modelfile;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;

/** Writes the fields that {@link FieldReader} reads. */
final class FieldWriter {
  private final ByteArrayOutputStream bytes = new ByteArrayOutputStream();

  FieldWriter flag(boolean value) {
    return littleEndian(value ? 1 : 0, 1);
  }

  FieldWriter count(int value) {
    return littleEndian(value, Integer.BYTES);
  }

  FieldWriter whole(long value) {
    return littleEndian(value, Long.BYTES);
  }

  FieldWriter numbers(double... values) {
    for (double value : values) {
      whole(Double.doubleToLongBits(value));
    }
    return this;
  }

  FieldWriter text(String value) {
    return sized(value.getBytes(StandardCharsets.UTF_8));
  }

  FieldWriter section(String tag, FieldWriter content) {
    bytes.writeBytes(tag.getBytes(StandardCharsets.US_ASCII));
    return sized(content.toBytes());
  }

  byte[] toBytes() {
    return bytes.toByteArray();
  }

  FieldWriter floats(float[] values) {
    ByteBuffer packed =
        ByteBuffer.allocate(Float.BYTES * values.length).order(ByteOrder.LITTLE_ENDIAN);
    packed.asFloatBuffer().put(values);
    bytes.writeBytes(packed.array());
    return this;
  }

  FieldWriter sized(byte[] content) {
    count(content.length);
    bytes.writeBytes(content);
    return this;
  }

  private FieldWriter littleEndian(long value, int length) {
    for (int i = 0; i < length; i++) {
      bytes.write((int) (value >>> (8 * i)));
    }
    return this;
  }
}
