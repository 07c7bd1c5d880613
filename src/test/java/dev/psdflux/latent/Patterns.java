package dev.psdflux.latent;

import java.util.Arrays;
import java.util.BitSet;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Random sparse matrices. */
final class Patterns {
  private Patterns() {}

  static SparseCholesky random(Random random) {
    int size = 1 + random.nextInt(14);
    BitSet[] below = Stream.generate(BitSet::new).limit(size).toArray(BitSet[]::new);
    for (int column = 0; column < size; column++) {
      IntStream.range(column + 1, size)
          .filter(row -> random.nextInt(5) == 0)
          .forEach(below[column]::set);
      int parent = below[column].nextSetBit(0);
      below[column].stream().skip(1).forEach(row -> below[parent].set(row));
    }
    return new SparseCholesky(
        Arrays.stream(below).map(rows -> rows.stream().toArray()).toArray(int[][]::new));
  }

  static double[] definite(SparseCholesky pattern, Random random) {
    double[] matrix = random.doubles(pattern.entries(), -1, 1).toArray();
    IntStream.range(0, pattern.size()).forEach(j -> matrix[pattern.start(j)] += 1 + pattern.size());
    return matrix;
  }
}
