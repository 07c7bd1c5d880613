package dev.psdflux.client;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.psdflux.api.Batch;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.FitReport;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.sample.stream.RowBatch;
import java.net.URI;
import java.net.http.HttpClient;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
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
  private static final SampleOptions EMPTY = SampleOptions.ofSeed(0).withLimit(0);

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
          Position position = new Position(EMPTY, new LatestValues());
          Deadline deadline = new Deadline(timeout);
          ObjectNode open = open(position).put("problem", problem);
          return deadline
              .guard(connect(open, position, deadline, 1, batch -> List.of(batch)))
              .then(Mono.fromSupplier(position::model));
        });
  }

  /**
   * Gives a model's report. That of a family names its inputs, and covers the worst value found.
   */
  public Mono<FitReport> report(String model) {
    return report(model, Map.of());
  }

  /** Gives a family's report at these values of its inputs. */
  public Mono<FitReport> report(String model, Map<String, Double> given) {
    Mono<Map<String, Double>> inputs = Mono.just(new HashMap<>(given));
    return Mono.defer(
        () -> {
          Position position = new Position(EMPTY, inputs.subscribeWith(new LatestValues()));
          return resuming(model, position, 1, List::of, batch -> 0)
              .then(Mono.fromSupplier(position::report));
        });
  }

  /**
   * Returns a model's samples one by one. Of the options, the server honours the seed, the start,
   * the limit and the correction. Threads do not matter, and any other option is refused at once. A
   * rough fit's warnings go to the options' listener.
   */
  public Flux<double[]> samples(String model, SampleOptions options) {
    return samples(model, Map.of(), options);
  }

  /** Returns a family's samples at these values of its inputs. */
  public Flux<double[]> samples(String model, Map<String, Double> given, SampleOptions options) {
    return stream(
        model,
        Mono.just(new HashMap<>(given)),
        options,
        1,
        part -> RowBatch.rowsOf(part.batch()),
        row -> 1);
  }

  /** Returns the same samples in batches, which is faster. */
  public Flux<Batch> batches(String model, SampleOptions options) {
    return batches(model, Map.of(), options);
  }

  /** Returns a family's samples in batches, at these values of its inputs. */
  public Flux<Batch> batches(String model, Map<String, Double> given, SampleOptions options) {
    return batchesFollowing(model, Mono.just(new HashMap<>(given)), options).map(GivenBatch::batch);
  }

  /**
   * Returns a family's samples at the latest values of its inputs. Each batch states its values, so
   * the first to state new ones starts at the first sample that follows them.
   *
   * <p>The stream starts at the first values, which must name every input. Later ones may name just
   * those that change, and ones that are overtaken may be skipped. Up to 4,096 samples for each
   * batch that was requested before a change may still follow the old values. When the inputs
   * complete the last values stay, and when they fail so does the stream.
   */
  public Flux<GivenBatch> batchesFollowing(
      String model, Publisher<? extends Map<String, Double>> inputs, SampleOptions options) {
    return stream(model, inputs, options, BATCH_CREDIT, List::of, part -> part.batch().size());
  }

  /**
   * Does the same with one sample in each batch. If no demand is outstanding at a change, the very
   * next sample follows it.
   */
  public Flux<GivenBatch> samplesFollowing(
      String model, Publisher<? extends Map<String, Double>> inputs, SampleOptions options) {
    return stream(model, inputs, options, 1, PsdFluxClient::rows, part -> 1);
  }

  private static List<GivenBatch> rows(GivenBatch part) {
    Batch batch = part.batch();
    return IntStream.range(0, batch.size())
        .mapToObj(row -> new RowBatch(batch.start() + row, 1, batch.columns(), batch.row(row)))
        .map(row -> new GivenBatch(row, part.given()))
        .toList();
  }

  private <T> Flux<T> stream(
      String model,
      Publisher<? extends Map<String, Double>> inputs,
      SampleOptions options,
      int creditPerItem,
      Function<GivenBatch, Iterable<T>> cut,
      ToIntFunction<T> size) {
    if (options.logDensity()
        || options.rho().isPresent()
        || options.engine() != SampleOptions.Engine.FAST) {
      throw new PsdFluxException(
          ErrorCode.BAD_REQUEST, "a server's streams have no log density, rho or paper engine");
    }
    return Flux.using(
        () -> Flux.<Map<String, Double>>from(inputs).subscribeWith(new LatestValues()),
        wanted ->
            wanted.drive(resuming(model, new Position(options, wanted), creditPerItem, cut, size)),
        LatestValues::dispose);
  }

  private <T> Flux<T> resuming(
      String model,
      Position position,
      int creditPerItem,
      Function<GivenBatch, Iterable<T>> cut,
      ToIntFunction<T> size) {
    Deadline deadline = new Deadline(timeout);
    return Flux.defer(
            () ->
                connect(open(position).put("model", model), position, deadline, creditPerItem, cut))
        .doOnNext(item -> position.advance(size.applyAsInt(item)))
        .retryWhen(deadline.retry())
        .transform(deadline::guard);
  }

  private <T> Flux<T> connect(
      ObjectNode open,
      Position position,
      Deadline deadline,
      int creditPerItem,
      Function<GivenBatch, Iterable<T>> cut) {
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
