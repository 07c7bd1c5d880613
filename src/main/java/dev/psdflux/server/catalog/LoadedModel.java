package dev.psdflux.server.catalog;

import dev.psdflux.api.Batch;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.mixture.Model;
import dev.psdflux.query.Summaries;
import dev.psdflux.sample.stream.SampleStreams;
import dev.psdflux.target.Density;
import reactor.core.publisher.Flux;

/** A model in the server's memory, whose streams report their use of it to the cache. */
final class LoadedModel implements ModelCache.Resident {
  // Measured: decoded arrays take up to twice the file, and each component has many small objects.
  private static final long BYTES_PER_FILE_BYTE = 3;
  private static final long BYTES_PER_COMPONENT = 1500;

  final ServedModel served;
  final byte[] file;
  private final ModelCache<LoadedModel> cache;
  private final SampleStreams streams;
  private final long fixedBytes;

  /**
   * Loads a model.
   *
   * @param counted false for a model that is never freed, of which only the tables count
   */
  LoadedModel(
      String id, Model fitted, byte[] file, ModelCache<LoadedModel> cache, boolean counted) {
    this.file = file;
    this.cache = cache;
    streams = new SampleStreams(fitted);
    served =
        new ServedModel(
            id,
            fitted.report(),
            streams::columns,
            this::batches,
            new Summaries(fitted, streams, () -> cache.used(this)));
    Density density = fitted.density();
    long bytes =
        BYTES_PER_FILE_BYTE * file.length
            + BYTES_PER_COMPONENT
                * fitted.mixtures().stream().mapToLong(mixture -> mixture.components().size()).sum()
            + (density == null ? 0 : density.dataBytes());
    fixedBytes = counted ? bytes : 0;
  }

  @Override
  public String id() {
    return served.id();
  }

  @Override
  public long fixedBytes() {
    return fixedBytes;
  }

  @Override
  public long cachedBytes() {
    return streams.cachedBytes();
  }

  @Override
  public void release() {
    streams.release();
  }

  private Flux<Batch> batches(SampleOptions options) {
    Flux<Batch> batches = streams.batches(options).doOnNext(batch -> cache.used(this));
    return Flux.using(
        () -> cache.open(this),
        model -> batches,
        model -> {
          cache.used(model);
          cache.close(model);
        });
  }
}
