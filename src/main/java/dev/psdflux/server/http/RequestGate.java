package dev.psdflux.server.http;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.server.quota.Channels;
import dev.psdflux.server.quota.Quota;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import io.netty.channel.ChannelPromise;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.handler.codec.http.TooLongHttpHeaderException;
import io.netty.handler.codec.http.TooLongHttpLineException;
import io.netty.util.ReferenceCountUtil;
import io.netty.util.concurrent.Future;
import java.time.Duration;
import java.util.Arrays;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import reactor.netty.NettyPipeline;

/**
 * Lets one request at a time into a connection's HTTP decoder, and bounds the memory and time that
 * it takes. Left alone, Reactor Netty decodes and queues pipelined requests without limit, and has
 * no deadline for headers or for a write.
 *
 * <p>This handler stands before the decoder, and its {@link Observer} after it. Both run on the
 * event loop, and leave the pipeline at a WebSocket upgrade.
 */
public final class RequestGate extends ChannelInboundHandlerAdapter {
  private static final int MOST_WAITING_BYTES = 16 << 10;
  // An ordinary request is never refused for what others hold.
  private static final int FREE_BYTES = 4 << 10;
  // The objects of a decoded header, which outweigh the text of a short one.
  private static final int LINE_OVERHEAD = 128;
  private static final String MALFORMED = "the request is not valid HTTP/1.1";
  private static final byte[] NOTHING = new byte[0];

  private enum Phase {
    HEADERS,
    BODY,
    RECEIVED
  }

  private final Channel channel;
  private final HttpQuotas quotas;
  private final Quota.Share share;
  private final Observer observer = new Observer();
  private Phase phase = Phase.HEADERS;
  private long bodyLeft;
  private boolean bodyWanted;
  private boolean answered;
  private boolean upgraded;
  private long headerBytes;
  private long undecodedBytes;
  private byte[] waiting = NOTHING;
  private boolean truncated;
  private @Nullable Future<?> deadline;

  private RequestGate(Channel channel, HttpQuotas quotas) {
    this.channel = channel;
    this.quotas = quotas;
    share = quotas.requestBytes.share();
  }

  /** Guards a new connection. */
  public static void install(Channel channel, HttpQuotas quotas) {
    RequestGate gate = new RequestGate(channel, quotas);
    channel
        .pipeline()
        .addBefore(NettyPipeline.HttpCodec, null, gate)
        .addAfter(NettyPipeline.HttpCodec, null, gate.observer);
    // A WebSocket keeps its request's headers, so the share lasts as long as the connection.
    Quota.Share share = gate.share;
    channel.closeFuture().addListener(closed -> share.dispose());
  }

  /**
   * Ends a connection with a reset, and without the close of TLS, which would look like success.
   */
  static void reset(Channel channel) {
    ChannelHandlerContext first = channel.pipeline().firstContext();
    if (first != null && channel.isActive()) {
      channel.config().setOption(ChannelOption.SO_LINGER, 0);
      Channels.orClose(first.close());
    }
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object message) {
    // The client may have seen the last answer before the task that follows it has run.
    advance();
    if (context.isRemoved() || !(message instanceof ByteBuf bytes)) {
      context.fireChannelRead(message);
      return;
    }
    try {
      if (!truncated) {
        feed(context, bytes);
      }
    } finally {
      bytes.release();
    }
    // Reading on is the only way to learn that the client has left.
    if (!upgraded && (phase != Phase.BODY || !bodyWanted)) {
      context.read();
    }
  }

  @Override
  public void handlerRemoved(ChannelHandlerContext context) {
    cancelDeadline();
  }

