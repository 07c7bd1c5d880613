package dev.psdflux.io.output;

import dev.psdflux.api.Batch;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;

/** Writes little-endian doubles, row by row, after a fixed header. */
final class BinaryEncoder implements SampleEncoder {
  private static final byte[] NPY_MAGIC = {(byte) 0x93, 'N', 'U', 'M', 'P', 'Y', 1, 0};
  private static final int NPY_HEADER_BYTES = 128;

  private final byte[] header;

  private BinaryEncoder(byte[] header) {
    this.header = header;
  }

  static SampleEncoder bare() {
    return new BinaryEncoder(new byte[0]);
  }

  /**
   * NumPy's format 1.0, whose header is padded to a multiple of 64 bytes. Any shape fits in 128.
   */
  static SampleEncoder npy(long rows, int columns) {
    String fields =
        "{'descr': '<f8', 'fortran_order': False, 'shape': (" + rows + ", " + columns + "), }";
    int room = NPY_HEADER_BYTES - NPY_MAGIC.length - Short.BYTES;
    String padded = fields + " ".repeat(room - fields.length() - 1) + "\n";
    return new BinaryEncoder(
        littleEndian(NPY_HEADER_BYTES)
            .put(NPY_MAGIC)
            .putShort((short) room)
            .put(padded.getBytes(StandardCharsets.US_ASCII))
            .array());
  }

  @Override
  public byte[] header() {
    return header.clone();
  }

  @Override
  public int room(Batch batch) {
    return batch.size() * batch.columns() * Double.BYTES;
  }

  @Override
  public int encode(Batch batch, byte[] out) {
    ByteBuffer.wrap(out).order(ByteOrder.LITTLE_ENDIAN).asDoubleBuffer().put(batch.values());
    return room(batch);
  }

  private static ByteBuffer littleEndian(int length) {
    return ByteBuffer.allocate(length).order(ByteOrder.LITTLE_ENDIAN);
  }
}
