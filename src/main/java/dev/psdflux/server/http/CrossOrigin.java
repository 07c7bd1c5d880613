package dev.psdflux.server.http;

import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import reactor.core.publisher.Mono;

/** The CORS headers that let a page listed under {@code origins} read the server's answers. */
final class CrossOrigin {
  static final String SEED = "Psdflux-Seed";
  static final String WARNING = "Psdflux-Warning";
  private static final String EXPOSED = SEED + ", " + WARNING + ", Content-Disposition";
  private static final String PREFLIGHT_SECONDS = "600";

  private CrossOrigin() {}

  /** Adds the headers before the route is known, so that errors have them too. */
  static void addHeaders(Exchange exchange, RequestGuard guard) {
    String origin = exchange.request().requestHeaders().get(HttpHeaderNames.ORIGIN);
    exchange.response().header(HttpHeaderNames.VARY, "Origin");
    if (origin != null && guard.isListed(origin)) {
      exchange
          .response()
          .header(HttpHeaderNames.ACCESS_CONTROL_ALLOW_ORIGIN, origin)
          .header(HttpHeaderNames.ACCESS_CONTROL_EXPOSE_HEADERS, EXPOSED);
    }
  }

  static boolean isPreflight(Exchange exchange) {
    HttpHeaders headers = exchange.request().requestHeaders();
    return exchange.is(HttpMethod.OPTIONS)
        && headers.contains(HttpHeaderNames.ORIGIN)
        && headers.contains(HttpHeaderNames.ACCESS_CONTROL_REQUEST_METHOD);
  }

  /** Answers alike for every path, so that the page gets to read a 404 or 405 that follows. */
  static Mono<Void> answerPreflight(Exchange exchange) {
    return exchange
        .response()
        .status(204)
        .header(HttpHeaderNames.ACCESS_CONTROL_ALLOW_METHODS, "GET, POST, DELETE")
        .header(HttpHeaderNames.ACCESS_CONTROL_ALLOW_HEADERS, "Authorization, Content-Type")
        .header(HttpHeaderNames.ACCESS_CONTROL_MAX_AGE, PREFLIGHT_SECONDS)
        .send();
  }
}
