package dev.psdflux.server.socket;

import dev.psdflux.server.protocol.Frame;
import dev.psdflux.server.protocol.StreamSession;
import dev.psdflux.server.quota.Channels;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.handler.codec.http.websocketx.BinaryWebSocketFrame;
import io.netty.handler.codec.http.websocketx.CloseWebSocketFrame;
import io.netty.handler.codec.http.websocketx.ContinuationWebSocketFrame;
import io.netty.handler.codec.http.websocketx.TextWebSocketFrame;
import io.netty.util.concurrent.Future;
import org.reactivestreams.Subscription;
import reactor.core.publisher.BaseSubscriber;

/**
 * Writes a session's frames, and asks for another only when the kernel has taken one. Reactor
 * Netty's own send would hold 128 frames for each stalled client.
 */
final class SocketWriter extends BaseSubscriber<Frame> {

  private final Channel channel;
  private final Runnable onLastSent;

  SocketWriter(Channel channel, Runnable onLastSent) {
    this.channel = channel;
    this.onLastSent = onLastSent;
  }

  @Override
  protected void hookOnSubscribe(Subscription subscription) {
    request(StreamSession.WINDOW);
  }

  @Override
  protected void hookOnNext(Frame frame) {
    // Always through the queue: a write from the loop itself could overtake an earlier one.
    channel.eventLoop().execute(() -> tryToWrite(frame).addListener(this::written));
  }

  // Direct memory may run out, and the client must then not be left waiting.
  private ChannelFuture tryToWrite(Frame frame) {
    try {
      return write(frame);
    } catch (RuntimeException | OutOfMemoryError failure) {
      return channel.newFailedFuture(failure);
    }
  }

  private void written(Future<?> write) {
    if (write.isSuccess()) {
      request(1);
    } else {
      cancel();
      Channels.orClose(channel.close());
    }
  }

  private ChannelFuture write(Frame frame) {
    if (frame instanceof Frame.Binary binary) {
      ByteBuf payload = channel.alloc().ioBuffer(binary.length()).writerIndex(binary.length());
      binary.writeTo(payload.nioBuffer());
      return channel.writeAndFlush(new BinaryWebSocketFrame(payload));
    }
    if (frame instanceof Frame.Close close) {
      return channel
          .writeAndFlush(new CloseWebSocketFrame(close.status(), close.reason()))
          .addListener(sent -> onLastSent.run());
    }
    return writeText(((Frame.Text) frame).payload(), 0);
  }

  // Only a report with very long names or warnings needs more than one fragment.
  private ChannelFuture writeText(byte[] text, int from) {
    int length = Math.min(text.length - from, Frame.MAX_PAYLOAD);
    boolean last = from + length == text.length;
    ByteBuf part = Unpooled.wrappedBuffer(text, from, length);
    ChannelFuture written =
        channel.writeAndFlush(
            from == 0
                ? new TextWebSocketFrame(last, 0, part)
                : new ContinuationWebSocketFrame(last, 0, part));
    return last ? written : writeText(text, from + length);
  }
}
