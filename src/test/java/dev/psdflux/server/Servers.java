package dev.psdflux.server;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.psdflux.io.modelfile.SavedFits;
import dev.psdflux.server.config.ServerConfig;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.function.BooleanSupplier;

/** Servers on loopback, and plain HTTP calls to them. */
public final class Servers {
  /** A problem whose fit takes minutes, so that only a cancel or a limit ends it. */
  public static final String SLOW_PROBLEM =
      "{variables: {x: [0, 1]}, data: {t: ["
          + "1,".repeat(50_000)
          + "1]}, logDensity: sum(erf(x*t)*erf(2*x*t)*erf(3*x*t))/1e5}";

  /** A family that is quick to fit: a normal distribution with mean m. */
  public static final String FAMILY =
      "{inputs: {m: [-1, 1]}, variables: {x: [-inf, inf]}, logDensity: -(x - m)^2/2}";

  private static final HttpClient HTTP =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  /** An HTTP answer. */
  public record Answer(int status, byte[] body, HttpResponse<?> response) {
    /** Returns the body as text. */
    public String text() {
      return new String(body, StandardCharsets.UTF_8);
    }

    /** Returns the body as JSON. */
    public JsonNode json() throws IOException {
      return new ObjectMapper().readTree(body);
    }
  }

  private Servers() {}

  /** Starts a server with these settings, and a model called m. The port is free unless given. */
  public static StreamServer start(Path folder, String settings) throws IOException {
    Path file =
        Files.writeString(
            folder.resolve("server.yaml"),
            (settings.contains("port:") ? "" : "port: 0\n") + settings);
    return StreamServer.start(ServerConfig.read(file), Map.of("m", SavedFits.mixture(null)));
  }

  /** Makes a request. Headers come as name, value, name, value. */
  public static Answer call(String method, String url, byte[] body, String... headers) {
    HttpRequest.Builder request =
        HttpRequest.newBuilder(URI.create(url)).method(method, BodyPublishers.ofByteArray(body));
    try {
      HttpResponse<byte[]> response =
          HTTP.send(
              (headers.length == 0 ? request : request.headers(headers)).build(),
              BodyHandlers.ofByteArray());
      return new Answer(response.statusCode(), response.body(), response);
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    } catch (InterruptedException interrupt) {
      throw new IllegalStateException(interrupt);
    }
  }

  /** Makes a GET request. */
  public static Answer get(String url, String... headers) {
    return call("GET", url, new byte[0], headers);
  }

  /** Posts a problem. */
  public static Answer post(String server, String problem) {
    return call("POST", server + "/v1/models", problem.getBytes(StandardCharsets.UTF_8));
  }

  /** Returns the sum of the metrics whose lines start this way. */
  public static double metric(String server, String prefix) {
    return get(server + "/metrics")
        .text()
        .lines()
        .filter(line -> line.startsWith(prefix))
        .mapToDouble(line -> Double.parseDouble(line.substring(line.lastIndexOf(' ') + 1)))
        .sum();
  }

  /** Waits until something holds. The test's timeout ends a wait that never would. */
  public static void await(BooleanSupplier condition) throws InterruptedException {
    while (!condition.getAsBoolean()) {
      Thread.sleep(20);
    }
  }
}
