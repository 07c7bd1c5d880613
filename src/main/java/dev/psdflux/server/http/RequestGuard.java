package dev.psdflux.server.http;

import dev.psdflux.server.config.ServerConfig;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Decides who may connect. A browser lets any page open a WebSocket to loopback, and a page can
 * point its own host name there, so both Origin and Host are checked.
 *
 * @param loopback whether the server is bound to a loopback address; if not, its names are unknown
 */
public record RequestGuard(ServerConfig config, boolean loopback) {
  /** Returns why the request is forbidden, if it is. */
  Optional<String> refusal(HttpHeaders headers) {
    List<String> hosts = headers.getAll(HttpHeaderNames.HOST);
    if (loopback && !hosts.stream().allMatch(this::isLocal)) {
      return Optional.of(
          "the Host header does not name this machine; use localhost or 127.0.0.1, or list the name under `hosts`");
    }
    for (String origin : headers.getAll(HttpHeaderNames.ORIGIN)) {
      if (!isListed(origin) && (hosts.size() != 1 || !isSameSite(origin, hosts.get(0)))) {
        return Optional.of(
            "a page from another origin may not use this server, unless it is listed under `origins`");
      }
    }
    return Optional.empty();
  }

  /**
   * Returns whether the request has the token, in its header or, as a browser must, in its query.
   */
  boolean isAuthorized(HttpHeaders headers, List<String> fromQuery) {
    Stream<String> fromHeader =
        headers.getAll(HttpHeaderNames.AUTHORIZATION).stream()
            .filter(value -> value.regionMatches(true, 0, "Bearer ", 0, 7))
            .map(value -> value.substring(7).strip());
    return config
        .token()
        .map(
            token ->
                Stream.concat(fromHeader, fromQuery.stream())
                    .anyMatch(given -> MessageDigest.isEqual(utf8(given), utf8(token))))
        .orElse(true);
  }

  boolean isListed(String origin) {
    return config.origins().stream().anyMatch(origin::equalsIgnoreCase);
  }

  private boolean isLocal(String host) {
    String name = host.replaceFirst(":\\d{1,5}$", "").toLowerCase(Locale.ROOT);
    return name.matches("localhost\\.?|127(\\.\\d{1,3}){3}|\\[(::|(0:){7})1]")
        || name.equalsIgnoreCase(config.host())
        || config.hosts().stream().anyMatch(name::equalsIgnoreCase);
  }

  private static boolean isSameSite(String origin, String host) {
    return origin.equalsIgnoreCase("http://" + host) || origin.equalsIgnoreCase("https://" + host);
  }

  private static byte[] utf8(String text) {
    return text.getBytes(StandardCharsets.UTF_8);
  }
}
