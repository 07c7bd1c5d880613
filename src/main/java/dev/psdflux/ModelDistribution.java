package dev.psdflux;

import dev.psdflux.api.SampleIterator;
import dev.psdflux.api.SampleOptions;
import java.util.stream.Stream;
import org.apache.commons.math3.distribution.MultivariateRealDistribution;
import org.apache.commons.math3.exception.NotStrictlyPositiveException;

/** A model as Commons Math sees distributions. Like theirs, it is for one thread at a time. */
final class ModelDistribution implements MultivariateRealDistribution {
  private final FittedModel model;
  private SampleIterator samples;

  ModelDistribution(FittedModel model, long seed) {
    this.model = model;
    samples = model.iterator(SampleOptions.ofSeed(seed));
  }

  @Override
  public double density(double[] point) {
    return Math.exp(model.logDensity(point));
  }

  @Override
  public void reseedRandomGenerator(long seed) {
    samples = model.iterator(SampleOptions.ofSeed(seed));
  }

  @Override
  public int getDimension() {
    return model.report().variables().size();
  }

  @Override
  public double[] sample() {
    return samples.next();
  }

  @Override
  public double[][] sample(int count) {
    if (count <= 0) {
      throw new NotStrictlyPositiveException(count);
    }
    return Stream.generate(this::sample).limit(count).toArray(double[][]::new);
  }
}
