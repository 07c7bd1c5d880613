package dev.psdflux.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.psdflux.testing.ChildJvm;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The real server in a small JVM with its default settings, and the memory that it uses. */
final class SoakServer implements AutoCloseable {
  private static final List<String> QUOTAS =
      Stream.of(
              "connections",
              "streams_active",
              "fits_running",
              "inbound_bytes",
              "inbound_short_bytes",
              "spare_bytes",
              "streams_open",
              "http_request_bytes",
              "http_response_bytes",
              "summary_bytes",
              "expectations_running")
          .map(name -> "psdflux_" + name)
          .toList();

  final int port;
  private final Process process;
  private final Path log;
  private final Path collections;

  /** Megabytes in use. */
  record Memory(double heap, double direct, double resident) {}

  SoakServer(Path model) throws IOException {
    log = model.resolveSibling("server.log");
    collections = model.resolveSibling("gc.log");
    List<String> options =
        List.of(
            "-Xmx256m",
            "-XX:MaxDirectMemorySize=256m",
            // With the whole heap resident from the start, any growth lies outside it.
            "-Xms256m",
            "-XX:+AlwaysPreTouch",
            "-XX:NativeMemoryTracking=summary",
            "-Xlog:gc:file=\"" + collections + "\"::filecount=0");
    process =
        ChildJvm.psdflux(options, "serve", model.toString(), "--port=0")
            .redirectError(log.toFile())
            .start();
    Runtime.getRuntime().addShutdownHook(new Thread(process::destroyForcibly));
    port = URI.create(ChildJvm.url(process)).getPort();
  }

  /** Returns the processor time that the server has used, in milliseconds. */
  long processorMillis() {
    return process.info().totalCpuDuration().orElseThrow().toMillis();
  }

  /** Forces a full collection, and measures. */
  Memory memory() throws IOException {
    jcmd("GC.run");
    // A gauge read after the collection would also count the garbage made since.
    double heap =
        last("Pause Full \\(Diagnostic Command\\) \\d+M->(\\d+)M", Files.readString(collections));
    // Netty's buffers bypass the JVM's buffer pool, but are tracked under "Other".
    double direct =
        last("Other \\(reserved=\\d+KB, committed=(\\d+)KB", jcmd("VM.native_memory")) / 1024;
    double resident =
        last("VmRSS:\\s+(\\d+)", Files.readString(Path.of("/proc/" + process.pid() + "/status")))
            / 1024;
    return new Memory(heap, direct, resident);
  }

  /** Returns the gauges that show something still held, besides the connection that asks. */
  List<String> held() throws IOException {
    String metrics = new String(SoakConnection.fetch(port, "GET /metrics", ""), UTF_8);
    return QUOTAS.stream()
        .filter(
            name ->
                last("(?m)^" + name + " (\\S+)", metrics)
                    > (name.equals("psdflux_connections") ? 1 : 0))
        .toList();
  }

  /** Returns the first lines of the log that tell of a fault. */
  List<String> faults() throws IOException {
    try (Stream<String> lines = Files.lines(log)) {
      return lines
          .filter(Pattern.compile("ERROR|OutOf\\w*Memory|LEAK").asPredicate())
          .limit(10)
          .toList();
    }
  }

  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }

  private String jcmd(String command) throws IOException {
    String jcmd = Path.of(System.getProperty("java.home"), "bin", "jcmd").toString();
    Process tool =
        new ProcessBuilder(jcmd, Long.toString(process.pid()), command)
            .redirectErrorStream(true)
            .start();
    String output = new String(tool.getInputStream().readAllBytes(), UTF_8);
    if (tool.onExit().join().exitValue() != 0) {
      throw new IOException("the server does not answer " + command + "; see " + log);
    }
    return output;
  }

  private static double last(String pattern, String text) {
    return Pattern.compile(pattern)
        .matcher(text)
        .results()
        .map(found -> Double.parseDouble(found.group(1)))
        .reduce((earlier, later) -> later)
        .orElseThrow(() -> new IllegalStateException("nothing matches " + pattern));
  }
}
