package dev.psdflux.server.http;

import io.netty.handler.codec.http.HttpHeaderNames;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import reactor.core.publisher.Mono;

/** The page at / and its files, from a fixed list inside the jar. */
public final class Playground {
  private static final List<String> FILES =
      List.of(
          "index.html",
          "style.css",
          "app.js",
          "axes.js",
          "editor.js",
          "examples.js",
          "link.js",
          "page.js",
          "plot.js",
          "report.js",
          "run.js",
          "served.js",
          "sliders.js",
          "stream.js",
          "icon.svg",
          "examples/ring.yaml",
          "examples/beacon.yaml",
          "examples/two-wells.yaml",
          "examples/funnel.yaml",
          "examples/shares.yaml",
          "examples/regression.yaml",
          "examples/spring.csv",
          "examples/germination.stan",
          "examples/germination.json");
  private static final Map<String, String> TYPES =
      Map.of(
          "html", "text/html", "css", "text/css", "js", "text/javascript", "svg", "image/svg+xml");
  private static final String POLICY =
      "default-src 'self'; base-uri 'none'; frame-ancestors 'none'";

  private final Map<String, byte[]> contents = new HashMap<>();

  public Playground() {
    for (String file : FILES) {
      contents.put("/" + file, resource("playground/" + file));
    }
  }

  /** Returns a file from the server's folder in the jar. */
  static byte[] resource(String file) {
    try (InputStream in = Playground.class.getResourceAsStream("/dev/psdflux/server/" + file)) {
      return Objects.requireNonNull(in, file).readAllBytes();
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }

  boolean has(String path) {
    return contents.containsKey(fileOf(path));
  }

  Mono<Void> send(Exchange exchange, String path) {
    String file = fileOf(path);
    String type = TYPES.getOrDefault(file.substring(file.lastIndexOf('.') + 1), "text/plain");
    exchange.response().header(HttpHeaderNames.CONTENT_SECURITY_POLICY, POLICY);
    return exchange.send(type + "; charset=utf-8", Objects.requireNonNull(contents.get(file)));
  }

  private static String fileOf(String path) {
    return path.equals("/") ? "/index.html" : path;
  }
}
