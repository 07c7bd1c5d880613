package dev.psdflux.server;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.io.Values;
import dev.psdflux.sample.Fitted;
import io.netty.util.NetUtil;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.Map;
import reactor.netty.ChannelBindException;
import reactor.netty.DisposableServer;
import reactor.netty.http.server.HttpServer;

/** A running server. */
public final class StreamServer implements AutoCloseable {
  private static final Duration CLOSE_PATIENCE = Duration.ofSeconds(2);

  private final DisposableServer server;
  private final StreamSocket streams;
  private final InetAddress address;

  private StreamServer(DisposableServer server, StreamSocket streams, InetAddress address) {
    this.server = server;
    this.streams = streams;
    this.address = address;
  }

  /** Starts to serve these models by name, and to fit problems. Port 0 picks a free one. */
  public static StreamServer start(String host, int port, Map<String, Fitted> models) {
    return start(host, port, new MemoryModels(models));
  }

  static StreamServer start(String host, int port, Models models) {
    InetAddress address = resolve(host);
    StreamSocket streams = new StreamSocket(models);
    Routes routes = new Routes(new RequestGuard(host, address.isLoopbackAddress()), streams);
    try {
      DisposableServer server =
          HttpServer.create()
              .bindAddress(() -> new InetSocketAddress(address, port))
              .handle(routes::answer)
              .bindNow();
      return new StreamServer(server, streams, address);
    } catch (ChannelBindException e) {
      throw new PsdFluxException(
          ErrorCode.IO,
          "cannot listen on port "
              + port
              + " of "
              + host
              + ": the port is taken or reserved, or the address is not this machine's; try"
              + " another --port, or --port 0",
          e);
    }
  }

  /** Returns where the server listens, as {@code http://HOST:PORT}. */
  public String url() {
    return "http://"
        + NetUtil.toSocketAddressString(NetUtil.toAddressString(address), server.port());
  }

  /** Returns whether only this machine can connect. */
  public boolean isLoopback() {
    return address.isLoopbackAddress();
  }

  /** Blocks until the server is closed. */
  public void awaitClose() {
    server.onDispose().block();
  }

  /** Stops listening, and closes every stream with status 1001. */
  @Override
  public void close() {
    server.disposeNow();
    streams.closeAll(CLOSE_PATIENCE);
  }

  private static InetAddress resolve(String host) {
    try {
      return InetAddress.getByName(host);
    } catch (UnknownHostException e) {
      throw new PsdFluxException(
          ErrorCode.BAD_REQUEST, "the host " + Values.shown(host) + " has no address", e);
    }
  }
}
