package dev.psdflux.server.http;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.server.protocol.MessageParser;
import dev.psdflux.server.quota.Admission;
import dev.psdflux.server.quota.Usage;
import dev.psdflux.server.quota.Vitals;
import dev.psdflux.server.socket.StreamSocket;
import io.netty.channel.Channel;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.QueryStringDecoder;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import reactor.core.publisher.Mono;
import reactor.netty.http.server.HttpServerRequest;
import reactor.netty.http.server.HttpServerResponse;

/** Sends each HTTP request that the guard lets in to its route. */
public record Routes(
    RequestGuard guard,
    Admission admission,
    Vitals vitals,
    Usage usage,
    HttpQuotas quotas,
    Playground playground,
    StreamSocket streams,
    ModelRoutes models,
    SamplesRoute samples,
    QueryRoutes queries) {
  static final String TOKEN_KEY = "access_token";
  private static final byte[] OPENAPI = Playground.resource("openapi.yaml");
  private static final Bulkhead SCRAPES = new Bulkhead("scrapes", 1);

  public Mono<Void> answer(HttpServerRequest request, HttpServerResponse response) {
    Channel[] channel = new Channel[1];
    request.withConnection(connection -> channel[0] = connection.channel());
    Exchange exchange = new Exchange(request, response, channel[0], quotas);
    response
        .header("X-Content-Type-Options", "nosniff")
        .header(HttpHeaderNames.CACHE_CONTROL, "no-store");
    return Mono.defer(() -> admit(exchange))
        .takeUntilOther(exchange.left())
        .onErrorResume(exchange::fail);
  }

  private Mono<Void> admit(Exchange exchange) {
    HttpHeaders headers = exchange.request().requestHeaders();
    CrossOrigin.addHeaders(exchange, guard);
    Optional<String> refusal = guard.refusal(headers);
    if (refusal.isPresent()) {
      return exchange.refuse(403, ErrorCode.UNAUTHORIZED, refusal.get());
    }
    if (CrossOrigin.isPreflight(exchange)) {
      return CrossOrigin.answerPreflight(exchange);
    }
    String path = exchange.request().uri().split("\\?", 2)[0];
    Route route =
        Route.of(path).filter(found -> !found.isPage() || playground.has(path)).orElse(null);
    boolean open = route != null && route.isOpen();
    Map<String, List<String>> query =
        open ? Map.of() : decode(exchange.request().uri()).parameters();
    if (!open && !guard.isAuthorized(headers, query.getOrDefault(TOKEN_KEY, List.of()))) {
      exchange.response().header(HttpHeaderNames.WWW_AUTHENTICATE, "Bearer");
      return exchange.refuse(
          401,
          ErrorCode.UNAUTHORIZED,
          "send the server's token, as `Authorization: Bearer TOKEN` or as ?access_token=TOKEN");
    }
    if (route == null) {
      return exchange.refuse(
          404, ErrorCode.BAD_REQUEST, "there is no such route; /openapi.yaml lists them");
    }
    if (!route.takes(exchange.request().method())) {
      return exchange.wrongMethod(String.join(", ", route.methods()));
    }
    return dispatch(exchange, route, path, query);
  }

  private Mono<Void> dispatch(
      Exchange exchange, Route route, String path, Map<String, List<String>> query) {
    Optional<PsdFluxException> busy = admission.refusal(exchange.channel());
    if (busy.isPresent() && path.startsWith(Route.MODELS.path())) {
      exchange.response().keepAlive(false);
      return Mono.error(busy.get());
    }
    String id = decode(route.argument(path)).path();
    return switch (route) {
      case PAGE, PAGE_FILE, PAGE_EXAMPLE -> playground.send(exchange, path);
      case HEALTH ->
          vitals.isWell()
              ? exchange.send("text/plain", "ok\n")
              : exchange.refuse(503, ErrorCode.BUSY, "the server's threads do not respond");
      case OPENAPI -> exchange.send("application/yaml", OPENAPI);
      case METRICS -> metrics(exchange);
      // A browser cannot read a refused upgrade, so `busy` goes over the socket.
      case STREAM ->
          UpgradeCheck.refusal(exchange)
              .orElseGet(() -> streams.upgrade(exchange.response(), busy));
      case MODELS -> models.collection(exchange);
      case MODEL -> models.model(exchange, id, Query.ofInputs(route, query));
      case FILE -> models.file(exchange, id);
      case SAMPLES -> samples.answer(exchange, id, new Query(route, query));
      case SUMMARY -> queries.summary(exchange, id, new Query(route, query));
      case EXPECT -> queries.expect(exchange, id, new Query(route, query));
    };
  }

  private Mono<Void> metrics(Exchange exchange) {
    return SCRAPES
        .run(() -> usage.prometheusText().getBytes(StandardCharsets.UTF_8))
        .flatMap(text -> exchange.sendAtOnce("text/plain; version=0.0.4; charset=utf-8", text));
  }

  private static QueryStringDecoder decode(String uri) {
    try {
      QueryStringDecoder decoder = new QueryStringDecoder(uri);
      decoder.path();
      decoder.parameters();
      return decoder;
    } catch (IllegalArgumentException malformed) {
      throw MessageParser.wrong("the address has a malformed % escape");
    }
  }
}
