package dev.psdflux.server.http;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.server.protocol.MessageParser;
import dev.psdflux.server.quota.Quota;
import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.http.HttpHeaderNames;
import java.time.Duration;
import java.util.Arrays;
import reactor.core.publisher.Mono;

/** A request's body. It gives up its bytes when they are taken, since a request outlives them. */
final class RequestBody {
  private byte[] bytes = new byte[0];
  private int size;

  private RequestBody() {}

  /**
   * Reads the body, and charges it to the share. Only bytes that arrive move the deadline, so the
   * time for which a client holds the quota is in proportion to what it has sent.
   */
  static Mono<RequestBody> read(Exchange exchange, long mostBytes, Quota.Share share) {
    String stated = exchange.request().requestHeaders().get(HttpHeaderNames.CONTENT_LENGTH);
    if (stated != null && (stated.length() > 18 || Long.parseLong(stated) > mostBytes)) {
      return Mono.error(tooLarge(mostBytes));
    }
    long most = stated == null ? mostBytes : Long.parseLong(stated);
    Duration grace = exchange.quotas().grace();
    long began = System.nanoTime();
    RequestBody body = new RequestBody();
    return exchange
        .request()
        .receive()
        .map(part -> body.add(part, most, share))
        .timeout(
            Mono.delay(grace),
            size ->
                Mono.delay(
                    grace
                        .plus(HttpQuotas.transferTime(size))
                        .minusNanos(System.nanoTime() - began)),
            Mono.error(() -> MessageParser.wrong("the body did not arrive in time")))
        .doOnError(failure -> body.take())
        .then(Mono.just(body));
  }

  /** Returns a copy of at most this many bytes. */
  synchronized byte[] start(int most) {
    return Arrays.copyOf(bytes, Math.min(size, most));
  }

  /** Returns the bytes, and forgets them. */
  synchronized byte[] take() {
    byte[] taken = size == bytes.length ? bytes : Arrays.copyOf(bytes, size);
    bytes = new byte[0];
    size = 0;
    return taken;
  }

  private synchronized int add(ByteBuf part, long most, Quota.Share share) {
    int count = part.readableBytes();
    if (size + (long) count > most) {
      throw tooLarge(most);
    }
    share.hold(size + (long) count);
    if (size + count > bytes.length) {
      bytes = Arrays.copyOf(bytes, (int) Math.min(most, (size + count) * 3L / 2));
    }
    part.getBytes(part.readerIndex(), bytes, size, count);
    size += count;
    return size;
  }

  private static PsdFluxException tooLarge(long mostBytes) {
    return new PsdFluxException(ErrorCode.TOO_LARGE, "a body may take " + mostBytes + " bytes");
  }
}
