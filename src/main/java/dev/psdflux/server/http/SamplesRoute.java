package dev.psdflux.server.http;

import dev.psdflux.api.Batch;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.io.output.SampleEncoder;
import dev.psdflux.io.output.SampleFormat;
import dev.psdflux.io.text.Failures;
import dev.psdflux.io.text.Values;
import dev.psdflux.server.catalog.Models;
import dev.psdflux.server.catalog.ServedModel;
import dev.psdflux.server.quota.Quota;
import dev.psdflux.server.quota.Usage;
import io.netty.channel.ChannelOption;
import io.netty.handler.codec.http.HttpHeaderNames;
import java.util.Arrays;
import java.util.List;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;
import reactor.netty.http.server.HttpServerResponse;

/** Sends samples as an HTTP body, as fast as the client reads. */
public record SamplesRoute(Models models, Usage usage) {
  Mono<Void> answer(Exchange exchange, String id, Query query) {
    SampleOptions endless =
        query
            .sampling()
            .withStart(Values.whole("start", query.value("start").orElse("0"), 0, Long.MAX_VALUE));
    SampleOptions options = query.count(0, "n", "limit").map(endless::withLimit).orElse(endless);
    SampleFormat format =
        Values.choice("format", query.value("format").orElse("csv"), SampleFormat.class);
    Usage.StreamRecord record = usage.newStream("http");
    return Mono.using(
            usage.streams::share,
            share -> {
              share.hold(1);
              return models
                  .find(id)
                  .doOnNext(model -> share.hold(Usage.slotsFor(model.report().variables().size())))
                  .flatMap(
                      model ->
                          send(exchange, model, query.valuesFor(model), options, format, record));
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
      double[] given,
      SampleOptions options,
      SampleFormat format,
      Usage.StreamRecord record) {
    HttpServerResponse response = exchange.response();
    List<String> columns = model.columns().apply(options);
    SampleEncoder encoder = format.encoder(columns, options);
    record.opened(model.id(), options.seed(), options.start());
    String type =
        switch (format) {
          case CSV, STAN_CSV -> "text/csv; charset=utf-8";
          case JSONL -> "application/jsonl; charset=utf-8";
          case NPY, F64 -> "application/octet-stream";
        };
    response
        .chunkedTransfer(!exchange.isHttp10())
        .header(HttpHeaderNames.CONTENT_TYPE, type)
        .header(CrossOrigin.SEED, Long.toString(options.seed()));
    if (exchange.isHttp10()) {
      response.keepAlive(false);
    }
    int pieceRows = pieceRows(encoder, columns.size());
    // One batch at a time: sending the Flux itself would queue 128 of them for a stalled client.
    Flux<Void> rows =
        model
            .batchesAt(given, options)
            .doOnNext(batch -> record.sent(batch.size()))
            .concatMap(batch -> write(exchange, batch, encoder, pieceRows, format.isText()), 0);
    resetOnClose(exchange, true);
    return response
        .sendHeaders()
        .then()
        .then(exchange.write(encoder.header()))
        .thenMany(rows)
        .then(Mono.defer(() -> exchange.write(encoder.trailer())))
        .then(Mono.fromRunnable(() -> resetOnClose(exchange, false)));
  }

  // An HTTP/1.0 body ends with the connection. Until it is whole, any close must be a reset, even
  // the kernel's after a crash, or the client would take a part for the whole.
  private static void resetOnClose(Exchange exchange, boolean reset) {
    if (exchange.isHttp10() && exchange.channel().isActive()) {
      exchange.channel().config().setOption(ChannelOption.SO_LINGER, reset ? 0 : -1);
    }
  }

  // Text is several times the size of its batch, so each piece is encoded only when it can be sent.
  private static Flux<Void> write(
      Exchange exchange, Batch batch, SampleEncoder encoder, int pieceRows, boolean text) {
    return Flux.range(0, (batch.size() + pieceRows - 1) / pieceRows)
        .concatMap(
            piece ->
                Mono.fromSupplier(
                        () -> encoder.encode(Rows.of(batch, piece * pieceRows, pieceRows)))
                    // A finished write calls back on the event loop, which must not format numbers.
                    .subscribeOn(text ? Schedulers.parallel() : Schedulers.immediate())
                    .flatMap(exchange::write),
            0);
  }

  private static int pieceRows(SampleEncoder encoder, int columns) {
    double[] longest = new double[columns];
    Arrays.fill(longest, -Double.MIN_NORMAL);
    return Math.max(
        1, Exchange.PIECE_BYTES / encoder.encode(new Rows(0, 1, columns, longest)).length);
  }

  private record Rows(long start, int size, int columns, double[] values) implements Batch {
    static Batch of(Batch batch, int from, int most) {
      int size = Math.min(most, batch.size() - from);
      int columns = batch.columns();
      return size == batch.size()
          ? batch
          : new Rows(
              batch.start() + from,
              size,
              columns,
              Arrays.copyOfRange(batch.values(), from * columns, (from + size) * columns));
    }
  }
}
