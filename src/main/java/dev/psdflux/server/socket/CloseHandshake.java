package dev.psdflux.server.socket;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.server.protocol.ProtocolViolation;
import dev.psdflux.server.quota.Channels;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import io.netty.channel.socket.DuplexChannel;
import io.netty.handler.codec.DecoderException;
import io.netty.handler.codec.TooLongFrameException;
import io.netty.handler.codec.http.websocketx.CloseWebSocketFrame;
import io.netty.handler.codec.http.websocketx.CorruptedWebSocketFrameException;
import io.netty.handler.codec.http.websocketx.WebSocketCloseStatus;
import io.netty.util.ReferenceCountUtil;
import java.io.IOException;
import java.util.function.Consumer;

/**
 * Ends a connection without losing its last frames. After our close frame it waits for the
 * client's, since closing while credit is still arriving would reset the connection. It also turns
 * broken frames into coded errors.
 */
final class CloseHandshake extends ChannelDuplexHandler {
  private static final int DEADLINE_SECONDS = 60;
  private static final int DEAF_DEADLINE_SECONDS = 5;

  private final Consumer<Throwable> onBadFrame;
  private final int mostBytes;
  private boolean closing;
  private boolean deaf;

  CloseHandshake(int mostBytes, Consumer<Throwable> onBadFrame) {
    this.mostBytes = mostBytes;
    this.onBadFrame = onBadFrame;
  }

  /** Ends the connection with this failure, and no longer waits for what the client says. */
  void stopListening(Throwable failure) {
    deaf = true;
    onBadFrame.accept(failure);
  }

  @Override
  public void write(ChannelHandlerContext context, Object message, ChannelPromise promise) {
    if (closing) {
      ReferenceCountUtil.release(message);
      promise.trySuccess();
      return;
    }
    if (message instanceof CloseWebSocketFrame) {
      closing = true;
      ChannelPromise sent = promise.unvoid();
      sent.addListener(done -> awaitClient(context));
      Channels.orClose(context.write(message, sent));
    } else {
      Channels.orClose(context.write(message, promise.unvoid()));
    }
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    if (cause instanceof IOException) {
      Channels.orClose(context.close()); // the client went away
    } else if (cause instanceof DecoderException) {
      stopListening(explained(cause));
    } else {
      onBadFrame.accept(cause);
    }
  }

  private void awaitClient(ChannelHandlerContext context) {
    if (deaf && context.channel() instanceof DuplexChannel socket) {
      Channels.orClose(
          socket.shutdownOutput()); // the decoder now drops all input, the client's close frame too
    }
    Channels.closeWithin(context.channel(), deaf ? DEAF_DEADLINE_SECONDS : DEADLINE_SECONDS);
  }

  private RuntimeException explained(Throwable cause) {
    WebSocketCloseStatus status =
        cause instanceof CorruptedWebSocketFrameException corrupted
            ? corrupted.closeStatus()
            : WebSocketCloseStatus.PROTOCOL_ERROR;
    if (cause instanceof TooLongFrameException
        || status.equals(WebSocketCloseStatus.MESSAGE_TOO_BIG)) {
      return new PsdFluxException(
          ErrorCode.TOO_LARGE, "a message may take " + mostBytes + " bytes");
    }
    return new ProtocolViolation(
        status.equals(WebSocketCloseStatus.INVALID_PAYLOAD_DATA)
            ? ProtocolViolation.INVALID_PAYLOAD
            : ProtocolViolation.PROTOCOL_ERROR,
        "a WebSocket frame is not valid: " + cause.getMessage());
  }
}
