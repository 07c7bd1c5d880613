package dev.psdflux.bench;

import dev.psdflux.api.Box;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.numeric.IndexedRandom;
import dev.psdflux.sample.stream.SampleReader;
import dev.psdflux.sample.stream.SampleStreams;
import dev.psdflux.testing.Models;
import java.util.concurrent.TimeUnit;
import org.apache.commons.rng.sampling.distribution.ZigguratSampler;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;
import org.openjdk.jmh.infra.Blackhole;

/** The time of one sample from a 2-D model with 64 centers, beside two normal variates. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
@Fork(1)
@Warmup(iterations = 3, time = 1)
@Measurement(iterations = 15, time = 1)
public class SamplingBenchmark {
  private static final int ROWS = 4096;
  private static final int PAPER_ROWS = 32;
  private static final int STREAM_ROWS = 1 << 20;

  // Far enough into the stream for its full tables.
  private final SampleOptions options = SampleOptions.ofSeed(1).withStart(1 << 30);
  private final SampleStreams streams =
      new SampleStreams(Models.fitted(Models.ring(), Box.cube(2, -4, 4)));
  private final SampleReader fast = streams.reader(options);
  private final SampleReader paper = streams.reader(options.withEngine(SampleOptions.Engine.PAPER));
  private final ZigguratSampler.NormalizedGaussian normal =
      ZigguratSampler.NormalizedGaussian.of(IndexedRandom.of(1, 0));
  private final double[] out = new double[2 * ROWS];

  @Benchmark
  @OperationsPerInvocation(ROWS)
  public double[] zigguratNormals() {
    for (int i = 0; i < out.length; i++) {
      out[i] = normal.sample();
    }
    return out;
  }

  @Benchmark
  @OperationsPerInvocation(ROWS)
  public double[] fastEngine() {
    fast.read(out, 0, ROWS);
    return out;
  }

  @Benchmark
  @OperationsPerInvocation(PAPER_ROWS)
  public double[] paperEngine() {
    paper.read(out, 0, PAPER_ROWS);
    return out;
  }

  @Benchmark
  @OperationsPerInvocation(STREAM_ROWS)
  public Object batchesOnOneThread() {
    return streams.batches(options.withLimit(STREAM_ROWS)).blockLast();
  }

  @Benchmark
  @OperationsPerInvocation(STREAM_ROWS)
  public Object batchesOnTwoThreads() {
    return streams.batches(options.withLimit(STREAM_ROWS).withThreads(2)).blockLast();
  }

  @Benchmark
  @OperationsPerInvocation(STREAM_ROWS)
  public Object singleSamples(Blackhole sink) {
    return streams.samples(options.withLimit(STREAM_ROWS)).doOnNext(sink::consume).blockLast();
  }
}
