package dev.psdflux.flink;

import static org.assertj.core.api.Assertions.assertThat;

import dev.psdflux.FittedModel;
import dev.psdflux.PsdFlux;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.io.modelfile.ModelFile;
import dev.psdflux.io.modelfile.SavedFits;
import dev.psdflux.stan.StanPrograms;
import dev.psdflux.testing.ChildJvm;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.LongStream;
import org.apache.flink.api.common.eventtime.WatermarkStrategy;
import org.apache.flink.api.common.functions.RichMapFunction;
import org.apache.flink.api.common.state.CheckpointListener;
import org.apache.flink.api.connector.source.Source;
import org.apache.flink.api.java.tuple.Tuple2;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.streaming.api.datastream.DataStream;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Runs jobs on Flink's MiniCluster, whose collecting sink is exactly-once. */
@Timeout(180)
class PsdFluxSourceTest {
  private static final int START = 1000;
  private static final int COUNT = 40_000;
  private static final SampleOptions OPTIONS =
      SampleOptions.ofSeed(9).withStart(START).withLimit(COUNT);
  private static final AtomicInteger PASSED = new AtomicInteger();
  private static final AtomicInteger FAILURES = new AtomicInteger();
  private static final AtomicInteger PASSED_AFTER_RESTORE = new AtomicInteger();

  private static FittedModel model;
  private static double[] fromCommandLine;

  @BeforeAll
  static void sampleByCommandLine(@TempDir Path folder) throws IOException {
    Path file = folder.resolve("m.psd");
    ModelFile.write(SavedFits.mixture(null), file);
    model = FittedModel.load(file);
    Process command =
        ChildJvm.psdflux(
                List.of(),
                "sample",
                file.toString(),
                "--seed=9",
                "--start=" + START,
                "-n=" + COUNT,
                "--format=f64")
            .start();
    fromCommandLine = SavedFits.doubles(command.getInputStream().readAllBytes(), 0);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 4})
  void anyParallelismGivesTheCommandLinesSamples(int parallelism) throws Exception {
    assertWhole(source(parallelism, Map.of()));
  }

  @Test
  void aStanProgramKeepsItsColumnsAndItsDraws() throws Exception {
    FittedModel coin =
        PsdFlux.fitText("stan: |\n" + StanPrograms.COIN.indent(2) + "data: {n: 10, k: 3}").block();
    SampleOptions options = OPTIONS.withLimit(5000).withCorrection(SampleOptions.Correction.REJECT);
    List<Tuple2<Long, double[]>> records =
        source(PsdFluxSource.of(coin, options), 2, Map.of()).executeAndCollect(COUNT);
    assertThat(
            records.stream()
                .sorted(Comparator.comparing(record -> record.f0))
                .map(record -> record.f1)
                .toArray(double[][]::new))
        .isEqualTo(coin.stream(options).toArray(double[][]::new));
  }

  @Test
  void aRestoreLosesAndRepeatsNothing() throws Exception {
    assertWhole(
        source(
                2,
                Map.of(
                    "execution.checkpointing.interval",
                    "50 ms",
                    "restart-strategy.type",
                    "fixed-delay",
                    "restart-strategy.fixed-delay.delay",
                    "10 ms",
                    "jobmanager.execution.failover-strategy",
                    "full"))
            .map(new FailAfterCheckpoint()));
    assertThat(FAILURES).hasValue(1);
    assertThat(PASSED_AFTER_RESTORE.get())
        .as("it resumed, and did not start again")
        .isBetween(1, COUNT - 1);
  }

  private static DataStream<Tuple2<Long, double[]>> source(
      int parallelism, Map<String, String> settings) {
    return source(PsdFluxSource.of(model, OPTIONS), parallelism, settings);
  }

  private static DataStream<Tuple2<Long, double[]>> source(
      Source<Tuple2<Long, double[]>, ?, ?> source, int parallelism, Map<String, String> settings) {
    Configuration configuration = Configuration.fromMap(settings);
    configuration.setString("rest.bind-address", "127.0.0.1");
    configuration.setString("jobmanager.bind-host", "127.0.0.1");
    return StreamExecutionEnvironment.createLocalEnvironment(parallelism, configuration)
        .fromSource(source, WatermarkStrategy.noWatermarks(), "psdflux");
  }

  private static void assertWhole(DataStream<Tuple2<Long, double[]>> stream) throws Exception {
    List<Tuple2<Long, double[]>> records = new ArrayList<>(stream.executeAndCollect(2 * COUNT));
    records.sort(Comparator.comparing(record -> record.f0));
    assertThat(records.stream().mapToLong(record -> record.f0).toArray())
        .isEqualTo(LongStream.range(START, START + COUNT).toArray());
    assertThat(records.stream().flatMapToDouble(record -> Arrays.stream(record.f1)).toArray())
        .isEqualTo(fromCommandLine);
  }

  /** Dawdles until a checkpoint that holds some records is complete, and fails soon after it. */
  static final class FailAfterCheckpoint
      extends RichMapFunction<Tuple2<Long, double[]>, Tuple2<Long, double[]>>
      implements CheckpointListener {
    private static final long serialVersionUID = 1L;
    private int checkpoints;
    private int sinceCheckpoint;

    @Override
    public Tuple2<Long, double[]> map(Tuple2<Long, double[]> record) throws InterruptedException {
      if (getRuntimeContext().getTaskInfo().getAttemptNumber() > 0) {
        PASSED_AFTER_RESTORE.incrementAndGet();
        return record;
      }
      PASSED.incrementAndGet();
      Thread.sleep(2);
      if (checkpoints >= 2 && ++sinceCheckpoint > 5 && FAILURES.compareAndSet(0, 1)) {
        throw new IllegalStateException("a planned failure");
      }
      return record;
    }

    @Override
    public void notifyCheckpointComplete(long checkpoint) {
      checkpoints += PASSED.get() > 0 ? 1 : 0;
    }
  }
}
