package dev.psdflux.server.catalog;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.FitReport;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.io.modelfile.ModelFile;
import dev.psdflux.io.text.Values;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.sample.stream.SampleStreams;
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
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The server's models: named ones, a cache of recent ones, and the store. Every method blocks. */
public final class Catalog {
  private static final Logger LOG = LoggerFactory.getLogger("dev.psdflux.server");

  private final ServerConfig config;
  private final @Nullable ModelStore store;
  private final Map<String, Held> named = new TreeMap<>();
  private final Map<String, Held> recent = new LinkedHashMap<>(16, 0.75f, true);
  private Map<String, Inspection> inspections = Map.of();

  private record Held(ServedModel served, byte[] file) {}

  /** What a stored file held when it was last read; no report if it was damaged. */
  private record Inspection(String version, @Nullable FitReport report) {}

  /** The reports of the usable models by id, and the ids of the damaged files. */
  public record Listing(Map<String, FitReport> reports, List<String> damaged) {}

  public Catalog(ServerConfig config, Map<String, Fitted> models) {
    this.config = config;
    store =
        config
            .store()
            .map(path -> new ModelStore(path, config.limit(ServerLimit.STORE_BYTES)))
            .orElse(null);
    models.forEach((name, fitted) -> named.put(name, hold(name, ModelFile.encode(fitted))));
  }

  Optional<ServedModel> findIfPresent(String id) {
    return lookUp(id).map(Held::served);
  }

  public ServedModel find(String id) {
    return findIfPresent(id).orElseThrow(() -> unknown(id));
  }

  public byte[] file(String id) {
    return lookUp(id).orElseThrow(() -> unknown(id)).file();
  }

  /** Keeps a model that this server fitted. It is on the disk before this returns. */
  public ServedModel keep(Fitted fitted) {
    byte[] file = ModelFile.encode(fitted);
    return keep(hold(ModelStore.idOf(file), file));
  }

  /** Checks a file from a client against the limits, and keeps it. No tables are built before. */
  public ServedModel upload(byte[] file) {
    Fitted fitted = ModelFile.decode(file, config.problemLimits());
    require(fitted.mixture().dimension(), "variables", ServerLimit.DIMENSION);
    require(fitted.mixture().centers(), "centers", ServerLimit.CENTERS);
    require(
        fitted.mixture().components().stream().mapToLong(part -> part.model().rank()).sum(),
        "roots",
        ServerLimit.CENTERS);
    Density density = fitted.density();
    if (density != null) {
      density.newEvaluator(); // parses its problem now, so that a bad one never reaches the store
    }
    String id = ModelStore.idOf(file);
    return keep(hold(id, fitted, file));
  }

  public void delete(String id) {
    if (named.containsKey(id)) {
      throw new PsdFluxException(
          ErrorCode.BAD_REQUEST,
          Values.shown(id) + " was named on the command line, and cannot be deleted");
    }
    boolean stored = store != null && store.delete(id);
    synchronized (recent) {
      if (recent.remove(id) == null && !stored) {
        throw unknown(id);
      }
    }
  }

  public synchronized Listing list() {
    Map<String, FitReport> reports = new LinkedHashMap<>();
    named.forEach((name, held) -> reports.put(name, held.served().report()));
    if (store == null) {
      synchronized (recent) {
        new TreeMap<>(recent).forEach((id, held) -> reports.put(id, held.served().report()));
      }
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

  private Optional<Held> lookUp(String id) {
    if (named.containsKey(id)) {
      return Optional.of(named.get(id));
    }
    Held cached;
    synchronized (recent) {
      cached = recent.get(id);
    }
    // A replica may have deleted the model since it was cached.
    if (store == null || (cached != null && store.has(id))) {
      return Optional.ofNullable(cached);
    }
    return store.read(id).map(file -> cache(hold(id, file)));
  }

  private ServedModel keep(Held held) {
    if (store != null) {
      store.write(held.served().id(), held.file());
    }
    return cache(held).served();
  }

  private Held cache(Held fresh) {
    synchronized (recent) {
      Held kept = recent.computeIfAbsent(fresh.served().id(), id -> fresh);
      if (recent.size() > config.limit(ServerLimit.CACHED_MODELS)) {
        recent.remove(recent.keySet().iterator().next());
      }
      return kept;
    }
  }

  // Serving what the file holds cuts every tie to the client or program that gave the density.
  private static Held hold(String id, byte[] file) {
    return hold(id, ModelFile.decode(file), file);
  }

  private static Held hold(String id, Fitted fitted, byte[] file) {
    return new Held(ServedModel.of(id, fitted, new SampleStreams(fitted)), file);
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
