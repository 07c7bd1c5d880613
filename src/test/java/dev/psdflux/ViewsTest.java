package dev.psdflux;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.psdflux.api.Box;
import dev.psdflux.api.FitOptions;
import dev.psdflux.api.SampleOptions;
import java.lang.reflect.Method;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.ToDoubleFunction;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.core.source64.SplitMix64;
import org.apache.commons.rng.sampling.distribution.SharedStateContinuousSampler;
import org.junit.jupiter.api.Test;

class ViewsTest {
  private static final FittedModel LINE =
      FittedModel.of(
          new double[][] {{1}}, new double[][] {{0}}, new double[] {1}, Box.unbounded(1));
  private static final SampleOptions SEED = SampleOptions.ofSeed(1);

  @Property(tries = 20, seed = "1")
  void aParallelStreamHasTheSameSamples(
      @ForAll @IntRange(max = 9000) int start, @ForAll @IntRange(max = 30_000) int count) {
    SampleOptions endless = SEED.withStart(start);
    double[] expected = new double[count];
    LINE.iterator(endless).fill(expected);
    assertThat(LINE.doubles(endless.withLimit(count)).toArray()).isEqualTo(expected);
    assertThat(LINE.doubles(endless.withLimit(count)).parallel().toArray()).isEqualTo(expected);
    assertThat(LINE.doubles(endless).parallel().limit(count).toArray()).isEqualTo(expected);
  }

  @Test
  void aStreamSplitsEvenlyAndEndsAtTheLastIndex() {
    var whole = LINE.stream(SEED.withLimit(1 << 20)).spliterator();
    assertThat(whole.trySplit().estimateSize()).isEqualTo(whole.estimateSize()).isEqualTo(1 << 19);
    SampleOptions last = SEED.withStart(Long.MAX_VALUE - 9999);
    assertThat(LINE.doubles(last).parallel().toArray()).hasSize(10_000);
    assertThat(LINE.doubles(last.withLimit(Long.MAX_VALUE)).parallel().toArray()).hasSize(10_000);
  }

  @Test
  void aSamplerDrawsTheStreamThatItsGeneratorSeeds() {
    UniformRandomProvider random = new SplitMix64(7L);
    SharedStateContinuousSampler sampler = LINE.continuousSampler(random);
    double[] first = streamSeededBy(7);
    assertThat(sampler.samples(9).toArray()).isEqualTo(first);
    assertThat(sampler.withUniformRandomProvider(new SplitMix64(8L)).samples(9).toArray())
        .isEqualTo(streamSeededBy(8));
    assertThat(LINE.objectSampler(new SplitMix64(7L)).sample()).containsExactly(first[0]);
    assertThat(LINE.continuousSampler(random).sample()).isNotIn(first[0], first[1]);
  }

  @Test
  void viewsRefuseWhatTheyWouldDrop() {
    assertThatThrownBy(() -> LINE.doubles(SEED.withLogDensity(true)))
        .hasMessageContaining("[x1, logDensity]");
    assertThatThrownBy(() -> LINE.objectSampler(new SplitMix64(1L), SEED.withLimit(5)))
        .hasMessageContaining("no limit");
  }

  @Test
  void anIndexOutOfRangeIsExplained() {
    assertThatThrownBy(() -> LINE.mean(2)).hasMessageContaining("[x1], counted from 0");
    assertThatThrownBy(() -> LINE.covariance(0, -1)).hasMessageContaining("no variable -1");
    assertThatThrownBy(() -> Box.unbounded(2).with(2, 0, 1)).hasMessageContaining("no axis 2");
  }

  @Test
  void everySettingCountsInEquality() throws ReflectiveOperationException {
    Consumer<Object> listener = heard -> {};
    Map<Class<?>, List<?>> values =
        Map.of(
            long.class, List.of(5L, 6L),
            int.class, List.of(5, 6),
            double.class, List.of(0.5, 0.25),
            boolean.class, List.of(true, false),
            Consumer.class, List.of(listener, listener.andThen(listener)),
            List.class, List.of(List.of(new double[] {1}), List.of(new double[] {2})));
    for (Object options : List.of(SEED, FitOptions.defaults())) {
      for (Method method : options.getClass().getMethods()) {
        if (method.getName().startsWith("with")) {
          Class<?> type = method.getParameterTypes()[0];
          List<?> two =
              type.isEnum()
                  ? List.of(type.getEnumConstants())
                  : values.getOrDefault(type, List.of());
          Object same = method.invoke(options, two.get(0));
          assertThat(method.invoke(options, two.get(0)))
              .as(method.getName())
              .isEqualTo(same)
              .hasSameHashCodeAs(same)
              .isNotEqualTo(method.invoke(options, two.get(1)));
        }
      }
    }
    assertThat(FitOptions.defaults()).isEqualTo(FitOptions.defaults());
    assertThat(SEED).isEqualTo(SampleOptions.ofSeed(1));
  }

  @Test
  void valuesCompareAndPrintByContent() {
    ToDoubleFunction<double[]> flat = x -> 0;
    Target target = Target.ofLogDensity(flat, Box.cube(1, 0, 1));
    assertThat(target)
        .isEqualTo(Target.ofLogDensity(flat, Box.cube(1, 0, 1)))
        .isNotEqualTo(target.where(x -> true))
        .hasToString("Target[form=LOG_DENSITY, variables=[x1], box=[0.0, 1.0]]");
    assertThat(LINE.batches(SEED.withLimit(3)).blockFirst())
        .isEqualTo(LINE.batches(SEED.withLimit(3)).blockFirst())
        .isNotEqualTo(LINE.batches(SEED.withSeed(2).withLimit(3)).blockFirst())
        .hasToString("Batch[start=0, size=3, columns=1]");
    assertThat(SEED.withLimit(3).toString()).contains("seed=1", "limit=3");
    assertThat(LINE.toString()).startsWith("FittedModel[variables=[x1]");
    assertThat(FittedModel.fromBytes(LINE.toBytes()).report()).isEqualTo(LINE.report());
    assertThat(LINE.mean(0)).isEqualTo(LINE.mean(0));
  }

  private static double[] streamSeededBy(long seed) {
    return LINE.doubles(SampleOptions.ofSeed(new SplitMix64(seed).nextLong())).limit(9).toArray();
  }
}
