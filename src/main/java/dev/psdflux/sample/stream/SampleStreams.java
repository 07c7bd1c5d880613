package dev.psdflux.sample.stream;

import dev.psdflux.api.Batch;
import dev.psdflux.api.ConditionalSampler;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.family.Family;
import dev.psdflux.family.Member;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.mixture.Model;
import dev.psdflux.sample.engine.MixtureSampler;
import dev.psdflux.target.InputValues;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Spliterator;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * The streams of one fitted model. It is thread-safe, and its streams share their tables and
 * scratch space. Every method throws {@code bad-request} at once for options that it cannot serve.
 */
public final class SampleStreams {
  private final Model model;
  private final Backend backend;
  // By the options that decide what a block costs. A record's first hash would slow a start.
  private final Map<List<?>, AtomicReference<Lane>> paces;

  /** Creates the streams, and builds nothing yet. */
  public SampleStreams(Model model) {
    this(model, backendOf(model), new ConcurrentHashMap<>());
  }

  /** Creates streams that share the tables of a sampler of the same components. */
  public SampleStreams(Fitted fitted, MixtureSampler sampler) {
    this(fitted, new FittedBackend(fitted, sampler), new ConcurrentHashMap<>());
  }

  private SampleStreams(Model model, Backend backend, Map<List<?>, AtomicReference<Lane>> paces) {
    this.model = model;
    this.backend = backend;
    this.paces = paces;
  }

  private static Backend backendOf(Model model) {
    if (model instanceof Fitted fitted) {
      return new FittedBackend(fitted, new MixtureSampler(fitted.mixture()));
    }
    return model instanceof Member member
        ? new FamilyBackend(member.family()).at(member.values())
        : new FamilyBackend((Family) model);
  }

  /** Returns how many of the threads that were asked for one stream can use. */
  public static int usefulThreads(int asked) {
    return Math.min(asked, Lane.cores());
  }

  public Model model() {
    return model;
  }

  /**
   * Returns the streams at these values of the inputs, in their order. That costs next to nothing,
   * and they share this one's tables and scratch space.
   */
  public SampleStreams given(double... values) {
    Model member = model.given(values);
    return values.length == 0
        ? this
        : new SampleStreams(member, family().at(values.clone()), paces);
  }

  /** Does the same with values by name. A model without inputs takes an empty map. */
  public SampleStreams given(Map<String, Double> values) {
    return given(InputValues.ordered(model.inputs(), values));
  }

  /**
   * Returns one sample of a family for each row of a table of inputs, up to the options' limit. The
   * first has the options' starting index.
   *
   * @param table the inputs, row by row
   */
  public SampleReader reader(SampleOptions options, double[] table) {
    Backend.Filler filler = family().filler(options, table);
    return new SampleReader(blocks(filler, limitedTo(table, options)));
  }

  /** Returns the options with the limit that a table's rows set. */
  public SampleOptions limitedTo(double[] table, SampleOptions options) {
    long rows = table.length / model.inputs().size();
    return options.withLimit(Math.min(rows, options.limit().orElse(rows)));
  }

  /** Returns a sampler of a family that takes new inputs with each sample. */
  public ConditionalSampler sampler(SampleOptions options) {
    return family().sampler(options);
  }

  /**
   * Returns the normalised log density of the variables; minus infinity where no sample can lie.
   */
  public double[] logDensity(double[][] axes) {
    return backend.logDensity(axes);
  }

  /** Returns the column names: the variables, then any {@code logDensity} and {@code logWeight}. */
  public List<String> columns(SampleOptions options) {
    backend.check(options);
    return columns(backend.variables(), options);
  }

  /** Returns a model's columns, and then those that these options add. */
  public static List<String> columns(List<String> own, SampleOptions options) {
    List<String> names = new ArrayList<>(own);
    if (options.logDensity()) {
      names.add("logDensity");
    }
    if (options.correction() == SampleOptions.Correction.WEIGHT) {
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

  /** Returns the same samples for a Java stream, which may draw its parts on several threads. */
  public Spliterator<double[]> spliterator(SampleOptions options) {
    Blocks blocks = blocks(options);
    return new SampleSpliterator(blocks, blocks.start(), blocks.end(), options.limit().isPresent());
  }

  /** Returns about how much memory {@link #release} would free. */
  public long cachedBytes() {
    return backend.cachedBytes();
  }

  /** Frees the tables and the idle scratch space. Streams go on, and build them again. */
  public void release() {
    backend.release();
  }

  /** Returns how many integrals the paper engine has computed for these streams. */
  long paperIntegrals() {
    return ((FittedBackend) backend).paperIntegrals.sum();
  }

  private FamilyBackend family() {
    if (backend instanceof FamilyBackend family) {
      return family;
    }
    throw new PsdFluxException(ErrorCode.BAD_REQUEST, "the model has no inputs");
  }

  private Blocks blocks(SampleOptions options) {
    return blocks(backend.filler(options), options);
  }

  private Blocks blocks(Backend.Filler filler, SampleOptions options) {
    int columns = backend.variables().size() + Backend.extraColumns(options);
    List<?> cost =
        List.of(
            options.correction(),
            options.engine(),
            options.logDensity(),
            options.rho().isPresent());
    return new Blocks(
        filler,
        options,
        columns,
        paces.computeIfAbsent(cost, first -> new AtomicReference<>(Lane.QUICK)));
  }
}
