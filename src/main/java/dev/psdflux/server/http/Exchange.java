package dev.psdflux.server.http;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.io.text.Failures;
import dev.psdflux.server.protocol.MessageParser;
import dev.psdflux.server.protocol.ServerMessages;
import dev.psdflux.server.quota.Channels;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFutureListener;
import io.netty.handler.codec.http.DefaultHttpContent;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpVersion;
import java.nio.charset.StandardCharsets;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.netty.FutureMono;
import reactor.netty.http.server.HttpServerRequest;
import reactor.netty.http.server.HttpServerResponse;

/** One HTTP request, and the ways to answer it. */
record Exchange(
    HttpServerRequest request, HttpServerResponse response, Channel channel, HttpQuotas quotas) {
  static final String JSON = "application/json";
  static final int PIECE_BYTES = 64 << 10;
  private static final int SMALL_BYTES = 8 << 10;
  private static final int MOST_MESSAGE_CHARS = 4000;
  private static final Logger LOG = LoggerFactory.getLogger("dev.psdflux.server");

  /** Returns whether the request has this method. HEAD counts as GET. */
  boolean is(HttpMethod method) {
    return request.method().equals(method)
        || (method.equals(HttpMethod.GET) && request.method().equals(HttpMethod.HEAD));
  }

  boolean isHttp10() {
    return request.version().compareTo(HttpVersion.HTTP_1_1) < 0;
  }

  /** Sends a whole body. A large one is charged to the quota, and goes out piece by piece. */
  Mono<Void> send(String type, byte[] body) {
    if (body.length <= SMALL_BYTES) {
      return sendAtOnce(type, body);
    }
    return Mono.using(
        () -> quotas.holdResponse(body, PIECE_BYTES),
        held ->
            response
                .chunkedTransfer(false)
                .header(HttpHeaderNames.CONTENT_TYPE, type)
                .header(HttpHeaderNames.CONTENT_LENGTH, Integer.toString(body.length))
                .sendHeaders()
                .then()
                .then(request.method().equals(HttpMethod.HEAD) ? Mono.empty() : write(body))
                .timeout(
                    quotas.patience().plus(HttpQuotas.transferTime(body.length)),
                    Mono.error(() -> MessageParser.wrong("the client reads too slowly"))),
        Disposable::dispose);
  }

  Mono<Void> send(String type, String body) {
    return send(type, body.getBytes(StandardCharsets.UTF_8));
  }

  /** Sends a short body outside the quota, so that it gets through when that is used up. */
  Mono<Void> sendAtOnce(String type, byte[] body) {
    return response
        .header(HttpHeaderNames.CONTENT_TYPE, type)
        .sendByteArray(Mono.just(body))
        .then();
  }

  /**
   * Sends part of a body, and completes when the kernel has taken it. Netty copies each write to
   * direct memory, so the next piece waits for the last.
   */
  Mono<Void> write(byte[] bytes) {
    return Flux.range(0, (bytes.length + PIECE_BYTES - 1) / PIECE_BYTES)
        .concatMap(piece -> writePiece(bytes, piece * PIECE_BYTES), 0)
        .then();
  }

  private Mono<Void> writePiece(byte[] bytes, int from) {
    int length = Math.min(PIECE_BYTES, bytes.length - from);
    return FutureMono.deferFuture(
        () ->
            channel.writeAndFlush(
                new DefaultHttpContent(Unpooled.wrappedBuffer(bytes, from, length))));
  }

  Mono<Void> wrongMethod(String allowed) {
    response.header(HttpHeaderNames.ALLOW, allowed);
    return refuse(405, ErrorCode.BAD_REQUEST, "this route takes " + allowed);
  }

  Mono<Void> refuse(int status, ErrorCode code, String why) {
    response.status(status);
    response.responseHeaders().remove(HttpHeaderNames.CONTENT_DISPOSITION);
    return sendAtOnce(JSON, errorJson(code, why));
  }

  static byte[] errorJson(ErrorCode code, String why) {
    // A message may quote the client's own text.
    String shown =
        why.length() > MOST_MESSAGE_CHARS ? why.substring(0, MOST_MESSAGE_CHARS) + "..." : why;
    return ServerMessages.error(new PsdFluxException(code, shown)).payload();
  }

  Mono<Void> fail(Throwable thrown) {
    PsdFluxException failure = Failures.coded(thrown);
    if (response.hasSentHeaders() || !channel.isActive()) {
      // Only a body cut short can still say so. Without chunks, that takes a reset.
      if (isHttp10()) {
        RequestGate.reset(channel);
      } else {
        Channels.orClose(channel.close());
      }
      return Mono.empty();
    }
    if (failure.code() == ErrorCode.INTERNAL || failure.code() == ErrorCode.IO) {
      LOG.error("a request failed", thrown);
    }
    int status =
        switch (failure.code()) {
          case BAD_PROBLEM, BAD_MODEL, BAD_REQUEST -> 400;
          case UNAUTHORIZED -> 401;
          case UNKNOWN_MODEL -> 404;
          case TOO_LARGE -> 413;
          case BAD_DENSITY, NO_MASS, NOT_INTEGRABLE, FIT_FAILED -> 422;
          case BUSY -> 503;
          case IO, INTERNAL -> 500;
        };
    return refuse(status, failure.code(), String.valueOf(failure.getMessage()));
  }

  /** Signals when the client leaves, which Reactor Netty does not pass on to a handler. */
  Mono<Boolean> left() {
    return Mono.create(
        sink -> {
          ChannelFutureListener listener = closed -> sink.success(true);
          channel.closeFuture().addListener(listener);
          sink.onDispose(() -> channel.closeFuture().removeListener(listener));
        });
  }
}
