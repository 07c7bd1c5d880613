package dev.psdflux.sample.stream;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.psdflux.api.SampleOptions;
import dev.psdflux.io.modelfile.SavedFits;
import dev.psdflux.io.problem.ProblemReader;
import dev.psdflux.io.text.ProblemLimits;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.numeric.Checkpoint;
import dev.psdflux.server.Servers;
import dev.psdflux.target.Density;
import dev.psdflux.target.Form;
import dev.psdflux.target.LambdaDensity;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;

/** Blocks here end when the test says so, and so no assertion depends on speed. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class FairnessTest {
  private static final SampleOptions CORRECTED =
      SampleOptions.ofSeed(3).withLimit(5000).withCorrection(SampleOptions.Correction.WEIGHT);
  private static final int STREAMS = 8 * Lane.cores() + 8;

  private final AtomicBoolean stuck = new AtomicBoolean(true);
  private final AtomicInteger evaluating = new AtomicInteger();
  private final Fitted plain = SavedFits.mixture(null);
  private final Fitted costly =
      new Fitted(
          plain.mixture(),
          plain.bound(),
          plain.report(),
          new LambdaDensity(
              plain.report().variables(),
              plain.mixture().box(),
              Form.LOG_DENSITY,
              this::logDensity,
              null,
              null));

  @Test
  void endlessBlocksHoldUpNoCheapStreamAndStopOnCancel() throws InterruptedException {
    SampleStreams streams = new SampleStreams(costly);
    List<Disposable> running =
        IntStream.range(0, STREAMS).mapToObj(i -> streams.batches(CORRECTED).subscribe()).toList();
    Servers.await(() -> evaluating.get() > 1);
    assertThat(streams.samples(SampleOptions.ofSeed(1).withLimit(100_000)).count().block())
        .isEqualTo(100_000);
    running.forEach(Disposable::dispose);
    Servers.await(() -> evaluating.get() == 0 && !Lane.SLOW.isCrowded());
  }

  @Test
  void aBlockThatWasGivenUpComesOutTheSame() throws InterruptedException {
    SampleStreams streams = new SampleStreams(costly);
    List<CompletableFuture<List<double[]>>> results =
        IntStream.range(0, STREAMS)
            .mapToObj(i -> streams.samples(CORRECTED).collectList().toFuture())
            .toList();
    Servers.await(Lane.SLOW::isCrowded);
    stuck.set(false);
    double[] expected = SavedFits.samples(costly, CORRECTED);
    for (CompletableFuture<List<double[]>> result : results) {
      assertThat(result.join().stream().flatMapToDouble(Arrays::stream).toArray())
          .isEqualTo(expected);
    }
  }

  @Test
  void aFormulaWithDataPassesCheckpoints() {
    Density.Evaluator formula =
        ProblemReader.parse(Servers.SLOW_PROBLEM, ProblemLimits.DEFAULT).density().newEvaluator();
    CompletableFuture<Void> ended =
        CompletableFuture.runAsync(
            () ->
                DrawingThread.supervise(
                    new Attempt(Lane.SLOW, () -> false, () -> true, System::nanoTime),
                    () -> formula.values(new double[][] {{0.5}}, 1, new double[1])),
            Lane.SLOW);
    assertThatThrownBy(ended::join).hasCauseInstanceOf(CancellationException.class);
  }

  @Test
  void releasedTablesAreBuiltAgainTheSame() {
    SampleStreams streams = new SampleStreams(plain);
    Flux<double[]> samples =
        streams.samples(SampleOptions.ofSeed(1).withStart(1 << 20).withLimit(10));
    List<double[]> before = samples.collectList().block();
    long bytes = streams.cachedBytes();
    streams.release();
    assertThat(streams.cachedBytes()).isZero();
    assertThat(samples.collectList().block()).usingRecursiveComparison().isEqualTo(before);
    assertThat(streams.cachedBytes()).isPositive().isEqualTo(bytes);
  }

  private double logDensity(double[] point) {
    evaluating.incrementAndGet();
    try {
      while (stuck.get()) {
        Checkpoint.pass();
      }
    } finally {
      evaluating.decrementAndGet();
    }
    return -point[0] * point[0];
  }
}
