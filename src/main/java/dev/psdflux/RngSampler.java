package dev.psdflux;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.api.SampleIterator;
import dev.psdflux.api.SampleOptions;
import java.util.Objects;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.sampling.SharedStateObjectSampler;
import org.apache.commons.rng.sampling.distribution.SharedStateContinuousSampler;
import org.jspecify.annotations.Nullable;

/** A model as Commons RNG sees samplers. Like theirs, it is for one thread at a time. */
final class RngSampler implements SharedStateObjectSampler<double[]> {
  private final FittedModel model;
  private final UniformRandomProvider random;
  private final SampleOptions options;
  private @Nullable SampleIterator samples;

  RngSampler(FittedModel model, UniformRandomProvider random, SampleOptions options) {
    if (options.limit().isPresent()) {
      throw new PsdFluxException(
          ErrorCode.BAD_REQUEST, "a sampler never ends, so its options can have no limit");
    }
    model.columns(options); // refuses now what the first sample would
    this.model = model;
    this.random = Objects.requireNonNull(random);
    this.options = options;
  }

  @Override
  public double[] sample() {
    // As in Commons RNG, making a sampler leaves its generator untouched.
    if (samples == null) {
      samples = model.iterator(options.withSeed(random.nextLong()));
    }
    return samples.next();
  }

  @Override
  public RngSampler withUniformRandomProvider(UniformRandomProvider other) {
    return new RngSampler(model, other, options);
  }

  /** The same for a stream of one column. */
  static final class Continuous implements SharedStateContinuousSampler {
    private final RngSampler rows;

    Continuous(RngSampler rows) {
      this.rows = rows;
    }

    @Override
    public double sample() {
      return rows.sample()[0];
    }

    @Override
    public Continuous withUniformRandomProvider(UniformRandomProvider other) {
      return new Continuous(rows.withUniformRandomProvider(other));
    }
  }
}
