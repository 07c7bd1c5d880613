package dev.psdflux.server.http;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.Estimate;
import dev.psdflux.api.EstimateOptions;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.io.output.AnswerJson;
import dev.psdflux.io.problem.SampleFormula;
import dev.psdflux.io.text.Assignment;
import dev.psdflux.io.text.Values;
import dev.psdflux.query.Expectations;
import dev.psdflux.query.Goal;
import dev.psdflux.query.Summaries;
import dev.psdflux.query.Summary;
import dev.psdflux.sample.cube.CubeSampler;
import dev.psdflux.server.catalog.Models;
import dev.psdflux.server.catalog.ServedModel;
import dev.psdflux.server.config.ServerConfig;
import dev.psdflux.server.config.ServerLimit;
import dev.psdflux.server.protocol.MessageParser;
import dev.psdflux.server.quota.Quota;
import dev.psdflux.server.quota.Usage;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CopyOnWriteArrayList;
import reactor.core.Disposable;
import reactor.core.publisher.Mono;

/** The routes that summarise a model, and estimate the mean or a quantile of a formula. */
public record QueryRoutes(ServerConfig config, Models models, Usage usage, HttpQuotas quotas) {
  private static final Bulkhead FORMULAS = new Bulkhead("formulas", 1);
  // More threads than the quotas let work, so that a request past those is refused at once.
  private static final Bulkhead SUMMARIES = new Bulkhead("summaries", 16);

  Mono<Void> summary(Exchange exchange, String id, Query query) {
    return models
        .find(id)
        .flatMap(query::member)
        .flatMap(model -> summary(model, query))
        .transform(work -> inTime(work, "the summary", "download the model and summarise it there"))
        .flatMap(summary -> exchange.send(Exchange.JSON, AnswerJson.summary(summary) + "\n"));
  }

  Mono<Void> expect(Exchange exchange, String id, Query query) {
    String formula =
        query
            .value("formula")
            .orElseThrow(() -> MessageParser.wrong("give a formula, as in ?formula=x%5E2"));
    EstimateOptions wanted = wanted(query);
    List<String> warnings = new CopyOnWriteArrayList<>();
    SampleOptions options =
        query
            .sampling()
            .withLimit(query.count(1, "n", "count", "limit").orElse(Expectations.DEFAULT_LIMIT))
            .withWarnings(warnings::add);
    Mono<Estimate> estimate =
        models
            .find(id)
            .flatMap(query::member)
            .flatMap(model -> withRoom(model, wanted, expect(model, formula, wanted, options)));
    return holding(quotas.expectations, holding(usage.streams, estimate))
        .transform(work -> inTime(work, "the expectation", "ask for less precision, or lower n"))
        .flatMap(
            found -> {
              exchange.response().header(CrossOrigin.SEED, Long.toString(options.seed()));
              for (String warning : warnings) {
                exchange
                    .response()
                    .addHeader(CrossOrigin.WARNING, warning.replaceAll("[^ -~]", "?").strip());
              }
              return exchange.send(
                  Exchange.JSON, AnswerJson.expectation(found, wanted, options.seed()) + "\n");
            });
  }

  private static EstimateOptions wanted(Query query) {
    String quasi = query.value("quasi").orElse("false");
    if (!quasi.equals("true") && !quasi.equals("false")) {
      throw MessageParser.wrong("quasi must be true or false, but is " + Values.shown(quasi));
    }
    if (query.values("quantile").size() > 1) {
      throw MessageParser.wrong("ask for one quantile at a time");
    }
    EstimateOptions mean =
        Goal.of(query.number("precision").orElse(null), query.number("relative").orElse(null))
            .withQuasi(quasi.equals("true"));
    return query.number("quantile").map(mean::withQuantile).orElse(mean);
  }

  private Mono<Estimate> expect(
      ServedModel model, String formula, EstimateOptions wanted, SampleOptions options) {
    return FORMULAS
        .run(
            () ->
                new SampleFormula(
                    formula,
                    model.report().variables(),
                    model.density().get().orElse(null),
                    config.problemLimits()))
        .flatMap(
            function ->
                new Expectations(
                        model.batches(),
                        () -> model.summaries().model(),
                        model.report(),
                        options,
                        function::values)
                    .until(wanted, estimate -> {}));
  }

  // A quasi-random run builds tables of its own, as a summary does.
  private Mono<Estimate> withRoom(ServedModel model, EstimateOptions wanted, Mono<Estimate> work) {
    return wanted.quasi()
        ? Mono.using(
            () -> quotas.holdSummary(CubeSampler.tableBytes(model.summaries().model())),
            memory -> work,
            Disposable::dispose)
        : work;
  }

  private Mono<Summary> summary(ServedModel model, Query query) {
    List<String> limits = query.values("box");
    Summaries.Extras extras =
        new Summaries.Extras(
            limits.isEmpty() ? null : Assignment.box("box", limits, model.report().variables()),
            query.number("support").orElse(null),
            query.number("rho").orElse(null),
            "");
    return Mono.justOrEmpty(model.summaries().cached(extras))
        .switchIfEmpty(
            SUMMARIES.run(() -> compute(model.summaries(), extras)).flatMap(Mono::justOrEmpty));
  }

  // The worker itself holds the shares, so a client that leaves frees them only once it has
  // stopped.
  private Optional<Summary> compute(Summaries summaries, Summaries.Extras extras) {
    Quota.Share turn = HttpQuotas.hold(usage.fits, 1);
    try {
      Disposable memory = quotas.holdSummary(summaries.workingBytes());
      try {
        return Optional.of(summaries.compute(extras));
      } finally {
        memory.dispose();
      }
    } catch (CancellationException left) {
      return Optional.empty();
    } finally {
      turn.dispose();
    }
  }

  private static <T> Mono<T> holding(Quota quota, Mono<T> work) {
    return Mono.using(() -> HttpQuotas.hold(quota, 1), share -> work, Quota.Share::dispose);
  }

  private <T> Mono<T> inTime(Mono<T> work, String what, String remedy) {
    long seconds = config.limit(ServerLimit.FIT_SECONDS);
    return work.timeout(
        Duration.ofSeconds(seconds),
        Mono.error(
            () ->
                new PsdFluxException(
                    ErrorCode.TOO_LARGE,
                    what + " passed this server's limit of " + seconds + " s; " + remedy)));
  }
}
