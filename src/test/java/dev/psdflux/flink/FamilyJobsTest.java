package dev.psdflux.flink;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.psdflux.FittedModel;
import dev.psdflux.PsdFlux;
import dev.psdflux.api.ConditionalSampler;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.io.modelfile.ModelFile;
import dev.psdflux.io.modelfile.SavedFits;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Map;
import java.util.stream.DoubleStream;
import java.util.stream.LongStream;
import org.apache.flink.api.common.eventtime.WatermarkStrategy;
import org.apache.flink.api.common.functions.MapFunction;
import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.api.java.tuple.Tuple2;
import org.apache.flink.api.java.tuple.Tuple3;
import org.apache.flink.api.java.typeutils.TupleTypeInfo;
import org.apache.flink.streaming.api.datastream.DataStream;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Holds the functions and the source of a family against the library's samples. */
@Timeout(120)
class FamilyJobsTest extends MiniClusterJobs {
  private static final int START = 77;
  private static final int COUNT = 6000;
  private static final FittedModel FAMILY =
      PsdFlux.fitText("inputs: {m: [-1, 1]}\nvariables: {x: [-inf, inf]}\nlogDensity: -(x - m)^2/2")
          .block();
  private static final FittedModel PLAIN =
      FittedModel.fromBytes(ModelFile.encode(SavedFits.mixture(null)));
  private static final SampleOptions OPTIONS =
      SampleOptions.ofSeed(9)
          .withStart(START)
          .withLogDensity(true)
          .withCorrection(SampleOptions.Correction.REJECT);

  /** A user's record. */
  public record Reading(long id, double m) {
    static Reading of(long id) {
      return new Reading(id, StrictMath.sin(id));
    }

    double[] inputs() {
      return new double[] {m};
    }
  }

  @Test
  void idsGiveTheSameSamplesThroughAFailureAndRescaling() throws Exception {
    failAndRescale(PsdFluxFunction.byId(FAMILY, OPTIONS, Reading::id, Reading::inputs));
    assertThat(records).allMatch(record -> record.f0 == START + (long) record.f1[0]);
  }

  @Test
  void arrivalsNeverShareAnIndexThroughAFailureAndRescaling() throws Exception {
    failAndRescale(PsdFluxFunction.byArrival(FAMILY, OPTIONS, Reading::inputs));
    assertThat(records.stream().map(record -> record.f0).distinct()).hasSize(COUNT);
  }

  @Test
  void flinkKnowsTheTypeOfTheRecordBesideItsSample() {
    DataStream<Reading> readings = new StreamExecutionEnvironment().fromData(Reading.of(0));
    TypeInformation<?> type =
        readings
            .map(
                PsdFluxFunction.byId(
                    FAMILY,
                    OPTIONS,
                    reading -> reading.id(),
                    reading -> new double[] {reading.m()}))
            .getType();
    assertThat(((TupleTypeInfo<?>) type).getTypeAt(2)).isEqualTo(readings.getType());
  }

  @Test
  void theSourceStreamsAtGivenValues() throws Exception {
    SampleOptions options = OPTIONS.withLimit(500);
    submit(
        flink ->
            flink.fromSource(
                PsdFluxSource.of(FAMILY, options, Map.of("m", 0.5)),
                WatermarkStrategy.noWatermarks(),
                "psdflux"),
        3,
        Map.of());
    finish();
    records.sort(Comparator.comparing(record -> record.f0));
    assertThat(records.stream().map(record -> record.f1).toArray(double[][]::new))
        .isEqualTo(FAMILY.given(0.5).stream(options).toArray(double[][]::new));
  }

