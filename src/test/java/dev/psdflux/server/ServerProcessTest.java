package dev.psdflux.server;

import static dev.psdflux.server.Servers.await;
import static dev.psdflux.server.Servers.get;
import static dev.psdflux.server.Servers.metric;
import static org.assertj.core.api.Assertions.assertThat;

import dev.psdflux.api.SampleOptions;
import dev.psdflux.client.PsdFluxClient;
import dev.psdflux.io.modelfile.ModelFile;
import dev.psdflux.io.modelfile.SavedFits;
import dev.psdflux.testing.ChildJvm;
import java.io.DataInputStream;
import java.io.IOException;
import java.net.Socket;
import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.stream.DoubleStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** The real command in a small JVM, under bounded loads on loopback. */
@Timeout(value = 100, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class ServerProcessTest {
  private static final List<String> SMALL =
      List.of(
          "-Xmx256m",
          "-XX:MaxDirectMemorySize=256m",
          "-XX:+ExitOnOutOfMemoryError",
          "-Dio.netty.leakDetection.level=paranoid");

  @TempDir Path folder;
  private final List<Socket> sockets = new ArrayList<>();
  private Process server;

  @AfterEach
  void stop() throws IOException {
    server.destroyForcibly().onExit().join();
    for (Socket socket : sockets) {
      socket.close();
    }
  }

  @Test
  void stalledAndIdleClientsLeaveALiveOneStreaming() throws Exception {
    String url = start(0);
    for (int i = 0; i < 1200; i++) {
      sockets.add(RawSockets.upgraded(url, 4096));
      String rest = i >= 200 ? "'credit':0" : i % 10 == 0 ? "'format':'json'" : "'format':'f64'";
      RawSockets.send(sockets.get(i), "{'type':'open','model':'m'," + rest + "}");
    }
    for (int i = 0; i < 20; i++) {
      sockets.add(RawSockets.request(url, "GET /v1/models/m/samples?format=f64", "", 4096));
    }
    for (int i = 0; i < 80; i++) {
      // Most of a 4 MB message, which is never finished.
      sockets.add(RawSockets.upgraded(url, 0));
      sockets
          .get(sockets.size() - 1)
          .getOutputStream()
          .write(ByteBuffer.allocate(4_000_000).putShort((short) 0x81ff).putLong(4 << 20).array());
    }
    await(() -> metric(url, "psdflux_streams_active") == 220);
    for (double before = -1; before != metric(url, "psdflux_samples_total"); Thread.sleep(500)) {
      before = metric(url, "psdflux_samples_total");
    }
    assertStreams(url);
    assertThat(metric(url, "psdflux_connections")).isGreaterThan(1220);
    assertThat(Files.readString(folder.resolve("log"))).doesNotContain("OutOfMemory", "ERROR");
  }

  @Test
  void tenThousandWaitingStreamsFitAndGoOnWhereTheyStopped() throws Exception {
    String url = start(0, SMALL.subList(0, 3));
    for (int seed = 0; seed < 10_000; seed++) {
      sockets.add(
          RawSockets.open(
              url, "{'type':'open','model':'m','format':'f64','credit':10,'seed':" + seed + "}"));
    }
    await(() -> metric(url, "psdflux_samples_total") == 100_000);
    assertThat(metric(url, "psdflux_streams_active")).isZero();
    assertStreams(url);
    for (int seed = 0; seed < 10_000; seed += 37) {
      RawSockets.send(sockets.get(seed), "{'type':'request','n':10}");
      DataInputStream in = new DataInputStream(sockets.get(seed).getInputStream());
      double[] both = DoubleStream.concat(nextSamples(in), nextSamples(in)).toArray();
      assertThat(both)
          .isEqualTo(
              SavedFits.samples(SavedFits.mixture(null), SampleOptions.ofSeed(seed).withLimit(20)));
    }
  }

  private static DoubleStream nextSamples(DataInputStream in) throws IOException {
    int first = in.read();
    int length = in.read();
    byte[] payload = in.readNBytes(length < 126 ? length : in.readUnsignedShort());
    return first == 0x82 ? Arrays.stream(SavedFits.doubles(payload, Long.BYTES)) : nextSamples(in);
  }

  @Test
  void pingsFromAClientThatNeverReadsQueueNothing() throws Exception {
    String url = start(0, SMALL.subList(0, 3));
    sockets.add(RawSockets.upgraded(url, 4096));
    ByteBuffer pings = ByteBuffer.allocate(131 * 1000);
    while (pings.hasRemaining()) {
      pings.put(RawSockets.frame(0x89, new byte[125]));
    }
    for (int i = 0; i < 2500; i++) {
      sockets.get(0).getOutputStream().write(pings.array());
    }
    assertThat(metric(url, "psdflux_inbound_")).isZero();
    assertStreams(url);
  }

  @Test
  void aServerThatRunsOutOfMemoryExits() throws Exception {
    // The heap is far too small for this setting, so reading a long message exhausts it.
    Files.writeString(folder.resolve("server.yaml"), "limits: {messageBytes: 30000000}");
    String url = start(0, List.of("-Xmx64m"));
    sockets.add(RawSockets.upgraded(url, 0));
    int length = 20_000_000;
    sockets
        .get(0)
        .getOutputStream()
        .write(ByteBuffer.allocate(14 + length).putShort((short) 0x81ff).putLong(length).array());
    assertThat(server.waitFor()).isOne();
    assertThat(Files.readString(folder.resolve("log")))
        .contains("the server stops", "OutOfMemoryError");
  }

  @Test
  void droppedConnectionsLeaveNothingBehind() throws Exception {
    String url = start(0);
    String[] opens = {
      "{'type':'open','model':'m','format':'f64'}",
      "{'type':'open','model':'m','credit':5}",
      "{'type':'request','n':1}",
      "{'type':"
    };
    String fit = "{'type':'open','problem':{'variables':{'x':[0,1]},'density':{'remote':true}}}";
    for (int cycle = 0; cycle < 10_000; cycle++) {
      try (Socket socket =
          RawSockets.open(url, cycle % 50 == 0 ? fit : opens[cycle % opens.length])) {
        socket.setSoLinger(true, 0);
        socket.getInputStream().readNBytes(cycle % 3);
      }
    }
    for (String gauge : List.of("fits_running", "streams_active", "inbound_bytes")) {
      await(() -> metric(url, "psdflux_" + gauge) == 0);
    }
    await(() -> metric(url, "psdflux_streams_ended_total") == 10_000);
    await(() -> metric(url, "psdflux_connections") <= 1);
    // Netty reports a leaked buffer at the first allocations after it has been collected.
    new ProcessBuilder(
            Path.of(System.getProperty("java.home"), "bin", "jcmd").toString(),
            "" + server.pid(),
            "GC.run")
        .start()
        .waitFor();
    assertThat(metric(url, "jvm_memory_used_bytes{area=\"heap\"")).isLessThan(50e6);
    assertStreams(url);
    assertThat(metric(url, "jvm_threads_live_threads"))
        .isLessThan(40 + 16 * Runtime.getRuntime().availableProcessors());
    assertThat(Files.readString(folder.resolve("log"))).doesNotContain("LEAK", "ERROR");
  }

  @Test
  void aStreamResumesAcrossAKill() throws Exception {
    String url = start(0);
    PsdFluxClient client = PsdFluxClient.of(URI.create(url));
    String id = client.fit(SavedFits.PROBLEM).block();
    SampleOptions options = SampleOptions.ofSeed(9).withStart(5).withLimit(30_000);
    DoubleStream.Builder received = DoubleStream.builder();
    Iterator<double[]> samples = client.samples(id, options).toIterable(100).iterator();
    for (int count = 0; samples.hasNext(); count++) {
      Arrays.stream(samples.next()).forEach(received);
      if (count == 12_345) {
        server.destroyForcibly().waitFor();
        start(URI.create(url).getPort());
      }
    }
    assertThat(received.build().toArray())
        .isEqualTo(
            SavedFits.samples(ModelFile.read(folder.resolve("store/" + id + ".psd")), options));
  }

  private static void assertStreams(String url) {
    SampleOptions options = SampleOptions.ofSeed(1).withLimit(2_000_000);
    assertThat(
            PsdFluxClient.of(URI.create(url))
                .batches("m", options)
                .reduce(0L, (count, batch) -> count + batch.size())
                .block())
        .isEqualTo(2_000_000);
    assertThat(get(url + "/healthz").text()).isEqualTo("ok\n");
  }

  private String start(int port) throws IOException {
    return start(port, SMALL);
  }

  private String start(int port, List<String> flags) throws IOException {
    Path config =
        Files.writeString(
            folder.resolve("server.yaml"),
            "",
            StandardOpenOption.CREATE,
            StandardOpenOption.APPEND);
    Path model = folder.resolve("m.psd");
    ModelFile.write(SavedFits.mixture(null), model);
    server =
        ChildJvm.psdflux(
                flags,
                "serve",
                "--config",
                config.toString(),
                model.toString(),
                "--port",
                "" + port,
                "--store",
                folder.resolve("store").toString())
            .redirectError(folder.resolve("log").toFile())
            .start();
    return ChildJvm.url(server);
  }
}
