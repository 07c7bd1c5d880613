package dev.psdflux.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.api.SampleOptions;
import io.netty.handler.codec.http.websocketx.PingWebSocketFrame;
import io.netty.handler.codec.http.websocketx.TextWebSocketFrame;
import io.netty.handler.codec.http.websocketx.WebSocketFrame;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import reactor.core.publisher.Flux;
import reactor.netty.DisposableServer;
import reactor.netty.http.server.HttpServer;

/** The client against servers that misbehave. */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class TimeoutTest {
  private static final String READY = "{'type':'ready','model':'m','columns':['x'],'report':{}}";
  private static final String PROGRESS = "{'type':'progress'}";
  private static final Duration SHORT = Duration.ofMillis(500);
  private static final Duration LONG_ENOUGH_TO_CONNECT = Duration.ofSeconds(2);

  private final List<DisposableServer> servers = new ArrayList<>();

  @AfterEach
  void stopServers() {
    servers.forEach(DisposableServer::dispose);
  }

  @Test
  void aHandshakeThatHangs() throws Exception {
    try (ServerSocket mute = new ServerSocket(0, 8, InetAddress.getByName("127.0.0.1"))) {
      PsdFluxClient client = clientOf(mute.getLocalPort()).withTimeout(SHORT);
      assertGivesUp(client, ErrorCode.IO);
      assertThatThrownBy(client.fit("{}")::block).hasMessageContaining("gave up after 0.5 s");
    }
  }

  @Test
  void aServerThatOnlyPings() {
    PsdFluxClient client = serve(say(READY).concatWith(repeat(PingWebSocketFrame::new)));
    assertGivesUp(client.withTimeout(SHORT), ErrorCode.IO);
  }

  @Test
  void aServerThatAcceptsAndDrops() {
    assertGivesUp(serve(say(READY)).withTimeout(SHORT), ErrorCode.IO);
  }

  @Test
  void aServerThatStaysBusy() {
    PsdFluxClient client =
        serve(say("{'type':'error','code':'busy','message':'full'}").concatWith(Flux.never()));
    assertGivesUp(client.withTimeout(LONG_ENOUGH_TO_CONNECT), ErrorCode.BUSY);
  }

  @Test
  void aRunningFitMayOutlastTheTimeout() {
    Flux<WebSocketFrame> fit =
        Flux.concat(
            repeat(() -> text(PROGRESS)).take(25),
            repeat(PingWebSocketFrame::new).take(25),
            say(READY),
            say("{'type':'complete'}"),
            Flux.never());
    assertThat(serve(fit).withTimeout(LONG_ENOUGH_TO_CONNECT).fit("{}").block()).isEqualTo("m");
  }

  @Test
  void aFitThatGoesSilent() {
    PsdFluxClient client = serve(say(PROGRESS).concatWith(Flux.never())).withTimeout(SHORT);
    assertThatThrownBy(client.fit("{}")::block).hasMessageContaining("gave up after 0.5 s");
  }

  @Test
  void theTimeoutMustBePositive() {
    assertThatThrownBy(() -> serve(Flux.empty()).withTimeout(Duration.ZERO))
        .hasMessage("the timeout must be at least 1 ms, but is PT0S");
  }

  private static void assertGivesUp(PsdFluxClient client, ErrorCode code) {
    assertThatThrownBy(client.samples("m", SampleOptions.ofSeed(1))::blockFirst)
        .hasMessageStartingWith("gave up after")
        .isInstanceOfSatisfying(
            PsdFluxException.class, failure -> assertThat(failure.code()).isEqualTo(code));
  }

  private PsdFluxClient serve(Flux<WebSocketFrame> script) {
    DisposableServer server =
        HttpServer.create()
            .host("127.0.0.1")
            .route(routes -> routes.ws("/v1/stream", (in, out) -> out.sendObject(script)))
            .bindNow();
    servers.add(server);
    return clientOf(server.port());
  }

  private static PsdFluxClient clientOf(int port) {
    return PsdFluxClient.of(URI.create("http://127.0.0.1:" + port));
  }

  private static Flux<WebSocketFrame> say(String message) {
    return Flux.defer(() -> Flux.just(text(message)));
  }

  private static Flux<WebSocketFrame> repeat(Supplier<WebSocketFrame> frame) {
    return Flux.interval(Duration.ofMillis(100)).onBackpressureDrop().map(tick -> frame.get());
  }

  private static WebSocketFrame text(String message) {
    return new TextWebSocketFrame(message.replace('\'', '"'));
  }
}