  @Test
  void aBadRecordNamesItsFault() {
    MapFunction<Tuple2<Long, double[]>, ?> function =
        PsdFluxFunction.byId(FAMILY, OPTIONS, record -> record.f0, record -> record.f1);
    for (double[] bad : new double[][] {{1.5}, {Double.NaN}, {}, null}) {
      assertRefused(() -> function.map(Tuple2.of(3L, bad)), "at index 80, ", " m ", "-1", " 1");
    }
    for (Long id : new Long[] {-1L, Long.MAX_VALUE - START + 1, null}) {
      assertRefused(() -> function.map(Tuple2.of(id, new double[1])), "id must", "but is " + id);
    }
  }

  @Test
  void whatATaskCouldNotServeIsRefusedAtOnce() {
    FittedModel view = FAMILY.given(0.5);
    assertRefused(() -> PsdFluxSource.of(FAMILY, OPTIONS), " m ", "-1");
    assertRefused(() -> PsdFluxSource.of(FAMILY, OPTIONS, Map.of("m", 2.0)), " m ", "-1");
    assertRefused(() -> PsdFluxSource.of(PLAIN, OPTIONS, Map.of("m", 0.0)), "input");
    assertRefused(() -> PsdFluxSource.of(view, OPTIONS), "the family itself");
    assertRefused(
        () -> PsdFluxFunction.byArrival(view, OPTIONS, Reading::inputs), "the family itself");
    assertRefused(() -> PsdFluxFunction.byArrival(PLAIN, OPTIONS, Reading::inputs), "no inputs");
    assertRefused(
        () -> PsdFluxFunction.byArrival(FAMILY, OPTIONS.withRho(1), Reading::inputs), "rho");
  }

  /** Leaves records of (index, id and sample), having checked each id and each sample. */
  private void failAndRescale(MapFunction<Reading, Tuple3<Long, double[], Reading>> function)
      throws Exception {
    submit(function, 2);
    stop();
    submit(function, 3);
    cluster.triggerCheckpoint(job).get();
    Recorder.fail(1);
    await(Recorder::recovered);
    await(() -> Recorder.busySubtasks() == 3);
    stop();
    submit(function, 2);
    finish();

    assertThat(records.stream().mapToLong(record -> (long) record.f1[0]).sorted().toArray())
        .isEqualTo(LongStream.range(0, COUNT).toArray());
    ConditionalSampler library = FAMILY.sampler(OPTIONS);
    for (Tuple2<Long, double[]> record : records) {
      assertThat(Arrays.copyOfRange(record.f1, 1, record.f1.length))
          .isEqualTo(library.at(record.f0, Reading.of((long) record.f1[0]).inputs()));
    }
  }

  private void submit(
      MapFunction<Reading, Tuple3<Long, double[], Reading>> function, int parallelism)
      throws Exception {
    // Unlike Flink's own sequence, this source keeps every subtask busy after scaling up.
    submit(
        flink ->
            flink
                .fromSource(
                    PsdFluxSource.of(PLAIN, SampleOptions.ofSeed(1).withLimit(COUNT)),
                    WatermarkStrategy.noWatermarks(),
                    "ids")
                .map(record -> Reading.of(record.f0))
                .map(function)
                .map(
                    FamilyJobsTest::withIdFirst,
                    Types.<Tuple2<Long, double[]>>TUPLE(
                        Types.LONG, Types.PRIMITIVE_ARRAY(Types.DOUBLE))),
        parallelism,
        Map.of());
    await(() -> Recorder.busySubtasks() == parallelism);
  }

  private static Tuple2<Long, double[]> withIdFirst(Tuple3<Long, double[], Reading> drawn) {
    return Tuple2.of(
        drawn.f0,
        DoubleStream.concat(DoubleStream.of(drawn.f2.id()), Arrays.stream(drawn.f1)).toArray());
  }

  private static void assertRefused(ThrowingCallable call, String... words) {
    assertThatThrownBy(call)
        .isInstanceOfSatisfying(
            PsdFluxException.class, e -> assertThat(e.code()).isEqualTo(ErrorCode.BAD_REQUEST))
        .hasMessageContainingAll(words);
  }
}
