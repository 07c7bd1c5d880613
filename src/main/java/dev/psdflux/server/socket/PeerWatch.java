package dev.psdflux.server.socket;

import dev.psdflux.server.config.ServerConfig;
import dev.psdflux.server.config.ServerLimit;
import dev.psdflux.server.quota.Channels;
import io.netty.channel.Channel;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import io.netty.handler.codec.http.websocketx.PingWebSocketFrame;
import io.netty.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Pings a WebSocket, and drops a peer that has gone silent. A pong queues behind unread samples, so
 * a peer that takes our data counts as alive too.
 */
final class PeerWatch extends ChannelDuplexHandler {
  private final long pingSeconds;
  private final long silenceNanos;
  private long lastSign = System.nanoTime();
  private boolean pinging;
  private @Nullable Future<?> lastPing;

  PeerWatch(ServerConfig config) {
    pingSeconds = config.limit(ServerLimit.PING_SECONDS);
    silenceNanos =
        TimeUnit.SECONDS.toNanos(
            Math.max(2 * pingSeconds, config.limit(ServerLimit.SILENCE_SECONDS)));
  }

  @Override
  public void handlerAdded(ChannelHandlerContext context) {
    Future<?> ticks =
        context
            .executor()
            .scheduleWithFixedDelay(
                () -> tick(context.channel()), pingSeconds, pingSeconds, TimeUnit.SECONDS);
    context.channel().closeFuture().addListener(closed -> ticks.cancel(false));
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object message) {
    lastSign = System.nanoTime();
    context.fireChannelRead(message);
  }

  @Override
  public void write(ChannelHandlerContext context, Object message, ChannelPromise promise) {
    ChannelPromise written = promise.unvoid();
    // The kernel takes a ping whether or not anyone is there.
    if (!pinging) {
      written.addListener(done -> lastSign = System.nanoTime());
    }
    Channels.orClose(context.write(message, written));
  }

  private void tick(Channel channel) {
    if (System.nanoTime() - lastSign > silenceNanos) {
      Channels.orClose(channel.close());
      return;
    }
    if (lastPing == null || lastPing.isDone()) {
      pinging = true;
      lastPing = channel.writeAndFlush(new PingWebSocketFrame());
      pinging = false;
    }
  }
}
