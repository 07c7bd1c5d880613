package dev.psdflux.server.socket;

import dev.psdflux.api.PsdFluxException;
import dev.psdflux.server.catalog.Models;
import dev.psdflux.server.config.ServerConfig;
import dev.psdflux.server.config.ServerLimit;
import dev.psdflux.server.protocol.MessageParser;
import dev.psdflux.server.protocol.StreamSession;
import dev.psdflux.server.quota.Channels;
import dev.psdflux.server.quota.Usage;
import io.netty.buffer.ByteBufUtil;
import io.netty.channel.Channel;
import io.netty.channel.ChannelPipeline;
import io.netty.channel.FixedRecvByteBufAllocator;
import io.netty.handler.codec.http.websocketx.BinaryWebSocketFrame;
import io.netty.handler.codec.http.websocketx.TextWebSocketFrame;
import io.netty.handler.codec.http.websocketx.WebSocketFrame;
import io.netty.handler.codec.http.websocketx.WebSocketFrameDecoder;
import io.netty.handler.flush.FlushConsolidationHandler;
import java.time.Duration;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;
import reactor.netty.Connection;
import reactor.netty.http.server.HttpServerResponse;
import reactor.netty.http.server.WebsocketServerSpec;
import reactor.netty.http.websocket.WebsocketInbound;

/**
 * Joins WebSocket connections to sessions. The event loop only copies bytes, and cuts binary
 * frames.
 */
public final class StreamSocket {
  private static final String DECODER = "wsdecoder";
  private static final long LONGEST_GRACE_SECONDS = 10;

  private record Link(StreamSession session, Connection connection) {}

  private final ServerConfig config;
  private final Models models;
  private final Usage usage;
  private final int mostBytes;
  private final Duration messageGrace;
  private final Set<Link> links = ConcurrentHashMap.newKeySet();

  public StreamSocket(ServerConfig config, Models models, Usage usage) {
    this.config = config;
    this.models = models;
    this.usage = usage;
    mostBytes = (int) config.limit(ServerLimit.MESSAGE_BYTES);
    messageGrace =
        Duration.ofSeconds(
            Math.min(LONGEST_GRACE_SECONDS, config.limit(ServerLimit.SILENCE_SECONDS)));
  }

  /** Accepts a connection. With a refusal, that is all that it carries. */
  public Mono<Void> upgrade(HttpServerResponse response, Optional<PsdFluxException> refusal) {
    return response.sendWebsocket(
        (inbound, outbound) ->
            Mono.create(
                done ->
                    inbound.withConnection(link -> serve(inbound, link, refusal, done::success))),
        WebsocketServerSpec.builder().maxFramePayloadLength(mostBytes).build());
  }

  /** Closes every stream with status 1001, and drops those that do not answer in time. */
  public void closeAll(Duration patience) {
    links.forEach(link -> link.session().goAway());
    Flux.fromIterable(links)
        .flatMap(link -> link.connection().onDispose())
        .take(patience)
        .onErrorComplete()
        .blockLast();
    links.forEach(link -> Channels.orClose(link.connection().channel().close()));
  }

  private void serve(
      WebsocketInbound inbound,
      Connection connection,
      Optional<PsdFluxException> refusal,
      Runnable onClosed) {
    Channel channel = connection.channel();
    StreamSession session =
        new StreamSession(
            models,
            usage,
            Schedulers.parallel(),
            channel.eventLoop(),
            Schedulers.boundedElastic(),
            Schedulers.single());
    refusal.ifPresent(session::fail);
    CloseHandshake handshake = new CloseHandshake(mostBytes, session::fail);
    InboundMeter meter = new InboundMeter(channel, usage, messageGrace, handshake::stopListening);
    MessageDecoder decoder = new MessageDecoder(mostBytes, meter);
    meter.onStop(decoder::trim);
    // Short reads bound the memory behind a half-sent frame, and one client's turn on the loop.
    channel
        .config()
        .setRecvByteBufAllocator(new FixedRecvByteBufAllocator(MessageDecoder.READ_BYTES));
    ChannelPipeline pipeline = channel.pipeline();
    pipeline.replace(pipeline.get(WebSocketFrameDecoder.class), DECODER, decoder);
    pipeline
        .addAfter(DECODER, null, new PingResponder())
        .addAfter(DECODER, null, new PeerWatch(config));
    // The frames of a block then leave in one system call, and wake the client once.
    pipeline.addFirst(new FlushConsolidationHandler(StreamSession.WINDOW, true));
    connection.addHandlerLast(handshake);
    Link link = new Link(session, connection);
    links.add(link);
    SocketWriter writer =
        session.frames().subscribeWith(new SocketWriter(channel, session::release));
    connection
        .channel()
        .closeFuture()
        .addListener(
            closed -> {
              writer.dispose();
              session.release();
              links.remove(link);
              onClosed.run();
            });
    // It is never cancelled, which would close the socket with no status.
    inbound
        .receiveFrames()
        .concatMap(frame -> receive(session, frame, meter), 0)
        .subscribe(null, lost -> Channels.orClose(connection.channel().close()));
  }

  private static Mono<Void> receive(
      StreamSession session, WebSocketFrame frame, InboundMeter meter) {
    int charge = MessageDecoder.chargeFor(frame);
    if (frame instanceof TextWebSocketFrame) {
      return session
          .receive(ByteBufUtil.getBytes(frame.content()))
          .doOnTerminate(() -> meter.settle(charge));
    }
    if (frame instanceof BinaryWebSocketFrame) {
      session.fail(MessageParser.wrong("send messages as JSON text, not as binary frames"));
    }
    return Mono.empty();
  }
}
