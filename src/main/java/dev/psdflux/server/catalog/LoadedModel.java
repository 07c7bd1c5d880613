package dev.psdflux.server.catalog;

import dev.psdflux.api.Batch;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.family.Family;
import dev.psdflux.mixture.Model;
import dev.psdflux.query.Summaries;
import dev.psdflux.sample.stream.SampleStreams;
import dev.psdflux.target.Density;
import java.util.Optional;
import reactor.core.publisher.Flux;

/** A model in the server's memory, whose streams report their use of it to the cache. */
final class LoadedModel implements ModelCache.Resident {
  // Measured: decoded arrays take up to twice the file, and each component has many small objects.
  private static final long BYTES_PER_FILE_BYTE = 3;
  private static final long BYTES_PER_COMPONENT = 1500;

  private static final int FIRST_ROWS = 16;
  private static final int GROWTH = 32;
  private static final int MOST_SHORT_ROWS = 512;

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
    served = serve(id, streams);
    Density density = fitted.density();
    long bytes =
        BYTES_PER_FILE_BYTE * file.length
            + BYTES_PER_COMPONENT
                * fitted.mixtures().stream().mapToLong(mixture -> mixture.components().size()).sum()
            + (density == null ? 0 : density.dataBytes())
            + (fitted instanceof Family family ? FamilyBytes.of(family) : 0);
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

  private ServedModel serve(String id, SampleStreams view) {
    return new ServedModel(
        id,
        view.model().report(),
        view::columns,
        options -> tracked(view.batches(options)),
        new Summaries(view.model(), view, () -> cache.used(this)),
        () -> Optional.ofNullable(view.model().density()),
        values -> serve(id, view.given(values)),
        (values, options) -> tracked(growing(view.given(values), options, FIRST_ROWS)));
  }

  /** Starts with short batches, so that new values show at once, and cost little if more follow. */
  private static Flux<Batch> growing(SampleStreams member, SampleOptions options, int rows) {
    long left = Math.min(options.limit().orElse(Long.MAX_VALUE), Long.MAX_VALUE - options.start());
    if (rows > MOST_SHORT_ROWS || left <= rows) {
      return member.batches(options);
    }
    SampleOptions rest = Remainder.of(options, options.start() + rows);
    return member
        .batches(options.withLimit(rows))
        .concatWith(Flux.defer(() -> growing(member, rest, GROWTH * rows)));
  }

  private Flux<Batch> tracked(Flux<Batch> stream) {
    Flux<Batch> batches = stream.doOnNext(batch -> cache.used(this));
    return Flux.using(
        () -> cache.open(this),
        model -> batches,
        model -> {
          cache.used(model);
          cache.close(model);
        });
  }
}
