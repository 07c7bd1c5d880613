package dev.psdflux.server.http;

import dev.psdflux.api.SampleOptions;
import dev.psdflux.api.SampleOptions.Correction;
import dev.psdflux.io.output.SampleEncoder;
import dev.psdflux.io.output.SampleFormat;
import dev.psdflux.io.text.Failures;
import dev.psdflux.io.text.Values;
import dev.psdflux.server.catalog.Models;
import dev.psdflux.server.catalog.ServedModel;
import dev.psdflux.server.protocol.MessageParser;
import dev.psdflux.server.quota.Quota;
import dev.psdflux.server.quota.Usage;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpMethod;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.netty.http.server.HttpServerResponse;

/**
 * Sends samples as a chunked HTTP body.
 *
 * @param patience how long a client may go without reading
 */
public record SamplesRoute(Models models, Usage usage, Duration patience) {
  private static final List<String> KEYS =
      List.of("n", "seed", "start", "format", "correct", Routes.TOKEN_KEY);

  Mono<Void> answer(Exchange exchange, String id, Map<String, List<String>> query) {
    if (!exchange.request().method().equals(HttpMethod.GET)) {
      return exchange.wrongMethod("GET");
    }
    SampleOptions options = options(query);
    SampleFormat format =
        Values.choice("format", value(query, "format").orElse("csv"), SampleFormat.class);
    Usage.StreamRecord record = usage.newStream("http");
    return Mono.using(
            usage.streams::share,
            share -> {
              share.hold(1);
              return models
                  .find(id)
                  .flatMap(model -> send(exchange, model, options, format, record));
            },
            Quota.Share::dispose)
        .doOnSuccess(done -> record.end("complete"))
        .doOnError(
            failure ->
                record.end(
                    exchange.channel().isActive()
                        ? Failures.coded(failure).code().label()
                        : "left"))
        .doOnCancel(() -> record.end("left"));
  }

  private Mono<Void> send(
      Exchange exchange,
      ServedModel model,
      SampleOptions options,
      SampleFormat format,
      Usage.StreamRecord record) {
    HttpServerResponse response = exchange.response();
    SampleEncoder encoder = format.encoder(model.columns().apply(options), options);
    record.opened(model.id(), options.seed(), options.start());
    String type =
        switch (format) {
          case CSV, STAN_CSV -> "text/csv; charset=utf-8";
          case JSONL -> "application/jsonl; charset=utf-8";
          case NPY, F64 -> "application/octet-stream";
        };
    response
        .chunkedTransfer(true)
        .header(HttpHeaderNames.CONTENT_TYPE, type)
        .header("Psdflux-Seed", Long.toString(options.seed()));
    Flux<byte[]> rows =
        model
            .batches()
            .apply(options)
            .doOnNext(batch -> record.sent(batch.size()))
            .map(encoder::encode);
    // One chunk at a time: sending the Flux itself would queue 128 of them for a stalled client.
    return response
        .sendHeaders()
        .then()
        .thenMany(rows.startWith(encoder.header()).concatWithValues(encoder.trailer()))
        .filter(chunk -> chunk.length > 0)
        .concatMap(
            chunk ->
                exchange
                    .sendChunk(chunk)
                    .timeout(
                        patience,
                        Mono.error(() -> MessageParser.wrong("the client stopped reading"))),
            0)
        .then();
  }

  private static SampleOptions options(Map<String, List<String>> query) {
    query.forEach(
        (key, values) -> {
          if (!KEYS.contains(key) || values.size() > 1) {
            throw MessageParser.wrong(
                "the key "
                    + Values.shown(key)
                    + " is unknown or repeated; the keys are "
                    + String.join(", ", KEYS));
          }
        });
    long seed = Values.seed("seed", value(query, "seed").orElse(null));
    SampleOptions options =
        SampleOptions.ofSeed(seed)
            .withStart(Values.whole("start", value(query, "start").orElse("0"), 0, Long.MAX_VALUE))
            .withCorrection(
                Values.choice("correct", value(query, "correct").orElse("none"), Correction.class));
    return value(query, "n")
        .map(text -> options.withLimit(Values.whole("n", text, 0, Long.MAX_VALUE)))
        .orElse(options);
  }

  // A form sends an empty value for what is not set.
  private static Optional<String> value(Map<String, List<String>> query, String key) {
    return query.getOrDefault(key, List.of()).stream().filter(text -> !text.isEmpty()).findFirst();
  }
}
