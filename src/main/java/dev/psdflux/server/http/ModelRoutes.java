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
import dev.psdflux.server.protocol.MessageParser;
import dev.psdflux.server.quota.Quota;
import dev.psdflux.server.quota.Usage;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpMethod;
import java.io.IOException;
import java.util.Map;
import reactor.core.publisher.Mono;

/** The routes that list, add, describe, download and remove models. */
public record ModelRoutes(ServerConfig config, Catalog catalog, Models models, Usage usage) {
  private static final Bulkhead LISTINGS = new Bulkhead("listings", 1);
  private static final Bulkhead FILES = new Bulkhead("files", 2);
  // One at a time, since a decoded model is several times the size of its file.
  private static final Bulkhead UPLOADS = new Bulkhead("uploads", 1);
  private static final int SNIFFED_BYTES = 512;

  Mono<Void> collection(Exchange exchange) {
    if (exchange.is(HttpMethod.POST)) {
      return Mono.using(
              usage.inboundBytes::share,
              share ->
                  RequestBody.read(exchange, config.limit(ServerLimit.MESSAGE_BYTES), share)
                      .flatMap(body -> add(body, share::dispose)),
              Quota.Share::dispose)
          .flatMap(model -> exchange.send(Exchange.JSON, entry(model.id(), model.report())));
    }
    return LISTINGS
        .run(() -> listing(catalog.list()))
        .flatMap(text -> exchange.send(Exchange.JSON, text));
  }

  Mono<Void> model(Exchange exchange, String id, Query query) {
    boolean whole = query.given().isEmpty();
    if (exchange.is(HttpMethod.DELETE)) {
      if (!whole) {
        throw MessageParser.wrong("a family is removed as a whole; leave out given");
      }
      return FILES
          .run(
              () -> {
                catalog.delete(id);
                return id;
              })
          .flatMap(deleted -> exchange.response().status(204).send());
    }
    return models
        .find(id)
        .flatMap(model -> whole ? Mono.just(model) : query.member(model))
        .flatMap(model -> exchange.send(Exchange.JSON, entry(id, model.report())));
  }

  Mono<Void> file(Exchange exchange, String id) {
    return FILES
        .run(() -> catalog.file(id))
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

  /** Adds a model, and runs {@code parsed} as soon as the body is no longer needed. */
  private Mono<ServedModel> add(RequestBody body, Runnable parsed) {
    byte[] start = body.start(SNIFFED_BYTES);
    if (start.length > 0 && ModelFile.isBinary(start)) {
      return UPLOADS.run(() -> catalog.upload(body.take()));
    }
    return FILES
        .run(() -> new Submission(TextFile.decode(body.take())))
        .flatMap(
            problem -> {
              problem.whenRead().subscribe(null, null, parsed);
              return models.fit(problem, step -> {}, null);
            });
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
}
