package dev.psdflux.server;

import io.netty.buffer.ByteBufUtil;
import io.netty.handler.codec.http.websocketx.BinaryWebSocketFrame;
import io.netty.handler.codec.http.websocketx.TextWebSocketFrame;
import io.netty.handler.codec.http.websocketx.WebSocket13FrameDecoder;
import io.netty.handler.codec.http.websocketx.WebSocketDecoderConfig;
import io.netty.handler.codec.http.websocketx.WebSocketFrame;
import io.netty.handler.codec.http.websocketx.WebSocketFrameAggregator;
import io.netty.handler.codec.http.websocketx.WebSocketFrameDecoder;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;
import reactor.netty.Connection;
import reactor.netty.http.server.HttpServerResponse;
import reactor.netty.http.server.WebsocketServerSpec;
import reactor.netty.http.websocket.WebsocketInbound;

/** Joins WebSocket connections to sessions. The event loop only copies bytes. */
final class StreamSocket {
  static final int MAX_MESSAGE_BYTES = 16 << 20;

  private static final WebsocketServerSpec SPEC =
      WebsocketServerSpec.builder().maxFramePayloadLength(MAX_MESSAGE_BYTES).build();
  // The stock decoder closes on a bad frame before a coded error can be sent.
  private static final WebSocketDecoderConfig DECODING =
      WebSocketDecoderConfig.newBuilder()
          .maxFramePayloadLength(MAX_MESSAGE_BYTES)
          .closeOnProtocolViolation(false)
          .build();

  private record Link(StreamSession session, Connection connection) {}

  private final Models models;
  private final Set<Link> links = ConcurrentHashMap.newKeySet();

  StreamSocket(Models models) {
    this.models = models;
  }

  Mono<Void> upgrade(HttpServerResponse response) {
    return response.sendWebsocket(
        (inbound, outbound) ->
            Mono.create(
                done -> inbound.withConnection(link -> serve(inbound, link, done::success))),
        SPEC);
  }

  /** Closes every stream with status 1001, and drops those that do not answer in time. */
  void closeAll(Duration patience) {
    links.forEach(link -> link.session().goAway());
    Flux.fromIterable(links)
        .flatMap(link -> link.connection().onDispose())
        .take(patience)
        .onErrorComplete()
        .blockLast();
    links.forEach(link -> Channels.orClose(link.connection().channel().close()));
  }

  private void serve(WebsocketInbound inbound, Connection connection, Runnable onClosed) {
    StreamSession session =
        new StreamSession(models, Schedulers.parallel(), Schedulers.boundedElastic());
    connection
        .channel()
        .pipeline()
        .replace(
            connection.channel().pipeline().get(WebSocketFrameDecoder.class),
            "wsdecoder",
            new WebSocket13FrameDecoder(DECODING));
    connection.addHandlerLast(new WebSocketFrameAggregator(MAX_MESSAGE_BYTES));
    connection.addHandlerLast(new CloseHandshake(session::fail));
    Link link = new Link(session, connection);
    links.add(link);
    SocketWriter writer = session.frames().subscribeWith(new SocketWriter(connection.channel()));
    connection
        .channel()
        .closeFuture()
        .addListener(
            closed -> {
              writer.dispose();
              links.remove(link);
              onClosed.run();
            });
    // It is never cancelled, which would close the socket with no status.
    inbound
        .receiveFrames()
        .concatMap(frame -> receive(session, frame), 0)
        .subscribe(null, lost -> Channels.orClose(connection.channel().close()));
  }

  private static Mono<Void> receive(StreamSession session, WebSocketFrame frame) {
    if (frame instanceof TextWebSocketFrame) {
      return session.receive(ByteBufUtil.getBytes(frame.content()));
    }
    if (frame instanceof BinaryWebSocketFrame) {
      session.fail(MessageParser.wrong("send messages as JSON text, not as binary frames"));
    }
    return Mono.empty();
  }
}
