package dev.psdflux.client;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.psdflux.api.Batch;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.sample.stream.RowBatch;
import java.net.URI;
import java.net.http.HttpClient;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * An immutable handle on a psdflux server.
 *
 * <p>Each subscription opens a connection, turns its demand into credit, and closes the connection
 * when it is cancelled. After a dropped connection, a restart or {@code busy} it resumes, with no
 * gap and no repeat. It gives up after {@linkplain #withTimeout a minute without progress}.
 */
public final class PsdFluxClient {
  private static final int BATCH_CREDIT = 4096;
  private static final Duration DEFAULT_TIMEOUT = Duration.ofMinutes(1);

  private final URI socket;
  private final HttpClient http;
  private final @Nullable String token;
  private final Duration timeout;

  private PsdFluxClient(URI socket, HttpClient http, @Nullable String token, Duration timeout) {
    this.socket = socket;
    this.http = http;
    this.token = token;
    this.timeout = timeout;
  }

  /** Returns a client of the server at an address such as {@code http://127.0.0.1:8080}. */
  public static PsdFluxClient of(URI server) {
    if (!server.toString().matches("(?i)(http|ws)s?://[^?#]+")) {
      throw new PsdFluxException(
          ErrorCode.BAD_REQUEST,
          "a server's address looks like http://127.0.0.1:8080, but got " + server);
    }
    String base = server.toString().replaceFirst("(?i)^http", "ws").replaceFirst("/$", "");
    return new PsdFluxClient(
        URI.create(base + "/v1/stream"), HttpClient.newHttpClient(), null, DEFAULT_TIMEOUT);
  }

  /** Returns a copy that presents this bearer token. */
  public PsdFluxClient withToken(String bearerToken) {
    return new PsdFluxClient(socket, http, bearerToken, timeout);
  }

  /**
   * Returns a copy that connects through this client, for its proxy or its trusted certificates.
   */
  public PsdFluxClient withHttpClient(HttpClient client) {
    return new PsdFluxClient(socket, client, token, timeout);
  }

  /**
   * Returns a copy that gives up after waiting this long for a sample, however many connections
   * that spans. It then fails with {@code busy} if that was the last answer, and otherwise with
   * {@code io}. Time in which the subscriber has no demand or is handling an item does not count,
   * and neither does a running fit. The default is a minute.
   */
  public PsdFluxClient withTimeout(Duration withoutProgress) {
    if (withoutProgress.compareTo(Duration.ofMillis(1)) < 0) {
      throw new PsdFluxException(
          ErrorCode.BAD_REQUEST, "the timeout must be at least 1 ms, but is " + withoutProgress);
    }
    return new PsdFluxClient(socket, http, token, withoutProgress);
  }

  /** Has the server fit a problem, in YAML or JSON, and gives the model's id. It does not retry. */
  public Mono<String> fit(String problem) {
    return Mono.defer(
        () -> {
          Position position = new Position(SampleOptions.ofSeed(0).withLimit(0));
          Deadline deadline = new Deadline(timeout);
          ObjectNode open = open(position).put("problem", problem);
          return deadline
              .guard(connect(open, position, deadline, 1, batch -> List.of(batch)))
              .then(Mono.fromSupplier(position::model));
        });
  }

  /**
   * Returns a model's samples one by one. Of the options, the server honours the seed, the start,
   * the limit and the correction. Threads do not matter, and any other option is refused at once. A
   * rough fit's warnings go to the options' listener.
   */
  public Flux<double[]> samples(String model, SampleOptions options) {
    return stream(model, options, 1, RowBatch::rowsOf, row -> 1);
  }

  /** Returns the same samples in batches, which is faster. */
  public Flux<Batch> batches(String model, SampleOptions options) {
    return stream(model, options, BATCH_CREDIT, List::of, Batch::size);
  }

  private <T> Flux<T> stream(
      String model,
      SampleOptions options,
      int creditPerItem,
      Function<Batch, Iterable<T>> cut,
      ToIntFunction<T> size) {
    if (options.logDensity()
        || options.rho().isPresent()
        || options.engine() != SampleOptions.Engine.FAST) {
      throw new PsdFluxException(
          ErrorCode.BAD_REQUEST, "a server's streams have no log density, rho or paper engine");
    }
    return Flux.defer(
        () -> {
          Position position = new Position(options);
          Deadline deadline = new Deadline(timeout);
          return Flux.defer(
                  () ->
                      connect(
                          open(position).put("model", model),
                          position,
                          deadline,
                          creditPerItem,
                          cut))
              .doOnNext(item -> position.advance(size.applyAsInt(item)))
              .retryWhen(deadline.retry())
              .transform(deadline::guard);
        });
  }

  private <T> Flux<T> connect(
      ObjectNode open,
      Position position,
      Deadline deadline,
      int creditPerItem,
      Function<Batch, Iterable<T>> cut) {
    return Flux.create(
        sink -> {
          var builder = http.newWebSocketBuilder().connectTimeout(Duration.ofSeconds(10));
          if (token != null) {
            builder.header("Authorization", "Bearer " + token);
          }
          new Connection<>(sink, position, deadline, creditPerItem, cut)
              .open(builder, socket, open);
        });
  }

  private static ObjectNode open(Position position) {
    SampleOptions options = position.remainder();
    ObjectNode open =
        JsonNodeFactory.instance
            .objectNode()
            .put("type", "open")
            .put("format", "f64")
            .put("credit", 0);
    open.put("seed", options.seed()).put("start", options.start());
    options.limit().ifPresent(limit -> open.put("limit", limit));
    return open.put("correct", options.correction().name().toLowerCase(Locale.ROOT));
  }
}
