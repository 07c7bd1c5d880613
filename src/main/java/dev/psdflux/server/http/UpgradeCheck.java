package dev.psdflux.server.http;

import dev.psdflux.api.ErrorCode;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.handler.codec.http.HttpHeaders;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import reactor.core.publisher.Mono;

/** Checks an opening handshake by RFC 6455, section 4.2.1. Netty answers a bad one with silence. */
final class UpgradeCheck {
  private static final String VERSION = "13";
  private static final Pattern KEY = Pattern.compile("[A-Za-z0-9+/]{22}==");

  private UpgradeCheck() {}

  /** Returns the answer to a GET that cannot be upgraded. */
  static Optional<Mono<Void>> refusal(Exchange exchange) {
    HttpHeaders headers = exchange.request().requestHeaders();
    if (!headers.containsValue(HttpHeaderNames.UPGRADE, HttpHeaderValues.WEBSOCKET, true)
        || !headers.getAll(HttpHeaderNames.SEC_WEBSOCKET_VERSION).equals(List.of(VERSION))) {
      exchange
          .response()
          .header(HttpHeaderNames.UPGRADE, HttpHeaderValues.WEBSOCKET)
          .header(HttpHeaderNames.SEC_WEBSOCKET_VERSION, VERSION);
      return Optional.of(
          exchange.refuse(
              426,
              ErrorCode.BAD_REQUEST,
              "/v1/stream takes a WebSocket connection, of version 13"));
    }
    return missing(exchange, headers)
        .map(
            what ->
                exchange.refuse(400, ErrorCode.BAD_REQUEST, "a WebSocket upgrade needs " + what));
  }

  private static Optional<String> missing(Exchange exchange, HttpHeaders headers) {
    if (exchange.isHttp10()) {
      return Optional.of("HTTP/1.1");
    }
    if (headers.getAll(HttpHeaderNames.HOST).size() != 1) {
      return Optional.of("one Host header");
    }
    if (!headers.containsValue(HttpHeaderNames.CONNECTION, HttpHeaderValues.UPGRADE, true)) {
      return Optional.of("the header `Connection: Upgrade`");
    }
    List<String> keys = headers.getAll(HttpHeaderNames.SEC_WEBSOCKET_KEY);
    if (keys.size() != 1 || !KEY.matcher(keys.get(0)).matches()) {
      return Optional.of("one Sec-WebSocket-Key, of 16 bytes in base64");
    }
    if (headers.contains(HttpHeaderNames.TRANSFER_ENCODING)
        || !headers.get(HttpHeaderNames.CONTENT_LENGTH, "0").matches("0+")) {
      return Optional.of("a request with no body");
    }
    return Optional.empty();
  }
}
