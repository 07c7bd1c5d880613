package dev.psdflux.server;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.io.text.Values;
import dev.psdflux.mixture.Model;
import dev.psdflux.server.catalog.Catalog;
import dev.psdflux.server.catalog.Models;
import dev.psdflux.server.catalog.SharedFits;
import dev.psdflux.server.config.ServerConfig;
import dev.psdflux.server.config.ServerLimit;
import dev.psdflux.server.http.HttpQuotas;
import dev.psdflux.server.http.ModelRoutes;
import dev.psdflux.server.http.Playground;
import dev.psdflux.server.http.QueryRoutes;
import dev.psdflux.server.http.RequestGate;
import dev.psdflux.server.http.RequestGuard;
import dev.psdflux.server.http.Routes;
import dev.psdflux.server.http.SamplesRoute;
import dev.psdflux.server.quota.Admission;
import dev.psdflux.server.quota.Usage;
import dev.psdflux.server.quota.Vitals;
import dev.psdflux.server.socket.StreamSocket;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.util.NetUtil;
import io.netty.util.concurrent.EventExecutor;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import javax.net.ssl.SSLException;
import reactor.core.scheduler.Schedulers;
import reactor.netty.ChannelBindException;
import reactor.netty.DisposableServer;
import reactor.netty.http.server.HttpServer;

/** A running server. */
public final class StreamServer implements AutoCloseable {
  private static final long PROBE_MILLIS = 500;
  private static final Duration CLOSE_PATIENCE = Duration.ofSeconds(2);

  private final DisposableServer server;
  private final StreamSocket streams;
  private final InetAddress address;
  private final boolean secure;
  private final Vitals vitals = new Vitals(PROBE_MILLIS);

  /** Starts a server whose source of models a test may replace. */
  StreamServer(ServerConfig config, Map<String, Model> named, UnaryOperator<Models> replace) {
    address = resolve(config.host());
    secure = config.certificate().isPresent();
    Usage usage = new Usage(config);
    Catalog catalog = new Catalog(config, named);
    catalog.list(); // reports the store's damaged files
    usage.gauge("cache.bytes", "bytes of cached models and tables", catalog::cachedBytes);
    Models models = replace.apply(new SharedFits(config, catalog, usage));
    Duration silence = Duration.ofSeconds(config.limit(ServerLimit.SILENCE_SECONDS));
    Admission admission = new Admission(usage.connections);
    streams = new StreamSocket(config, models, usage);
    HttpQuotas quotas = new HttpQuotas(usage, silence);
    Routes routes =
        new Routes(
            new RequestGuard(config, address.isLoopbackAddress()),
            admission,
            vitals,
            usage,
            quotas,
            new Playground(),
            streams,
            new ModelRoutes(config, catalog, models, usage),
            new SamplesRoute(models, usage),
            new QueryRoutes(config, models, usage, quotas));
    HttpServer http =
        HttpServer.create()
            .bindAddress(() -> new InetSocketAddress(address, config.port()))
            .doOnChannelInit((observer, channel, peer) -> admission.admit(channel))
            .doOnChannelInit((observer, channel, peer) -> RequestGate.install(channel, quotas))
            .idleTimeout(silence)
            .handle(routes::answer);
    if (secure) {
      SslContext tls = tls(config.certificate().orElseThrow(), config.key().orElseThrow());
      http = http.secure(spec -> spec.sslContext(tls));
    }
    server = bind(http, config);
    watchVitals();
  }

  private void watchVitals() {
    List<EventExecutor> loops = new ArrayList<>();
    server.channel().eventLoop().parent().forEach(loops::add);
    List<Executor> pools = new ArrayList<>(loops);
    pools.add(Schedulers.parallel()::schedule);
    pools.add(Schedulers.boundedElastic()::schedule);
    vitals.watch(
        pools,
        () ->
            !server.channel().isActive() || loops.stream().anyMatch(EventExecutor::isShuttingDown));
  }

  /** Sets what to do if the server breaks beyond repair. It is given the cause. */
  public void onDeath(Consumer<String> action) {
    vitals.onDeath(action);
  }

  /** Starts to serve these models by name, and to fit problems. Port 0 picks a free one. */
  public static StreamServer start(ServerConfig config, Map<String, Model> named) {
    return new StreamServer(config, named, UnaryOperator.identity());
  }

  /** Returns where the server listens, as {@code http://HOST:PORT} or the same with https. */
  public String url() {
    return (secure ? "https://" : "http://")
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
    vitals.close();
    server.disposeNow();
    streams.closeAll(CLOSE_PATIENCE);
  }

  private static DisposableServer bind(HttpServer http, ServerConfig config) {
    try {
      return http.bindNow();
    } catch (ChannelBindException e) {
      throw new PsdFluxException(
          ErrorCode.IO,
          "cannot listen on port "
              + config.port()
              + " of "
              + config.host()
              + ": the port is taken or reserved, or the address is not this machine's; try another --port, or --port 0",
          e);
    }
  }

  private static SslContext tls(Path certificate, Path key) {
    try {
      return SslContextBuilder.forServer(certificate.toFile(), key.toFile()).build();
    } catch (SSLException | IllegalArgumentException e) {
      throw new PsdFluxException(
          ErrorCode.BAD_REQUEST,
          "TLS needs a PEM certificate chain and an unencrypted PKCS#8 key: " + e.getMessage(),
          e);
    }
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
