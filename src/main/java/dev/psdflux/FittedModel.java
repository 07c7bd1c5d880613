package dev.psdflux;

import dev.psdflux.api.Batch;
import dev.psdflux.api.FitReport;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.io.ModelFile;
import dev.psdflux.sample.Fitted;
import dev.psdflux.sample.SampleStreams;
import java.nio.file.Path;
import java.util.List;
import reactor.core.publisher.Flux;

/**
 * An immutable, thread-safe model of a density, and the source of its samples.
 *
 * <p>Each {@code Flux} gives every subscriber the same independent samples. Nothing is drawn before
 * the first request, at most a few blocks are drawn ahead of demand, and cancelling stops the work.
 * Samples are computed and signalled on shared threads, which a subscriber must not block.
 */
public final class FittedModel {
  private final Fitted fitted;
  private final SampleStreams streams;

  FittedModel(Fitted fitted) {
    this.fitted = fitted;
    streams = new SampleStreams(fitted);
  }

  /** Reads a model file. This blocks. */
  public static FittedModel load(Path file) {
    return new FittedModel(ModelFile.read(file));
  }

  /** Reads the contents of a model file. */
  public static FittedModel fromBytes(byte[] bytes) {
    return new FittedModel(ModelFile.decode(bytes));
  }

  /**
   * Writes a model file, atomically. This blocks. A file holds a formula and its data but never
   * code, so a saved model of a lambda has no corrected streams, and one with a constraint is
   * refused.
   */
  public void save(Path file) {
    ModelFile.write(fitted, file);
  }

  /** Returns what {@link #save} would write. */
  public byte[] toBytes() {
    return ModelFile.encode(fitted);
  }

  /** Returns how good the model is. */
  public FitReport report() {
    return fitted.report();
  }

  /** Returns the names of the numbers in each sample of such a stream. */
  public List<String> columns(SampleOptions options) {
    return streams.columns(options);
  }

  /** Returns the endless stream with this seed. The receiver owns each array. */
  public Flux<double[]> samples(long seed) {
    return samples(SampleOptions.ofSeed(seed));
  }

  /** Returns a stream of single samples. Options that cannot be served are refused at once. */
  public Flux<double[]> samples(SampleOptions options) {
    return streams.samples(options);
  }

  /** Returns the same samples as {@link #samples(long)} in batches, which is faster. */
  public Flux<Batch> batches(long seed) {
    return batches(SampleOptions.ofSeed(seed));
  }

  /** Returns a stream of batches. Options that cannot be served are refused at once. */
  public Flux<Batch> batches(SampleOptions options) {
    return streams.batches(options);
  }
}
