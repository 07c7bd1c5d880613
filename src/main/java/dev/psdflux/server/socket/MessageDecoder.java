package dev.psdflux.server.socket;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.TooLongFrameException;
import io.netty.handler.codec.http.websocketx.BinaryWebSocketFrame;
import io.netty.handler.codec.http.websocketx.CloseWebSocketFrame;
import io.netty.handler.codec.http.websocketx.PingWebSocketFrame;
import io.netty.handler.codec.http.websocketx.PongWebSocketFrame;
import io.netty.handler.codec.http.websocketx.TextWebSocketFrame;
import io.netty.handler.codec.http.websocketx.WebSocket13FrameDecoder;
import io.netty.handler.codec.http.websocketx.WebSocketDecoderConfig;
import io.netty.handler.codec.http.websocketx.WebSocketFrame;
import java.io.ByteArrayOutputStream;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Decodes frames, and joins fragments into messages on the heap. Netty's aggregator would keep a
 * pooled buffer for each fragment, however short, and tell no one how much it holds.
 */
final class MessageDecoder extends WebSocket13FrameDecoder {
  /** The most that one read takes, and so what a buffer may hold beyond its unread bytes. */
  static final int READ_BYTES = 2048;

  // What a queued message costs beyond its bytes.
  private static final int MESSAGE_OVERHEAD = 128;

  private final int mostBytes;
  private final InboundMeter meter;
  private @Nullable ByteArrayOutputStream fragments;
  private boolean binary;

  MessageDecoder(int mostBytes, InboundMeter meter) {
    // The stock decoder closes on a bad frame before a coded error can be sent.
    super(
        WebSocketDecoderConfig.newBuilder()
            .maxFramePayloadLength(mostBytes)
            .closeOnProtocolViolation(false)
            .build());
    this.mostBytes = mostBytes;
    this.meter = meter;
  }

  /** Returns what a message that this decoder made is charged. */
  static int chargeFor(WebSocketFrame message) {
    return message.content().readableBytes() + MESSAGE_OVERHEAD;
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object input) throws Exception {
    try {
      super.channelRead(context, input);
    } finally {
      meter.arriving(
          internalBuffer().readableBytes() + (fragments == null ? 0L : fragments.size()));
      trim();
    }
  }

  /** Frees what the buffers hold beyond what is charged. */
  void trim() {
    ByteBuf buffer = internalBuffer();
    if (meter.isStopped()) {
      buffer.skipBytes(buffer.readableBytes());
      fragments = null;
    }
    if (buffer.capacity() > 2 * buffer.readableBytes() + READ_BYTES) {
      buffer.discardReadBytes().capacity(buffer.readableBytes());
    }
  }

  @Override
  protected void decode(ChannelHandlerContext context, ByteBuf in, List<Object> out)
      throws Exception {
    if (meter.isStopped()) {
      in.skipBytes(in.readableBytes());
      return;
    }
    super.decode(context, in, out);
    if (!out.isEmpty() && out.get(0) instanceof WebSocketFrame frame && !isControl(frame)) {
      out.clear();
      try {
        join(frame, out);
      } finally {
        frame.release();
      }
    }
  }

  private void join(WebSocketFrame frame, List<Object> out) {
    byte[] bytes = ByteBufUtil.getBytes(frame.content());
    if (fragments == null) {
      binary = frame instanceof BinaryWebSocketFrame;
      fragments = frame.isFinalFragment() ? null : new ByteArrayOutputStream();
    }
    if (fragments != null) {
      if (fragments.size() + bytes.length > mostBytes) {
        throw new TooLongFrameException();
      }
      fragments.writeBytes(bytes);
      if (!frame.isFinalFragment()) {
        return;
      }
      bytes = fragments.toByteArray();
      fragments = null;
    }
    ByteBuf content = Unpooled.wrappedBuffer(bytes);
    WebSocketFrame message =
        binary ? new BinaryWebSocketFrame(content) : new TextWebSocketFrame(content);
    meter.arrived(chargeFor(message));
    out.add(message);
  }

  private static boolean isControl(WebSocketFrame frame) {
    return frame instanceof PingWebSocketFrame
        || frame instanceof PongWebSocketFrame
        || frame instanceof CloseWebSocketFrame;
  }
}
