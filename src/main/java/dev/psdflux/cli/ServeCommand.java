package dev.psdflux.cli;

import dev.psdflux.io.Values;
import dev.psdflux.sample.Fitted;
import dev.psdflux.server.StreamServer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "serve",
    description = "Stream samples over a WebSocket at /v1/stream.",
    sortOptions = false,
    sortSynopsis = false,
    footerHeading = "%nExamples:%n",
    footer = {"  psdflux serve config/ring.yaml", "  psdflux serve ring.psd --port 0"})
final class ServeCommand implements Action {
  @Parameters(
      paramLabel = "PROBLEM|MODEL",
      description = "Files to serve, each under its name less the extension.")
  List<Path> files = new ArrayList<>();

  @Option(
      names = "--port",
      paramLabel = "P",
      description = "The port; 0 picks a free one. Default: 8080.")
  String port = "8080";

  @Option(
      names = "--host",
      paramLabel = "H",
      description = "The address to bind. Default: 127.0.0.1.")
  String host = "127.0.0.1";

  @Override
  public void run(Terminal terminal) {
    int portNumber = (int) Values.whole("--port", port, 0, 65_535);
    Map<String, Fitted> models = new LinkedHashMap<>();
    inputs()
        .forEach(
            (stem, input) -> {
              Fitted fitted = input.fitted(options -> options, terminal);
              terminal.warnOf(fitted.report(), stem + ": ");
              models.put(stem, fitted);
            });
    StreamServer server = StreamServer.start(host, portNumber, models);
    // One connection's fatal error must not end the others.
    Thread.setDefaultUncaughtExceptionHandler(
        (thread, failure) -> terminal.warn(thread.getName() + " failed: " + failure));
    Runtime.getRuntime().addShutdownHook(new Thread(server::close));
    if (!server.isLoopback()) {
      terminal.warn("anyone who can reach " + server.url() + " can use this server");
    }
    terminal.result("listening on " + server.url());
    server.awaitClose();
  }

  // Every file is read before any is fitted, so a slip in the last shows at once.
  private Map<String, Input> inputs() {
    Map<String, Input> inputs = new LinkedHashMap<>();
    for (Path file : files) {
      String stem = String.valueOf(file.getFileName()).replaceFirst("(?<=.)\\.[^.]*$", "");
      if (inputs.put(stem, Input.read(file)) != null) {
        throw Main.usage("two files would be served as " + Values.shown(stem) + "; rename one");
      }
    }
    return inputs;
  }
}
