package dev.psdflux.server;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.URI;
import java.nio.ByteBuffer;

/** Clients that do only what they are told: they never read, answer a ping or say goodbye. */
public final class RawSockets {
  static final String UPGRADE =
      "Connection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Version: 13\r\n"
          + "Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n";

  private RawSockets() {}

  /** Opens a WebSocket, and sends one short message, in which ' stands for ". */
  public static Socket open(String server, String message) throws IOException {
    Socket socket = upgraded(server, 0);
    send(socket, message);
    return socket;
  }

  /** Opens a WebSocket with a receive buffer of this size, or of the system's for 0. */
  static Socket upgraded(String server, int bufferBytes) throws IOException {
    Socket socket = request(server, "GET /v1/stream", UPGRADE, bufferBytes);
    InputStream in = socket.getInputStream();
    for (int tail = 0; tail != 0x0d0a0d0a; ) {
      int next = in.read();
      if (next < 0) {
        throw new IOException("the server refused the upgrade");
      }
      tail = tail << 8 | next;
    }
    return socket;
  }

  static void send(Socket socket, String message) throws IOException {
    byte[] text = message.replace('\'', '"').getBytes(UTF_8);
    ByteBuffer frame = ByteBuffer.allocate(8 + text.length).put((byte) 0x81);
    if (text.length < 126) {
      frame.put((byte) (0x80 | text.length));
    } else {
      frame.put((byte) 0xfe).putShort((short) text.length);
    }
    frame.putInt(0).put(text);
    socket.getOutputStream().write(frame.array(), 0, frame.position());
  }

  /** Returns a short frame from a client, given its first byte. Its mask is zero. */
  static byte[] frame(int first, byte[] payload) {
    return ByteBuffer.allocate(6 + payload.length)
        .put((byte) first)
        .put((byte) (0x80 | payload.length))
        .putInt(0)
        .put(payload)
        .array();
  }

  static Socket post(String server, String body) throws IOException {
    Socket socket =
        request(server, "POST /v1/models", "Content-Length: " + body.length() + "\r\n", 0);
    socket.getOutputStream().write(body.getBytes(UTF_8));
    return socket;
  }

  static Socket request(String server, String line, String headers, int bufferBytes)
      throws IOException {
    Socket socket = new Socket();
    if (bufferBytes > 0) {
      socket.setReceiveBufferSize(bufferBytes);
    }
    socket.setTcpNoDelay(true);
    socket.connect(new InetSocketAddress("127.0.0.1", URI.create(server).getPort()));
    socket
        .getOutputStream()
        .write((line + " HTTP/1.1\r\nHost: localhost\r\n" + headers + "\r\n").getBytes(UTF_8));
    return socket;
  }
}
