package dev.psdflux.server;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.psdflux.server.config.ServerConfig;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.TreeMap;

/** A connection that sends exactly the given text, in which | ends a line. */
final class RawHttp implements AutoCloseable {
  final Socket socket = new Socket();

  /** A response. The body is read only if its length is stated. */
  record Reply(int status, Map<String, String> headers, String body) {}

  RawHttp(StreamServer server, String text) throws IOException {
    socket.setReceiveBufferSize(128 << 10);
    socket.setSoTimeout(10_000);
    socket.setTcpNoDelay(true);
    socket.connect(new InetSocketAddress("127.0.0.1", URI.create(server.url()).getPort()));
    send(text);
  }

  static Reply call(StreamServer server, String text) throws IOException {
    try (RawHttp http = new RawHttp(server, text)) {
      return http.reply();
    }
  }

  /** Returns a whole GET request. */
  static String get(String path) {
    return "GET " + path + " HTTP/1.1|Host: localhost||";
  }

  /** Starts a server of scripted models, with these settings. */
  static StreamServer scripted(Path folder, String settings, ScriptedModels models)
      throws IOException {
    Path file = Files.writeString(folder.resolve("scripted.yaml"), "port: 0\n" + settings);
    return new StreamServer(ServerConfig.read(file), Map.of(), real -> models);
  }

  void send(String text) throws IOException {
    socket.getOutputStream().write(text.replace("|", "\r\n").getBytes(ISO_8859_1));
  }

  Reply reply() throws IOException {
    InputStream in = socket.getInputStream();
    StringBuilder head = new StringBuilder();
    while (head.indexOf("\r\n\r\n", head.length() - 4) < 0) {
      int next = in.read();
      if (next < 0) {
        throw new IOException("no whole reply: " + head);
      }
      head.append((char) next);
    }
    Map<String, String> headers = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    head.toString()
        .strip()
        .lines()
        .skip(1)
        .map(line -> line.split(": ", 2))
        .forEach(pair -> headers.put(pair[0], pair[1]));
    byte[] body = in.readNBytes(Integer.parseInt(headers.getOrDefault("Content-Length", "0")));
    return new Reply(
        Integer.parseInt(head.substring(9, 12)), headers, new String(body, ISO_8859_1));
  }

  /** Returns all that arrives until the server closes. */
  String rest() throws IOException {
    return new String(socket.getInputStream().readAllBytes(), ISO_8859_1);
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}
