package dev.psdflux.api;

import java.util.ArrayList;
import java.util.List;
import java.util.OptionalDouble;
import java.util.OptionalLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Immutable settings of a stream. Each {@code with} method returns a changed copy.
 *
 * <p>Sample i never depends on the start, the limit, the threads or the pattern of demand.
 */
public final class SampleOptions {
  /** Which algorithm draws from the model. */
  public enum Engine {
    /** Exact draws by rejection under rigorous envelopes. */
    FAST,
    /** The paper's Algorithm 1, with one exact integral per split. */
    PAPER
  }

  /** How the true density removes the model's error. */
  public enum Correction {
    /** It does not: samples follow the model. */
    NONE,
    /** By rejection. */
    REJECT,
    /** By a last column, {@code logWeight}. */
    WEIGHT
  }

  private long seed;
  private long start;
  private OptionalLong limit = OptionalLong.empty();
  private int threads = 1;
  private Engine engine = Engine.FAST;
  private OptionalDouble rho = OptionalDouble.empty();
  private boolean logDensity;
  private Correction correction = Correction.NONE;
  private Consumer<String> warnings = Warnings.LOG;

  private SampleOptions() {}

  /** Returns the settings of the endless, uncorrected stream with this seed. */
  public static SampleOptions ofSeed(long seed) {
    return new SampleOptions().change(copy -> copy.seed = seed);
  }

  /** Sets the seed. */
  public SampleOptions withSeed(long value) {
    return change(copy -> copy.seed = value);
  }

  /** Sets the index of the first sample. It takes constant time to get there. */
  public SampleOptions withStart(long index) {
    require(index >= 0, "start", "0 or more", index);
    return change(copy -> copy.start = index);
  }

  /** Ends the stream after this many samples. */
  public SampleOptions withLimit(long count) {
    require(count >= 0, "the number of samples", "0 or more", count);
    return change(copy -> copy.limit = OptionalLong.of(count));
  }

  /** Sets the most blocks drawn at once. The default is 1. */
  public SampleOptions withThreads(int value) {
    require(value > 0, "threads", "positive", value);
    return change(copy -> copy.threads = value);
  }

  /** Sets the engine. */
  public SampleOptions withEngine(Engine value) {
    return change(copy -> copy.engine = value);
  }

  /** Draws from the paper's piecewise-constant distribution with cells at most this wide. */
  public SampleOptions withRho(double width) {
    require(width > 0 && Double.isFinite(width), "rho", "positive and finite", width);
    return change(copy -> copy.rho = OptionalDouble.of(width));
  }

  /** Adds a column after the variables: the normalised log density being drawn from. */
  public SampleOptions withLogDensity(boolean wanted) {
    return change(copy -> copy.logDensity = wanted);
  }

  /** Sets the correction. */
  public SampleOptions withCorrection(Correction value) {
    return change(copy -> copy.correction = value);
  }

  /** Sets who hears of trouble that does not end the stream. By default it is logged. */
  public SampleOptions withWarnings(Consumer<String> listener) {
    return change(copy -> copy.warnings = listener);
  }

  /** Returns the seed. */
  public long seed() {
    return seed;
  }

  /** Returns the index of the first sample. */
  public long start() {
    return start;
  }

  /** Returns the number of samples, unless the stream is endless. */
  public OptionalLong limit() {
    return limit;
  }

  /** Returns the most blocks drawn at once. */
  public int threads() {
    return threads;
  }

  /** Returns the engine. */
  public Engine engine() {
    return engine;
  }

  /** Returns the cell width, if one was set. */
  public OptionalDouble rho() {
    return rho;
  }

  /** Returns whether samples carry their log density. */
  public boolean logDensity() {
    return logDensity;
  }

  /** Returns the correction. */
  public Correction correction() {
    return correction;
  }

  /** Returns the listener for warnings. */
  public Consumer<String> warnings() {
    return warnings;
  }

  /** Returns whether all settings are equal. A listener equals only itself. */
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof SampleOptions options
        && settings().equals(options.settings())
        && warnings.equals(options.warnings);
  }

  @Override
  public int hashCode() {
    return settings().hashCode();
  }

  @Override
  public String toString() {
    return "SampleOptions" + settings();
  }

  private List<String> settings() {
    List<String> settings = new ArrayList<>();
    settings.add("seed=" + seed);
    settings.add("start=" + start);
    settings.add("threads=" + threads);
    settings.add("engine=" + engine);
    settings.add("logDensity=" + logDensity);
    settings.add("correction=" + correction);
    limit.ifPresent(value -> settings.add("limit=" + value));
    rho.ifPresent(value -> settings.add("rho=" + value));
    return settings;
  }

  private SampleOptions change(Consumer<SampleOptions> edit) {
    SampleOptions copy = new SampleOptions();
    copy.seed = seed;
    copy.start = start;
    copy.limit = limit;
    copy.threads = threads;
    copy.engine = engine;
    copy.rho = rho;
    copy.logDensity = logDensity;
    copy.correction = correction;
    copy.warnings = warnings;
    edit.accept(copy);
    return copy;
  }

  private static void require(boolean holds, String name, String rule, Object value) {
    if (!holds) {
      throw new PsdFluxException(
          ErrorCode.BAD_REQUEST, name + " must be " + rule + ", but is " + value);
    }
  }
}
