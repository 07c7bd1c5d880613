package dev.psdflux.sample.stream;

import dev.psdflux.api.Batch;
import dev.psdflux.api.Box;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.testing.Models;
import org.reactivestreams.Publisher;
import org.reactivestreams.tck.PublisherVerification;
import org.reactivestreams.tck.TestEnvironment;

/** The Reactive Streams TCK. Only the waits for something not to happen are short. */
public class BatchesTckTest extends PublisherVerification<Batch> {
  private static final Fitted FITTED = Models.fitted(Models.normal(1), Box.unbounded(1));

  public BatchesTckTest() {
    super(new TestEnvironment(10_000, 40, 20), 1000);
  }

  @Override
  public Publisher<Batch> createPublisher(long elements) {
    SampleOptions options = SampleOptions.ofSeed(1).withThreads(2);
    return new SampleStreams(FITTED)
        .batches(options.withLimit(elements * ModelBlocks.fastRows(FITTED)));
  }

  // A stream computes nothing before a request, so it cannot fail on subscription.
  @Override
  public Publisher<Batch> createFailedPublisher() {
    return null;
  }
}