  // A line at a time, or a body's stated length, so that the decoder never sees past a request.
  private void feed(ChannelHandlerContext context, ByteBuf bytes) {
    while (bytes.isReadable() && channel.isActive()) {
      if (phase == Phase.RECEIVED || upgraded) {
        keep(bytes);
        return;
      }
      if (bodyLeft > 0) {
        int length = (int) Math.min(bodyLeft, bytes.readableBytes());
        bodyLeft -= length;
        context.fireChannelRead(bytes.readRetainedSlice(length));
      } else if (!feedLine(context, bytes)) {
        return;
      }
    }
  }

  private boolean feedLine(ChannelHandlerContext context, ByteBuf bytes) {
    int end = bytes.bytesBefore((byte) '\n');
    int length = end < 0 ? bytes.readableBytes() : end + 1;
    if (phase == Phase.HEADERS && deadline == null) {
      deadline =
          after(
              quotas.grace(),
              () -> refuse(408, ErrorCode.BAD_REQUEST, "the headers did not arrive in time"));
    }
    undecodedBytes += length + (end < 0 ? 0 : LINE_OVERHEAD);
    if (!charge(0)) {
      refuse(503, ErrorCode.BUSY, "the server holds too many large headers; try again later");
      return false;
    }
    // A slice of an unfinished line would pin the whole of the buffer that it was read into.
    byte[] line = ByteBufUtil.getBytes(bytes.readSlice(length));
    context.fireChannelRead(Unpooled.wrappedBuffer(line));
    return true;
  }

  // What does not fit is dropped, and the connection closes after the requests that did.
  private void keep(ByteBuf bytes) {
    int length = Math.min(bytes.readableBytes(), MOST_WAITING_BYTES - waiting.length);
    if (!charge(length)) {
      length = 0;
    }
    truncated |= length < bytes.readableBytes();
    waiting = Arrays.copyOf(waiting, waiting.length + length);
    bytes.readBytes(waiting, waiting.length - length, length);
  }

  private boolean charge(int more) {
    try {
      share.hold(Math.max(0, headerBytes + undecodedBytes + waiting.length + more - FREE_BYTES));
      return true;
    } catch (PsdFluxException busy) {
      return false;
    }
  }

  /** Moves on to what the client sent next, if the last request is both received and answered. */
  private void advance() {
    ChannelHandlerContext context = answered ? channel.pipeline().context(this) : null;
    if (context == null || (phase != Phase.RECEIVED && !upgraded)) {
      return;
    }
    ByteBuf next = Unpooled.wrappedBuffer(waiting);
    boolean any = next.isReadable();
    waiting = NOTHING;
    answered = false;
    phase = Phase.HEADERS;
    headerBytes = upgraded ? headerBytes : 0;
    cancelDeadline();
    charge(0);
    if (upgraded) {
      channel.pipeline().remove(observer).remove(this);
      if (any) {
        context.fireChannelRead(next);
      }
    } else {
      feed(context, next);
      next.release();
    }
    if (truncated && phase != Phase.RECEIVED) {
      Channels.orClose(channel.close());
    } else if (any) {
      context.fireChannelReadComplete();
      context.read();
    }
  }

  private void refuse(int status, ErrorCode code, String why) {
    ChannelHandlerContext context = channel.pipeline().context(observer);
    truncated = true;
    if (context == null || phase != Phase.HEADERS) {
      reset(channel);
      return;
    }
    phase = Phase.RECEIVED;
    context
        .writeAndFlush(error(HttpResponseStatus.valueOf(status), code, why))
        .addListener(ChannelFutureListener.CLOSE);
    Channels.closeWithin(channel, 1);
  }

  private static FullHttpResponse error(HttpResponseStatus status, ErrorCode code, String why) {
    byte[] json = Exchange.errorJson(code, why);
    FullHttpResponse response =
        new DefaultFullHttpResponse(HttpVersion.HTTP_1_1, status, Unpooled.wrappedBuffer(json));
    response
        .headers()
        .set(HttpHeaderNames.CONTENT_TYPE, Exchange.JSON)
        .setInt(HttpHeaderNames.CONTENT_LENGTH, json.length)
        .set(HttpHeaderNames.CONNECTION, HttpHeaderValues.CLOSE);
    return response;
  }

