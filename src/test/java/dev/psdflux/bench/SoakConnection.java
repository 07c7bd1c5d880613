package dev.psdflux.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.netty.handler.codec.http.HttpVersion;
import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.ByteBuffer;

/** A blocking loopback connection that reads only when told to, and can vanish with a reset. */
final class SoakConnection implements AutoCloseable {
  static final ObjectMapper JSON = new ObjectMapper();
  static final int TEXT = 1;
  static final int CLOSE = 8;
  private static final int PING = 9;
  private static final int PONG = 10;
  private static final int PATIENCE_MILLIS = 90_000;

  private final Socket socket = new Socket();
  private final DataInputStream in;
  private boolean chunked;

  /** The server said {@code busy}, which is no fault. */
  static final class Refused extends IOException {
    private static final long serialVersionUID = 1;
  }

  /** A WebSocket message. */
  record Frame(int opcode, byte[] payload) {}

  SoakConnection(int port) throws IOException {
    // A fixed buffer makes a stall reach the server soon.
    socket.setReceiveBufferSize(128 << 10);
    socket.setSoTimeout(PATIENCE_MILLIS);
    socket.setTcpNoDelay(true);
    socket.connect(new InetSocketAddress("127.0.0.1", port), PATIENCE_MILLIS);
    in = new DataInputStream(new BufferedInputStream(socket.getInputStream(), 512));
  }

  /** Returns the body of a request that must succeed. */
  static byte[] fetch(int port, String target, String body) throws IOException {
    try (SoakConnection connection = new SoakConnection(port)) {
      connection.request(
          target, HttpVersion.HTTP_1_0, "Content-Length: " + body.length() + "\r\n", body);
      return connection.in.readAllBytes();
    }
  }

  static IOException failure(JsonNode error) {
    return error.path("code").asText().equals("busy")
        ? new Refused()
        : new IOException(error.toString());
  }

  /** Sends a request, and reads the headers of its answer. It fails unless that is a success. */
  void request(String target, HttpVersion version, String headers, String body) throws IOException {
    socket
        .getOutputStream()
        .write(
            (target + " " + version + "\r\nHost: localhost\r\n" + headers + "\r\n" + body)
                .getBytes(UTF_8));
    int status = Integer.parseInt(line().split(" ")[1]);
    int length = 0;
    for (String header = line(); !header.isEmpty(); header = line()) {
      String[] pair = header.split(": ", 2);
      chunked |= pair[0].equalsIgnoreCase("Transfer-Encoding");
      length = pair[0].equalsIgnoreCase("Content-Length") ? Integer.parseInt(pair[1]) : length;
    }
    if (status >= 300) {
      throw failure(JSON.readTree(in.readNBytes(length)));
    }
  }

  /** Returns the next part of a streamed body, or nothing at its proper end. */
  byte[] part() throws IOException {
    if (!chunked) {
      return in.readNBytes(16 << 10);
    }
    byte[] chunk = new byte[Integer.parseInt(line(), 16)];
    in.readFully(chunk);
    line();
    return chunk;
  }

  void upgrade() throws IOException {
    request(
        "GET /v1/stream",
        HttpVersion.HTTP_1_1,
        "Upgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Key: c29hayBzb2FrIHNvYWsgIQ==\r\nSec-WebSocket-Version: 13\r\n",
        "");
  }

  void send(int opcode, byte[] payload) throws IOException {
    boolean isShort = payload.length < 126;
    ByteBuffer frame = ByteBuffer.allocate((isShort ? 6 : 8) + payload.length);
    frame.put((byte) (0x80 | opcode)).put((byte) (0x80 | (isShort ? payload.length : 126)));
    if (!isShort) {
      frame.putShort((short) payload.length);
    }
    socket.getOutputStream().write(frame.putInt(0).put(payload).array());
  }

  /** Returns the next frame that is not a ping. */
  Frame frame() throws IOException {
    Frame frame = anyFrame();
    while (frame.opcode() == PING) {
      frame = anyFrame();
    }
    return frame;
  }

  /** Answers the pings that have arrived, and fails on anything else. */
  void answerPings() throws IOException {
    while (in.available() > 0) {
      Frame frame = anyFrame();
      if (frame.opcode() != PING) {
        throw new IOException("a stream with no credit got " + new String(frame.payload(), UTF_8));
      }
    }
  }

  /** Makes the close a reset. */
  void vanish() throws IOException {
    socket.setSoLinger(true, 0);
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }

  private Frame anyFrame() throws IOException {
    int opcode = in.readUnsignedByte() & 0xf;
    int stated = in.readUnsignedByte();
    byte[] payload =
        new byte
            [stated < 126
                ? stated
                : stated == 126 ? in.readUnsignedShort() : Math.toIntExact(in.readLong())];
    in.readFully(payload);
    if (opcode == PING) {
      send(PONG, payload);
    }
    return new Frame(opcode, payload);
  }

  private String line() throws IOException {
    StringBuilder line = new StringBuilder();
    for (int next = in.read(); next != '\n'; next = in.read()) {
      if (next < 0) {
        throw new EOFException("the server closed in the middle of an answer");
      }
      line.append((char) next);
    }
    return line.toString().strip();
  }
}
