package dev.psdflux.server;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.HexFormat;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Frames that no library client would send. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class SocketFramesTest {
  @TempDir Path folder;

  @ParameterizedTest(name = "{0}")
  @CsvSource({
    "no mask, 81027b7d, 1002",
    "reserved bit, c18000000000, 1002",
    "reserved opcode, 838000000000, 1002",
    "stray continuation, 808000000000, 1002",
    "text inside a message, 018000000000818000000000, 1002",
    "fragmented ping, 098000000000, 1002",
    "long ping, 89fe007e00000000, 1002",
    "reserved close status, 88820000000003ed, 1002",
    "text that is not UTF-8, 818200000000c328, 1007",
    "fragments that are not UTF-8, 018100000000c380810000000028, 1007",
    "close reason that is not UTF-8, 88840000000003e8c328, 1007"
  })
  void aBadFrameGetsTheStatusOfTheStandard(String name, String hex, int status) throws IOException {
    try (StreamServer server = Servers.start(folder, "");
        Socket socket = RawSockets.upgraded(server.url(), 0)) {
      socket.getOutputStream().write(HexFormat.of().parseHex(hex));
      assertThat(readUntil(socket, "\u0088")).contains("\"code\":\"bad-request\"");
      assertThat(ByteBuffer.wrap(socket.getInputStream().readNBytes(3)).getShort(1))
          .isEqualTo((short) status);
    }
  }

  @Test
  void fragmentsWithPingsBetweenThemMakeOneMessage() throws IOException {
    try (StreamServer server = Servers.start(folder, "");
        Socket socket = RawSockets.upgraded(server.url(), 0)) {
      byte[] open = "{\"type\":\"open\",\"model\":\"é\"}".getBytes(StandardCharsets.UTF_8);
      for (int i = 0; i < open.length; i++) {
        socket
            .getOutputStream()
            .write(RawSockets.frame(0x89, ("ping " + i + ".").getBytes(StandardCharsets.UTF_8)));
        readUntil(socket, "ping " + i + ".");
        socket
            .getOutputStream()
            .write(
                RawSockets.frame(
                    i == 0 ? 1 : i == open.length - 1 ? 0x80 : 0, new byte[] {open[i]}));
      }
      assertThat(readUntil(socket, "}")).contains("unknown-model");
    }
  }

  @Test
  void theLastOfManyPingsIsAnswered() throws IOException {
    try (StreamServer server = Servers.start(folder, "");
        Socket socket = RawSockets.upgraded(server.url(), 0)) {
      ByteBuffer pings = ByteBuffer.allocate(7 * 100);
      for (int i = 1; i <= 100; i++) {
        pings.put(RawSockets.frame(0x89, new byte[] {(byte) i}));
      }
      socket.getOutputStream().write(pings.array());
      assertThat(readUntil(socket, "\u008a\1d")).startsWith("\u008a\1\1\u008a\1\2");
    }
  }

  @Test
  void aTrickledMessageLosesItsQuotaThoughItsSenderStaysAlive() throws Exception {
    try (StreamServer server = Servers.start(folder, "limits: {silenceSeconds: 1}");
        Socket socket = RawSockets.upgraded(server.url(), 0)) {
      socket
          .getOutputStream()
          .write(
              ByteBuffer.allocate(8 + 40_000)
                  .putShort((short) 0x01fe)
                  .putShort((short) 40_000)
                  .array());
      Servers.await(() -> Servers.metric(server.url(), "psdflux_inbound_bytes") > 0);
      while (Servers.metric(server.url(), "psdflux_inbound_") > 0) {
        socket.getOutputStream().write(RawSockets.frame(0x89, new byte[0]));
        Thread.sleep(100);
      }
      assertThat(readUntil(socket, "}")).contains("too slowly");
    }
  }

  private static String readUntil(Socket socket, String end) throws IOException {
    StringBuilder text = new StringBuilder();
    // A length in a header can be any byte, so a one-byte end cannot be there.
    while (!text.toString().endsWith(end) || (end.length() == 1 && text.length() <= 4)) {
      int next = socket.getInputStream().read();
      assertThat(next).as("the byte after " + text).isNotNegative();
      text.append((char) next);
    }
    return text.toString();
  }
}
