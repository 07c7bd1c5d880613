package dev.psdflux.server;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.FitProgress;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.fit.Fitter;
import dev.psdflux.io.ModelFile;
import dev.psdflux.io.ProblemLimits;
import dev.psdflux.io.ProblemReader;
import dev.psdflux.io.Values;
import dev.psdflux.sample.Fitted;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Holds the named models for good, and those that clients fitted while they are in recent use. */
final class MemoryModels implements Models {
  static final int MAX_FITTED = 16;

  private static final int ID_BYTES = 16;

  private final Map<String, ServedModel> named = new TreeMap<>();
  private final Map<String, ServedModel> recent = new LinkedHashMap<>(MAX_FITTED, 0.75f, true);

  MemoryModels(Map<String, Fitted> models) {
    models.forEach((name, fitted) -> named.put(name, ServedModel.of(name, fitted)));
  }

  @Override
  public Mono<ServedModel> find(String id) {
    return Mono.fromSupplier(() -> lookUp(id));
  }

  @Override
  public Mono<ServedModel> fit(String text, Consumer<FitProgress> progress) {
    return Mono.fromSupplier(() -> ProblemReader.parse(text, ProblemLimits.DEFAULT))
        .subscribeOn(Schedulers.boundedElastic())
        .flatMap(problem -> Fitter.fit(problem.density(), problem.options().withProgress(progress)))
        .publishOn(Schedulers.boundedElastic())
        .map(this::keep);
  }

  ServedModel keep(Fitted fitted) {
    ServedModel fresh = ServedModel.of(hash(ModelFile.encode(fitted)), fitted);
    synchronized (recent) {
      ServedModel kept = recent.computeIfAbsent(fresh.id(), id -> fresh);
      if (recent.size() > MAX_FITTED) {
        recent.remove(recent.keySet().iterator().next());
      }
      return kept;
    }
  }

  private ServedModel lookUp(String id) {
    ServedModel model;
    synchronized (recent) {
      model = named.getOrDefault(id, recent.get(id));
    }
    if (model == null) {
      String others = named.isEmpty() ? "" : ", or open one of " + named.keySet();
      throw new PsdFluxException(
          ErrorCode.UNKNOWN_MODEL,
          "there is no model " + Values.shown(id) + "; send its problem" + others);
    }
    return model;
  }

  private static String hash(byte[] file) {
    try {
      return HexFormat.of()
          .formatHex(MessageDigest.getInstance("SHA-256").digest(file), 0, ID_BYTES);
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every JVM must offer SHA-256", e);
    }
  }
}
