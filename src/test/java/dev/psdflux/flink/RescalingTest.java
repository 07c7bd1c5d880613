package dev.psdflux.flink;

import static org.assertj.core.api.Assertions.assertThat;

import dev.psdflux.FittedModel;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.io.modelfile.ModelFile;
import dev.psdflux.io.modelfile.SavedFits;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Map;
import java.util.stream.LongStream;
import org.apache.flink.api.common.eventtime.WatermarkStrategy;
import org.apache.flink.api.connector.source.Boundedness;
import org.apache.flink.api.java.tuple.Tuple2;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Stops, rescales and fails jobs on one MiniCluster. Each subtask is a failover region. */
@Timeout(120)
class RescalingTest extends MiniClusterJobs {
  private static final FittedModel MODEL =
      FittedModel.fromBytes(ModelFile.encode(SavedFits.mixture(null)));
  private static final SampleOptions SEED = SampleOptions.ofSeed(9);

  @Test
  void onlyALimitMakesTheSourceBounded() {
    assertThat(PsdFluxSource.of(MODEL, SEED).getBoundedness())
        .isEqualTo(Boundedness.CONTINUOUS_UNBOUNDED);
    assertThat(PsdFluxSource.of(MODEL, SEED.withLimit(0)).getBoundedness())
        .isEqualTo(Boundedness.BOUNDED);
  }

  @ParameterizedTest
  @CsvSource({
    "5, 0, 0",
    "5, 2, 2",
    "9223372036854775807, 0, 0",
    "9223372036854775807, 1, 1",
    "9223372036854775801, 100, 7",
    "9223372036854775801, , 7"
  })
  void aShortStreamHasExactlyItsSamples(long start, Long limit, int count) throws Exception {
    SampleOptions options = limit == null ? SEED : SEED.withLimit(limit);
    submit(options.withStart(start), 3, Map.of());
    finish();
    assertRecords(start, count);
  }

  @Test
  void everySubtaskWorksAfterScalingUpAndDown() throws Exception {
    SampleOptions options = SEED.withStart(77).withLimit(30_000);
    for (int parallelism : new int[] {2, 5, 1}) {
      submit(options, parallelism, Map.of());
      await(() -> Recorder.busySubtasks() == parallelism);
      stop();
    }
    submit(options, 3, Map.of());
    finish();
    assertRecords(77, 30_000);
  }

  @Test
  void anEndlessStreamScalesUp() throws Exception {
    for (int parallelism : new int[] {1, 3}) {
      submit(SEED, parallelism, Map.of());
      await(() -> Recorder.busySubtasks() == parallelism);
      stop();
    }
    assertThat(records.stream().map(record -> record.f0)).contains(0L).doesNotHaveDuplicates();
  }

  // A failure before the first checkpoint makes a subtask return the same ranges twice.
  @ParameterizedTest
  @CsvSource({"region, false", "region, true", "full, false", "full, true"})
  void failuresAfterRescalingLoseAndRepeatNothing(String strategy, boolean checkpoints)
      throws Exception {
    SampleOptions options = SEED.withLimit(30_000);
    submit(options, 2, Map.of());
    await(() -> Recorder.busySubtasks() == 2);
    stop();
    submit(options, 3, Map.of("jobmanager.execution.failover-strategy", strategy));
    for (int subtask = 0; subtask < 3; subtask++) {
      await(() -> Recorder.busySubtasks() == 3);
      if (checkpoints) {
        cluster.triggerCheckpoint(job).get();
      }
      Recorder.fail(subtask);
      await(Recorder::recovered);
    }
    finish();
    assertRecords(0, 30_000);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 5})
  void aSavepointOfTheFirstReleaseRestores(int parallelism) throws Exception {
    Path fixture = Path.of(RescalingTest.class.getResource("savepoint-1").toURI());
    long start = Long.MAX_VALUE - 3999;
    for (String line : Files.readAllLines(fixture.resolve("emitted.txt"))) {
      long index = Long.parseLong(line);
      records.add(Tuple2.of(index, MODEL.iterator(SEED.withStart(index)).next()));
    }
    savepoint = fixture.toUri().toString();
    submit(SEED.withStart(start).withLimit(4000), parallelism, Map.of());
    await(() -> Recorder.busySubtasks() == parallelism);
    finish();
    assertRecords(start, 4000);
  }

  @Test
  void watermarksAdvanceAfterARestore() throws Exception {
    submit(SEED, 1, Map.of());
    await(() -> Recorder.busySubtasks() == 1);
    stop();
    submit(SEED, 1, Map.of());
    await(() -> Recorder.watermark() > records.size());
    stop();
    assertThat(Recorder.watermark()).isLessThan(records.size());
  }

  private void submit(SampleOptions options, int parallelism, Map<String, String> settings)
      throws Exception {
    WatermarkStrategy<Tuple2<Long, double[]>> byIndex =
        WatermarkStrategy.<Tuple2<Long, double[]>>forBoundedOutOfOrderness(Duration.ZERO)
            .withTimestampAssigner((record, time) -> record.f0);
    submit(
        flink -> flink.fromSource(PsdFluxSource.of(MODEL, options), byIndex, "psdflux"),
        parallelism,
        settings);
  }

  private void assertRecords(long start, int count) {
    records.sort(Comparator.comparing(record -> record.f0));
    assertThat(records.stream().mapToLong(record -> record.f0).toArray())
        .isEqualTo(LongStream.range(0, count).map(offset -> start + offset).toArray());
    assertThat(records.stream().flatMapToDouble(record -> Arrays.stream(record.f1)).toArray())
        .isEqualTo(
            SavedFits.samples(SavedFits.mixture(null), SEED.withStart(start).withLimit(count)));
  }
}
