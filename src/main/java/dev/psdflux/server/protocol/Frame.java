package dev.psdflux.server.protocol;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.DoubleBuffer;

/** What a session sends, apart from any socket. */
public sealed interface Frame {
  /** The largest payload, which with its header stays within 65,536 bytes. */
  int MAX_PAYLOAD = 65_528;

  /** A JSON message in UTF-8. */
  record Text(byte[] payload) implements Frame {}

  /** An index and rows of doubles, which stay in their batch until the socket has room for them. */
  record Binary(long start, DoubleBuffer values) implements Frame {
    public int length() {
      return Long.BYTES + values.remaining() * Double.BYTES;
    }

    /** Writes the payload to a buffer of that length. */
    public void writeTo(ByteBuffer payload) {
      payload
          .order(ByteOrder.LITTLE_ENDIAN)
          .putLong(start)
          .asDoubleBuffer()
          .put(values.duplicate());
    }
  }

  /** The last frame. The reason is a short ASCII word. */
  record Close(int status, String reason) implements Frame {}
}
