package dev.psdflux.server.http;

import io.netty.handler.codec.http.HttpMethod;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Every route, with its methods and the keys that its GET takes. A test holds openapi.yaml to this.
 */
public enum Route {
  STREAM("/v1/stream", "GET", ""),
  MODELS("/v1/models", "GET POST", ""),
  MODEL("/v1/models/{id}", "GET DELETE", "given"),
  FILE("/v1/models/{id}/file", "GET", ""),
  SAMPLES("/v1/models/{id}/samples", "GET", "n limit seed start format correct given"),
  SUMMARY("/v1/models/{id}/summary", "GET", "box support rho given"),
  EXPECT(
      "/v1/models/{id}/expect",
      "GET",
      "formula precision relative quantile quasi n count limit correct seed given"),
  METRICS("/metrics", "GET", ""),
  HEALTH("/healthz", "GET", ""),
  OPENAPI("/openapi.yaml", "GET", ""),
  PAGE("/", "GET", ""),
  PAGE_FILE("/{file}", "GET", ""),
  PAGE_EXAMPLE("/examples/{file}", "GET", "");

  private final String path;
  private final Pattern pattern;
  private final String methods;
  private final String keys;

  Route(String path, String methods, String keys) {
    this.path = path;
    this.methods = methods;
    this.keys = keys;
    pattern = Pattern.compile(path.replace(".", "\\.").replaceFirst("\\{\\w+}", "([^/]+)"));
  }

  /** Returns the first route that matches a path, which is still percent-encoded. */
  static Optional<Route> of(String path) {
    return Arrays.stream(values())
        .filter(route -> route.pattern.matcher(path).matches())
        .findFirst();
  }

  /** Returns the path as OpenAPI writes it. */
  public String path() {
    return path;
  }

  public List<String> methods() {
    return List.of(methods.split(" "));
  }

  public List<String> keys() {
    return keys.isEmpty() ? List.of() : List.of(keys.split(" "));
  }

  /** HEAD counts as GET, except where that would open a stream. */
  boolean takes(HttpMethod method) {
    return methods().contains(method.name())
        || (method.equals(HttpMethod.HEAD) && this != STREAM && this != SAMPLES);
  }

  /** Returns the part of a matching path that stands for the braces, or nothing. */
  String argument(String matching) {
    Matcher parts = pattern.matcher(matching);
    return parts.matches() && parts.groupCount() > 0 ? parts.group(1) : "";
  }

  boolean isPage() {
    return this == PAGE || this == PAGE_FILE || this == PAGE_EXAMPLE;
  }

  /** Returns whether it needs no token. */
  boolean isOpen() {
    return isPage() || this == HEALTH || this == OPENAPI;
  }
}
