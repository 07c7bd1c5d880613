package dev.psdflux.server.protocol;

import java.nio.ByteBuffer;

/** The bytes that a socket would send. */
final class Payloads {
  private Payloads() {}

  static byte[] of(Frame.Binary frame) {
    byte[] bytes = new byte[frame.length()];
    frame.writeTo(ByteBuffer.wrap(bytes));
    return bytes;
  }
}
