package dev.psdflux.server;

import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/**
 * Keeps out web pages of other sites. A browser lets any page open a WebSocket to loopback, and a
 * page can point its own host name there, so both Origin and Host are checked.
 *
 * @param boundHost the name or address that the server was told to bind
 * @param loopback whether that is a loopback address; if not, the server's names are unknown
 */
record RequestGuard(String boundHost, boolean loopback) {
  /** Returns why the request is refused, if it is. */
  Optional<String> refusal(HttpHeaders headers) {
    List<String> hosts = headers.getAll(HttpHeaderNames.HOST);
    if (loopback && !hosts.stream().allMatch(this::isLocal)) {
      return Optional.of("the Host header does not name this machine; use localhost or 127.0.0.1");
    }
    for (String origin : headers.getAll(HttpHeaderNames.ORIGIN)) {
      if (hosts.size() != 1 || !isSameSite(origin, hosts.get(0))) {
        return Optional.of("a page from another origin may not use this server");
      }
    }
    return Optional.empty();
  }

  private boolean isLocal(String host) {
    String name = host.replaceFirst(":\\d{1,5}$", "").toLowerCase(Locale.ROOT);
    return name.matches("localhost\\.?|127(\\.\\d{1,3}){3}|\\[(::|(0:){7})1]")
        || name.equalsIgnoreCase(boundHost);
  }

  private static boolean isSameSite(String origin, String host) {
    return origin.equalsIgnoreCase("http://" + host) || origin.equalsIgnoreCase("https://" + host);
  }
}
