package dev.psdflux.server.catalog;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.FitReport;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.io.modelfile.ModelFile;
import dev.psdflux.io.text.Values;
import dev.psdflux.mixture.Mixture;
import dev.psdflux.mixture.Model;
import dev.psdflux.server.config.ServerConfig;
import dev.psdflux.server.config.ServerLimit;
import dev.psdflux.target.Density;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The server's models: named ones, a cache of recent ones, and the store. Every method blocks. */
public final class Catalog {
  private static final Logger LOG = LoggerFactory.getLogger("dev.psdflux.server");

  private final ServerConfig config;
  private final @Nullable ModelStore store;
  private final Map<String, LoadedModel> named = new TreeMap<>();
  private final ModelCache<LoadedModel> cache;
  private Map<String, Inspection> inspections = Map.of();

  /** What a stored file held when it was last read; no report if it was damaged. */
  private record Inspection(String version, @Nullable FitReport report) {}

  /** The reports of the usable models by id, and the ids of the damaged files. */
  public record Listing(Map<String, FitReport> reports, List<String> damaged) {}

  public Catalog(ServerConfig config, Map<String, Model> models) {
    this.config = config;
    store =
        config
            .store()
            .map(path -> new ModelStore(path, config.limit(ServerLimit.STORE_BYTES)))
            .orElse(null);
    cache =
        new ModelCache<>(
            config.limit(ServerLimit.CACHE_BYTES), config.limit(ServerLimit.CACHED_MODELS));
    models.forEach(
        (name, fitted) -> {
          byte[] file = ModelFile.encode(fitted);
          named.put(
              name, cache.open(new LoadedModel(name, ModelFile.decode(file), file, cache, false)));
        });
  }

  /** Returns about how much memory the cached models and all tables take. */
  public long cachedBytes() {
    return cache.bytes();
  }

  /** Returns a model if it is in memory. That is quick, unlike reading it from the store. */
  Optional<ServedModel> findIfLoaded(String id) {
    return loaded(id).map(model -> model.served);
  }

  Optional<ServedModel> findIfPresent(String id) {
    return lookUp(id).map(model -> model.served);
  }

  public ServedModel find(String id) {
    return findIfPresent(id).orElseThrow(() -> unknown(id));
  }

  public byte[] file(String id) {
    return lookUp(id).orElseThrow(() -> unknown(id)).file;
  }

  /** Keeps a model that this server fitted. It is on the disk before this returns. */
  public ServedModel keep(Model fitted) {
    byte[] file = ModelFile.encode(fitted);
    return keep(load(ModelStore.idOf(file), file));
  }

  /** Checks a file from a client against the limits, and keeps it. No tables are built before. */
  public ServedModel upload(byte[] file) {
    Model fitted = ModelFile.decode(file, config.problemLimits());
    require(fitted.box().dimension(), "variables", ServerLimit.DIMENSION);
    List<Mixture> mixtures = fitted.mixtures();
    require(pooled(mixtures, Mixture::centers), "centers", ServerLimit.CENTERS);
    require(
        pooled(
            mixtures,
            mixture -> mixture.components().stream().mapToLong(part -> part.model().rank()).sum()),
        "roots",
        ServerLimit.CENTERS);
    Density density = fitted.density();
    if (density != null) {
      density.newEvaluator(); // parses its problem now, so that a bad one never reaches the store
    }
    return keep(new LoadedModel(ModelStore.idOf(file), fitted, file, cache, true));
  }

  public void delete(String id) {
    if (named.containsKey(id)) {
      throw new PsdFluxException(
          ErrorCode.BAD_REQUEST,
          Values.shown(id) + " was named on the command line, and cannot be deleted");
    }
    boolean stored = store != null && store.delete(id);
    if (!cache.remove(id) && !stored) {
      throw unknown(id);
    }
  }

  public synchronized Listing list() {
    Map<String, FitReport> reports = new LinkedHashMap<>();
    named.forEach((name, model) -> reports.put(name, model.served.report()));
    if (store == null) {
      cache.models().forEach(model -> reports.put(model.id(), model.served.report()));
      return new Listing(reports, List.of());
    }
    Map<String, Inspection> fresh = new HashMap<>();
    List<String> damaged = new ArrayList<>();
    for (String id : store.ids()) {
      Inspection known = inspections.get(id);
      Inspection now =
          known != null && known.version().equals(store.version(id)) ? known : inspect(store, id);
      fresh.put(id, now);
      FitReport report = now.report();
      if (report != null) {
        reports.put(id, report);
      } else if (store.has(id)) {
        damaged.add(id);
      }
    }
    inspections = fresh;
    return new Listing(reports, damaged);
  }

  private static Inspection inspect(ModelStore store, String id) {
    String version = store.version(id);
    try {
      return new Inspection(
          version, store.read(id).map(file -> ModelFile.decode(file).report()).orElse(null));
    } catch (PsdFluxException damage) {
      LOG.warn("skipping {}.psd in the store: {}", id, damage.getMessage());
      return new Inspection(version, null);
    }
  }

  private Optional<LoadedModel> loaded(String id) {
    // A replica may have deleted the model since it was cached.
    return Optional.ofNullable(named.get(id))
        .or(() -> cache.find(id).filter(model -> store == null || store.has(id)));
  }

  private Optional<LoadedModel> lookUp(String id) {
    return loaded(id)
        .or(
            () ->
                store == null
                    ? Optional.empty()
                    : store.read(id).map(file -> cache.add(load(id, file))));
  }

  private ServedModel keep(LoadedModel model) {
    if (store != null) {
      store.write(model.id(), model.file);
    }
    return cache.add(model).served;
  }

  // Serving what the file holds cuts every tie to the client or program that gave the density.
  private LoadedModel load(String id, byte[] file) {
    Model fitted = ModelFile.decode(file);
    Density density = fitted.density();
    try {
      if (density != null) {
        density.newEvaluator(); // parses its data now, so that they are counted
      }
    } catch (PsdFluxException unreadable) {
      LOG.warn("model {} has no corrected streams: {}", id, unreadable.getMessage());
    }
    return new LoadedModel(id, fitted, file, cache, true);
  }

  /**
   * Returns the size of one mixture that costs as much as these, since tables grow as its square.
   */
  private static long pooled(List<Mixture> mixtures, ToLongFunction<Mixture> size) {
    double squares = mixtures.stream().mapToLong(size).mapToDouble(n -> (double) n * n).sum();
    return Math.round(Math.sqrt(squares));
  }

  private void require(long count, String what, ServerLimit limit) {
    if (count > config.limit(limit)) {
      throw new PsdFluxException(
          ErrorCode.TOO_LARGE,
          "the model has "
              + count
              + " "
              + what
              + ", past this server's limit of "
              + config.limit(limit));
    }
  }

  private PsdFluxException unknown(String id) {
    String others = named.isEmpty() ? "" : ", or open one of " + named.keySet();
    return new PsdFluxException(
        ErrorCode.UNKNOWN_MODEL,
        "there is no model " + Values.shown(id) + "; send its problem" + others);
  }
}
