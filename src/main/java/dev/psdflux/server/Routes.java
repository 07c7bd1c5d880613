package dev.psdflux.server;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.util.Optional;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Mono;
import reactor.netty.http.server.HttpServerRequest;
import reactor.netty.http.server.HttpServerResponse;

/** Answers each HTTP request that the guard lets in. */
final class Routes {
  private final RequestGuard guard;
  private final StreamSocket streams;

  Routes(RequestGuard guard, StreamSocket streams) {
    this.guard = guard;
    this.streams = streams;
  }

  Publisher<Void> answer(HttpServerRequest request, HttpServerResponse response) {
    Optional<String> refusal = guard.refusal(request.requestHeaders());
    if (refusal.isPresent()) {
      return refuse(response.status(403), ErrorCode.UNAUTHORIZED, refusal.get());
    }
    return switch (request.uri().split("\\?", 2)[0]) {
      case "/healthz" -> health(request, response);
      case "/v1/stream" -> stream(request, response);
      default ->
          refuse(
              response.status(404),
              ErrorCode.BAD_REQUEST,
              "there is no such route; the routes are /v1/stream and /healthz");
    };
  }

  private static Publisher<Void> health(HttpServerRequest request, HttpServerResponse response) {
    if (!request.method().equals(HttpMethod.GET) && !request.method().equals(HttpMethod.HEAD)) {
      response.status(405).header(HttpHeaderNames.ALLOW, "GET, HEAD");
      return refuse(response, ErrorCode.BAD_REQUEST, "/healthz takes GET");
    }
    return response
        .header(HttpHeaderNames.CONTENT_TYPE, HttpHeaderValues.TEXT_PLAIN)
        .sendString(Mono.just("ok\n"));
  }

  private Publisher<Void> stream(HttpServerRequest request, HttpServerResponse response) {
    if (request.method().equals(HttpMethod.GET)
        && request
            .requestHeaders()
            .containsValue(HttpHeaderNames.UPGRADE, HttpHeaderValues.WEBSOCKET, true)
        && "13".equals(request.requestHeaders().get(HttpHeaderNames.SEC_WEBSOCKET_VERSION))) {
      return streams.upgrade(response);
    }
    response
        .status(HttpResponseStatus.UPGRADE_REQUIRED)
        .header(HttpHeaderNames.UPGRADE, HttpHeaderValues.WEBSOCKET)
        .header(HttpHeaderNames.SEC_WEBSOCKET_VERSION, "13");
    return refuse(response, ErrorCode.BAD_REQUEST, "/v1/stream takes a WebSocket connection");
  }

  private static Publisher<Void> refuse(HttpServerResponse response, ErrorCode code, String why) {
    return response
        .header(HttpHeaderNames.CONTENT_TYPE, HttpHeaderValues.APPLICATION_JSON)
        .sendByteArray(Mono.just(ServerMessages.error(new PsdFluxException(code, why)).payload()));
  }
}
