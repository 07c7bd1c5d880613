package dev.psdflux.sample.stream;

import dev.psdflux.api.Batch;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.mixture.DefensiveMixture;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.numeric.Lazy;
import dev.psdflux.sample.engine.MixtureSampler;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Supplier;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * The streams of one fitted model. It is thread-safe, and its streams share their tables and
 * scratch space. Every method throws {@code bad-request} at once for options that it cannot serve.
 */
public final class SampleStreams {
  private final Fitted fitted;
  private final MixtureSampler sampler;
  private final WorkspacePool workspaces = new WorkspacePool(this::newWorkspace);
  private final Map<Cost, AtomicReference<Lane>> paces = new ConcurrentHashMap<>();
  private final Supplier<Refusal> refusal;
  private final Supplier<DefensiveMixture> tails;
  private final LongAdder paperIntegrals = new LongAdder();

  /** The options that decide what a block costs. */
  private record Cost(
      SampleOptions.Correction correction,
      SampleOptions.Engine engine,
      boolean logDensity,
      boolean cells) {}

  /** Creates the streams, and builds nothing yet. */
  public SampleStreams(Fitted fitted) {
    this(fitted, new MixtureSampler(fitted.mixture()));
  }

  /** Creates streams that share the tables of a sampler of the same components. */
  public SampleStreams(Fitted fitted, MixtureSampler sampler) {
    this.fitted = fitted;
    this.sampler = sampler;
    refusal = new Lazy<>(() -> new Refusal(fitted));
    tails = new Lazy<>(() -> DefensiveMixture.tailsOf(fitted.mixture()));
  }

  /** Returns the column names: the variables, then any {@code logDensity} and {@code logWeight}. */
  public List<String> columns(SampleOptions options) {
    int count = blocks(options).columns();
    List<String> names = new ArrayList<>(fitted.report().variables());
    if (options.logDensity()) {
      names.add("logDensity");
    }
    if (names.size() < count) {
      names.add("logWeight");
    }
    return List.copyOf(names);
  }

  /**
   * Returns the samples, a block at a time. Nothing is drawn before the first request, and a cancel
   * abandons the blocks in hand. Signals arrive on shared threads, which must not be blocked.
   */
  public Flux<Batch> batches(SampleOptions options) {
    Blocks blocks = blocks(options);
    return Flux.create(sink -> BlockPump.feed(blocks, options.threads(), sink));
  }

  /** Returns the same samples one by one, each in an array that the receiver owns. */
  public Flux<double[]> samples(SampleOptions options) {
    Flux<Batch> batches = batches(options);
    return Flux.defer(
        () -> {
          // The fast flattening operator prefetches, so it meets the batches only at the first
          // request.
          CompletableFuture<Boolean> demanded = new CompletableFuture<>();
          return batches
              .delaySubscription(
                  options.limit().orElse(1) == 0 ? Mono.empty() : Mono.fromFuture(demanded))
              .concatMapIterable(RowBatch::rowsOf, 1)
              .doOnRequest(
                  count -> {
                    if (!demanded.isDone()) {
                      demanded.complete(true);
                    }
                  });
        });
  }

  /** Returns a reader of the same samples, which draws on its caller's thread. */
  public SampleReader reader(SampleOptions options) {
    return new SampleReader(blocks(options));
  }

  /** Returns about how much memory {@link #release} would free. */
  public long cachedBytes() {
    return sampler.tableBytes() + workspaces.bytes();
  }

  /** Frees the tables and the idle scratch space. Streams go on, and build them again. */
  public void release() {
    sampler.dropTables();
    workspaces.clear();
  }

  /** Returns how many integrals the paper engine has computed for these streams. */
  long paperIntegrals() {
    return paperIntegrals.sum();
  }

  private Blocks blocks(SampleOptions options) {
    int columns =
        fitted.report().variables().size()
            + (options.logDensity() ? 1 : 0)
            + (options.correction() == SampleOptions.Correction.WEIGHT ? 1 : 0);
    Cost cost =
        new Cost(
            options.correction(),
            options.engine(),
            options.logDensity(),
            options.rho().isPresent());
    return new Blocks(
        source(options),
        options,
        columns,
        workspaces,
        paces.computeIfAbsent(cost, first -> new AtomicReference<>(Lane.QUICK)));
  }

  private BlockSource source(SampleOptions options) {
    BlockSource points = points(options);
    return fitted
        .outputs()
        .<BlockSource>map(outputs -> new OutputBlocks(points, outputs, options))
        .orElse(points);
  }

  private BlockSource points(SampleOptions options) {
    if (options.correction() != SampleOptions.Correction.NONE) {
      return new CorrectedBlocks(fitted, sampler, refusal.get(), tails.get(), options);
    }
    return new ModelBlocks(fitted, sampler, refusal.get(), options, paperIntegrals);
  }

  private Workspace newWorkspace() {
    return new Workspace(sampler, fitted, ModelBlocks.fastRows(fitted));
  }
}
