package dev.psdflux.stan.run;

import dev.psdflux.source.SourceException;
import dev.psdflux.stan.value.Allowance;
import dev.psdflux.stan.value.Value;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The numbers of a value that subscripts pick.
 *
 * @param places where each number is in the value; absent if they follow on from {@code first}
 */
record Selection(int[] sizes, int first, int @Nullable [] places) {
  /**
   * One subscript, counted from 1.
   *
   * @param indices absent for the range from {@code low} to {@code high}, or to the end if it is
   *     open
   * @param single whether its dimension is dropped
   */
  record Pick(int @Nullable [] indices, int low, int high, boolean open, boolean single) {
    static Pick of(int index) {
      return new Pick(null, index, index, false, true);
    }
  }

  static Selection all(Value value) {
    return new Selection(value.sizes(), 0, null);
  }

  int count() {
    return Value.countOf(sizes);
  }

  int place(int index) {
    return places == null ? first + index : places[index];
  }

  Selection select(List<Pick> picks, String name) {
    if (places == null && picks.stream().allMatch(Pick::single)) {
      int start = 0;
      for (int dimension = 0; dimension < sizes.length; dimension++) {
        start =
            start * sizes[dimension]
                + (dimension < picks.size()
                    ? checked(picks.get(dimension).low, dimension, name)
                    : 0);
      }
      return new Selection(
          Arrays.copyOfRange(sizes, picks.size(), sizes.length), first + start, null);
    }
    int[] chosen = {0};
    IntStream.Builder kept = IntStream.builder();
    for (int dimension = 0; dimension < sizes.length; dimension++) {
      Pick pick =
          dimension < picks.size() ? picks.get(dimension) : new Pick(null, 1, 0, true, false);
      int[] indices = indices(pick, dimension, name);
      if (!pick.single) {
        kept.add(indices.length);
      }
      int[] wider = new int[charged(chosen.length, indices.length)];
      for (int at = 0; at < wider.length; at++) {
        wider[at] = chosen[at / indices.length] * sizes[dimension] + indices[at % indices.length];
      }
      chosen = wider;
    }
    return new Selection(
        kept.build().toArray(), 0, Arrays.stream(chosen).map(this::place).toArray());
  }

  private static int charged(int outer, int inner) {
    int count = Value.countOf(outer, inner);
    Allowance.charge(count);
    return count;
  }

  private int[] indices(Pick pick, int dimension, String name) {
    if (pick.indices != null) {
      return Arrays.stream(pick.indices).map(index -> checked(index, dimension, name)).toArray();
    }
    int high = pick.open ? sizes[dimension] : pick.high;
    if (high < pick.low) {
      return new int[0];
    }
    int from = checked(pick.low, dimension, name);
    int to = checked(high, dimension, name);
    // A dimension of an empty value can be far longer than any value.
    Allowance.charge(to - from + 1L);
    return IntStream.rangeClosed(from, to).toArray();
  }

  private int checked(int index, int dimension, String name) {
    if (index < 1 || index > sizes[dimension]) {
      throw new SourceException(
          SourceException.HERE,
          (index == Integer.MIN_VALUE
              ? "an index of " + name + " was never given a value"
              : "the index "
                  + index
                  + " is out of range for "
                  + name
                  + ", whose size there is "
                  + sizes[dimension]));
    }
    return index - 1;
  }
}
