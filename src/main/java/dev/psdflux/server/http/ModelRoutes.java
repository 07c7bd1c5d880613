package dev.psdflux.server.http;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.psdflux.api.FitReport;
import dev.psdflux.io.modelfile.ModelFile;
import dev.psdflux.io.output.ReportJson;
import dev.psdflux.io.text.JsonText;
import dev.psdflux.io.text.TextFile;
import dev.psdflux.server.catalog.Catalog;
import dev.psdflux.server.catalog.Models;
import dev.psdflux.server.catalog.ServedModel;
import dev.psdflux.server.catalog.Submission;
import dev.psdflux.server.config.ServerConfig;
import dev.psdflux.server.config.ServerLimit;
import dev.psdflux.server.quota.Quota;
import dev.psdflux.server.quota.Usage;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpMethod;
import java.io.IOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.Map;
import java.util.function.Supplier;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** The routes that list, add, describe, download and remove models. */
public record ModelRoutes(ServerConfig config, Catalog catalog, Models models, Usage usage) {
  Mono<Void> collection(Exchange exchange) {
    if (exchange.is(HttpMethod.POST)) {
      return Mono.using(
              usage.inboundBytes::share,
              share ->
                  exchange
                      .body(
                          config.limit(ServerLimit.MESSAGE_BYTES),
                          Duration.ofSeconds(config.limit(ServerLimit.SILENCE_SECONDS)),
                          share)
                      .flatMap(this::add),
              Quota.Share::dispose)
          .flatMap(model -> exchange.send(Exchange.JSON, entry(model.id(), model.report())));
    }
    if (!exchange.is(HttpMethod.GET)) {
      return exchange.wrongMethod("GET, POST");
    }
    return blocking(() -> listing(catalog.list()))
        .flatMap(text -> exchange.send(Exchange.JSON, text));
  }

  Mono<Void> model(Exchange exchange, String id) {
    if (exchange.is(HttpMethod.DELETE)) {
      return Mono.fromRunnable(() -> catalog.delete(id))
          .subscribeOn(Schedulers.boundedElastic())
          .then(Mono.defer(() -> exchange.response().status(204).send()));
    }
    if (!exchange.is(HttpMethod.GET)) {
      return exchange.wrongMethod("GET, DELETE");
    }
    return models
        .find(id)
        .flatMap(model -> exchange.send(Exchange.JSON, entry(id, model.report())));
  }

  Mono<Void> file(Exchange exchange, String id) {
    if (!exchange.is(HttpMethod.GET)) {
      return exchange.wrongMethod("GET");
    }
    return blocking(() -> catalog.file(id))
        .flatMap(
            file -> {
              String name = id.replaceAll("[^A-Za-z0-9._-]", "_");
              exchange
                  .response()
                  .header(
                      HttpHeaderNames.CONTENT_DISPOSITION,
                      "attachment; filename=\"" + name + ".psd\"");
              return exchange.send("application/octet-stream", file);
            });
  }

  private Mono<ServedModel> add(byte[] body) {
    if (body.length > 0 && ModelFile.isBinary(Arrays.copyOf(body, Math.min(body.length, 512)))) {
      return blocking(() -> catalog.upload(body));
    }
    return blocking(() -> TextFile.decode(body))
        .flatMap(text -> models.fit(new Submission(text), step -> {}, null));
  }

  private static String listing(Catalog.Listing listing) {
    return JsonText.object(
        json -> {
          json.writeArrayFieldStart("models");
          for (Map.Entry<String, FitReport> model : listing.reports().entrySet()) {
            json.writeStartObject();
            writeEntry(json, model.getKey(), model.getValue());
            json.writeEndObject();
          }
          json.writeEndArray();
          JsonText.writeStringsField(json, "damaged", listing.damaged());
        });
  }

  private static String entry(String id, FitReport report) {
    return JsonText.object(json -> writeEntry(json, id, report));
  }

  private static void writeEntry(JsonGenerator json, String id, FitReport report)
      throws IOException {
    json.writeStringField("model", id);
    ReportJson.writeField(json, "report", report);
  }

  private static <T> Mono<T> blocking(Supplier<T> work) {
    return Mono.fromSupplier(work).subscribeOn(Schedulers.boundedElastic());
  }
}