  private Future<?> after(Duration time, Runnable action) {
    return channel.eventLoop().schedule(action, time.toMillis(), TimeUnit.MILLISECONDS);
  }

  private void cancelDeadline() {
    if (deadline != null) {
      deadline.cancel(false);
      deadline = null;
    }
  }

  /** Follows the decoded request and its response. */
  private final class Observer extends ChannelDuplexHandler {
    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
      if (!(message instanceof HttpObject part)) {
        context.fireChannelRead(message);
        return;
      }
      boolean sound = part.decoderResult().isSuccess();
      if (part instanceof HttpRequest request) {
        if (!sound) {
          refuseMalformed(part);
          return;
        }
        cancelDeadline();
        phase = Phase.BODY;
        headerBytes = undecodedBytes;
        bodyWanted = request.method().equals(HttpMethod.POST);
        bodyLeft =
            HttpUtil.isTransferEncodingChunked(request)
                ? 0
                : HttpUtil.getContentLength(request, 0L);
      }
      undecodedBytes = 0;
      if (part instanceof LastHttpContent || !sound) {
        phase = Phase.RECEIVED;
        if (answered) {
          context.executor().execute(RequestGate.this::advance);
        }
      }
      if (sound && !bodyWanted && part instanceof HttpContent unread) {
        unread.release();
        if (unread instanceof LastHttpContent) {
          context.fireChannelRead(LastHttpContent.EMPTY_LAST_CONTENT);
        }
      } else {
        context.fireChannelRead(part);
      }
    }

    @Override
    public void write(ChannelHandlerContext context, Object message, ChannelPromise promise) {
      int status = message instanceof HttpResponse response ? response.status().code() : 0;
      boolean interim = status == HttpResponseStatus.CONTINUE.code();
      bodyWanted &= interim;
      upgraded |= status == HttpResponseStatus.SWITCHING_PROTOCOLS.code();
      boolean last = message instanceof LastHttpContent && !interim;
      Future<?> stall = after(quotas.patience(), () -> reset(channel));
      ChannelPromise written = promise.unvoid();
      written.addListener(
          done -> {
            stall.cancel(false);
            if (last && done.isSuccess()) {
              onAnswered();
            }
          });
      Channels.orClose(context.write(explained(message), written));
    }

    private void onAnswered() {
      answered = true;
      if (phase == Phase.BODY && !upgraded && deadline == null) {
        // Closing at once could lose the answer to a client that is still sending.
        deadline = after(quotas.grace(), () -> Channels.orClose(channel.close()));
      }
      channel.eventLoop().execute(RequestGate.this::advance);
    }

    // Reactor Netty would log each of the request's headers, and answer with a bare status.
    private void refuseMalformed(HttpObject request) {
      Throwable cause = request.decoderResult().cause();
      ReferenceCountUtil.release(request);
      if (cause instanceof TooLongHttpLineException) {
        refuse(414, ErrorCode.TOO_LARGE, "the request's first line is too long");
      } else if (cause instanceof TooLongHttpHeaderException) {
        refuse(431, ErrorCode.TOO_LARGE, "the request's headers are too long");
      } else {
        refuse(400, ErrorCode.BAD_REQUEST, MALFORMED);
      }
    }

    // What Reactor Netty refuses by itself, such as a malformed chunk or Host, has no body.
    private Object explained(Object message) {
      if (message instanceof FullHttpResponse bare
          && bare.status().equals(HttpResponseStatus.BAD_REQUEST)
          && !bare.headers().contains(HttpHeaderNames.CONTENT_TYPE)) {
        bare.release();
        return error(HttpResponseStatus.BAD_REQUEST, ErrorCode.BAD_REQUEST, MALFORMED);
      }
      return message;
    }
  }
}
