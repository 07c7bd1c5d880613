package dev.psdflux.cli;

import dev.psdflux.cli.option.InlineProblem;
import dev.psdflux.cli.option.ProblemOptions;
import dev.psdflux.cli.option.StandardInput;
import dev.psdflux.io.text.Values;
import dev.psdflux.mixture.Model;
import dev.psdflux.server.StreamServer;
import dev.psdflux.server.config.ServerConfig;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import reactor.core.scheduler.Schedulers;

@Command(
    name = "serve",
    description = "Serve samples over a WebSocket and HTTP, with a playground for the browser.",
    sortOptions = false,
    sortSynopsis = false,
    footerHeading = "%nExamples:%n",
    footer = {
      "  psdflux serve config/ring.yaml",
      "  psdflux serve ring.psd --port 0",
      "  PSDFLUX_TOKEN=... psdflux serve --store models --config config/server.yaml"
    })
final class ServeCommand implements Action {
  @Parameters(
      paramLabel = "PROBLEM|MODEL",
      description =
          "Files to serve, each under its name less the extension. - and --density are served as `model`.")
  List<Path> files = new ArrayList<>();

  @Mixin ProblemOptions problemOptions = new ProblemOptions();

  @Option(
      names = "--port",
      paramLabel = "P",
      description = "The port; 0 picks a free one. Default: 8080.")
  @Nullable String port;

  @Option(
      names = "--host",
      paramLabel = "H",
      description = "The address to bind. Default: 127.0.0.1.")
  @Nullable String host;

  @Option(
      names = "--store",
      paramLabel = "DIR",
      description = "Keep fitted and uploaded models in this directory. Default: in memory.")
  @Nullable Path store;

  @Option(
      names = "--config",
      paramLabel = "FILE",
      description = "Settings and limits, as in config/server.yaml. Options override them.")
  @Nullable Path configFile;

  @Override
  public void run(Terminal terminal) {
    Main.dateLog();
    ServerConfig config = config();
    Map<String, Model> models = new LinkedHashMap<>();
    inputs(terminal)
        .forEach(
            (stem, input) -> {
              Model fitted = input.fitted(options -> options, terminal);
              terminal.warnOf(fitted.report(), stem + ": ");
              models.put(stem, fitted);
            });
    terminal.cleanUp();
    StreamServer server = StreamServer.start(config, models);
    server.onDeath(cause -> halt(terminal, cause));
    Thread.setDefaultUncaughtExceptionHandler(
        (thread, failure) -> {
          haltIfFatal(terminal, failure);
          terminal.warn(thread.getName() + " failed: " + failure);
        });
    // Reactor's threads have a handler of their own, which only logs.
    Schedulers.onHandleError((thread, failure) -> haltIfFatal(terminal, failure));
    Runtime.getRuntime().addShutdownHook(new Thread(server::close));
    if (!server.isLoopback() && config.token().isEmpty()) {
      terminal.warn(
          "*** THIS SERVER IS PUBLIC AND HAS NO TOKEN *** Anyone who can reach "
              + server.url()
              + " can run fits, and read and delete models with their data. Set PSDFLUX_TOKEN.");
    }
    terminal.result("listening on " + server.url());
    server.awaitClose();
  }

  // After such an error any work may have been dropped, and its clients would wait for ever.
  private static void haltIfFatal(Terminal terminal, Throwable failure) {
    if (failure instanceof OutOfMemoryError || failure instanceof LinkageError) {
      halt(terminal, failure);
    }
  }

  // Shutdown hooks need memory and working threads, and there may be neither.
  private static void halt(Terminal terminal, Object cause) {
    try {
      terminal.note("error[internal]: the server stops, so that it can be restarted: " + cause);
    } finally {
      Runtime.getRuntime().halt(1);
    }
  }

  private ServerConfig config() {
    ServerConfig file = configFile == null ? ServerConfig.DEFAULT : ServerConfig.read(configFile);
    return file.with(
        host == null ? file.host() : host,
        port == null ? file.port() : (int) Values.whole("--port", port, 0, 65_535),
        Optional.ofNullable(store).or(file::store),
        Optional.ofNullable(System.getenv("PSDFLUX_TOKEN"))
            .filter(token -> !token.isEmpty())
            .or(file::token));
  }

  // Every file is read before any is fitted, so a slip in the last shows at once.
  private Map<String, InputFile> inputs(Terminal terminal) {
    if (files.isEmpty() && problemOptions.changesAny()) {
      throw Main.usage("--data, --set, --input and --tolerance need a problem to serve");
    }
    Map<String, InputFile> inputs = new LinkedHashMap<>();
    for (Path file : files) {
      String stem = stem(file);
      ProblemOptions own = files.size() == 1 ? problemOptions : problemOptions.forOneOfMany(file);
      if (inputs.put(stem, InputFile.read(file, own, terminal)) != null) {
        throw Main.usage("two files would be served as " + Values.shown(stem) + "; rename one");
      }
    }
    return inputs;
  }

  private static String stem(Path file) {
    return StandardInput.isDash(file) || file.equals(InlineProblem.PLACE)
        ? "model"
        : String.valueOf(file.getFileName()).replaceFirst("(?<=.)\\.[^.]*$", "");
  }
}
