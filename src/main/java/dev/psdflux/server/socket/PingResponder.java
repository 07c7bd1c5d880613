package dev.psdflux.server.socket;

import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.codec.http.websocketx.PingWebSocketFrame;
import io.netty.handler.codec.http.websocketx.PongWebSocketFrame;
import io.netty.util.ReferenceCountUtil;
import org.jspecify.annotations.Nullable;

/**
 * Answers pings with a bounded queue. Past it only the latest ping is answered, as RFC 6455 allows
 * in section 5.5.3.
 */
final class PingResponder extends ChannelInboundHandlerAdapter {
  static final int MOST_UNSENT = 10;

  private int unsent;
  private boolean unflushed;
  private byte @Nullable [] unanswered;

  @Override
  public void channelRead(ChannelHandlerContext context, Object message) {
    if (message instanceof PingWebSocketFrame ping) {
      unanswered = ByteBufUtil.getBytes(ping.content());
      ping.release();
      unflushed |= answer(context.channel());
    } else if (message instanceof PongWebSocketFrame) {
      ReferenceCountUtil.release(message);
    } else {
      context.fireChannelRead(message);
    }
  }

  @Override
  public void channelReadComplete(ChannelHandlerContext context) {
    if (unflushed) {
      unflushed = false;
      context.channel().flush();
    }
    context.fireChannelReadComplete();
  }

  private boolean answer(Channel channel) {
    byte[] payload = unanswered;
    if (payload == null || unsent == MOST_UNSENT) {
      return false;
    }
    unanswered = null;
    unsent++;
    channel
        .write(new PongWebSocketFrame(Unpooled.wrappedBuffer(payload)))
        .addListener(
            written -> {
              unsent--;
              if (written.isSuccess() && answer(channel)) {
                // A flush from inside a flush is ignored.
                channel.eventLoop().execute(channel::flush);
              }
            });
    return true;
  }
}
