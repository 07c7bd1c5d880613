package dev.psdflux.flink;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class LeapfrogCounterTest {
  // Nothing is rolled back here, as with a sink that has no transactions.
  @Property(tries = 100, seed = "15")
  void noIndexRepeatsThroughCheckpointsFailuresAndRescaling(@ForAll long seed) {
    Random random = new Random(seed);
    long start = random.nextInt(10);
    List<Long> indices = new ArrayList<>();
    long saved = -1;
    for (int job = 0; job < 5; job++) {
      int parallelism = 1 + random.nextInt(6);
      int[] attempts = new int[parallelism];
      LeapfrogCounter[] counters = new LeapfrogCounter[parallelism];
      for (int subtask = 0; subtask < parallelism; subtask++) {
        counters[subtask] = new LeapfrogCounter(start, saved, subtask, parallelism, 0);
      }
      for (int step = random.nextInt(60); step > 0; step--) {
        int subtask = random.nextInt(parallelism);
        switch (random.nextInt(20)) {
          case 0 -> saved = checkpoint(counters);
          case 1 ->
              counters[subtask] =
                  new LeapfrogCounter(start, saved, subtask, parallelism, ++attempts[subtask]);
          default -> indices.add(counters[subtask].next());
        }
      }
      saved = checkpoint(counters);
    }
    assertThat(indices).doesNotHaveDuplicates().allMatch(index -> index >= start);
  }

  @Example
  void oneSubtaskCountsFromTheStartAndResumesWithoutAGap() {
    LeapfrogCounter counter = new LeapfrogCounter(7, -1, 0, 1, 0);
    assertThat(List.of(counter.next(), counter.next())).containsExactly(7L, 8L);
    assertThat(new LeapfrogCounter(7, counter.highest(), 0, 1, 0).next()).isEqualTo(9);
  }

  @Example
  void itFailsAfterTheLastIndex() {
    LeapfrogCounter counter = new LeapfrogCounter(Long.MAX_VALUE - 1, -1, 1, 3, 0);
    assertThat(counter.next()).isEqualTo(Long.MAX_VALUE);
    assertThatThrownBy(counter::next).hasMessageContaining("no index up to 2^63 - 1 is left");
  }

  private static long checkpoint(LeapfrogCounter[] counters) {
    return Arrays.stream(counters).mapToLong(LeapfrogCounter::highest).max().orElseThrow();
  }
}
