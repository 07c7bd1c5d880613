package dev.psdflux.derive;

import java.util.Arrays;
import java.util.stream.Stream;

/** An upper estimate of a Hellinger distance, from two equally large samples counted in cells. */
final class BinnedHellinger {
  private static final double STANDARD_ERRORS = 3;
  // The root of a Poisson count has the variance 1/4. So between equal distributions a cell's
  // squared difference has this mean, or more if the cell is nearly empty, and about this variance.
  private static final double CELL_NOISE = 0.5;
  // Overhanging mass adds itself to H^2, and a little more for its lack inside. The directions
  // find only part of it where an edge is slanted or curved.
  private static final double OVERHANG_FACTOR = 2;

  private BinnedHellinger() {}

  /** Returns the estimate between these blocks of a source's draws and of its refit's. */
  static double of(
      CellTree tree, Stream<double[][]> source, Stream<double[][]> refit, int dimension) {
    Overhang overhang = new Overhang(tree, dimension);
    int[] first = tree.counts(source, overhang::addSource);
    int[] second = tree.counts(refit, overhang::addRefit);
    return of(first, second, overhang.count(), dimension);
  }

  /**
   * Cells hide what varies within them. At a jump, that halves with their width, so what the last
   * halving revealed is added once more.
   *
   * @param first counts, of which each 2^dimension in a row make a cell of twice the width
   */
  private static double of(int[] first, int[] second, long overhang, int dimension) {
    double size = Arrays.stream(first).asLongStream().sum();
    double fine = excess(first, second, 1);
    double coarse = excess(first, second, 1 << dimension);
    double square = Math.max(0, fine) + Math.max(0, fine - coarse) + OVERHANG_FACTOR * overhang;
    // The fine cells' own noise counts twice, and that which they share with the coarse ones once.
    double variance = CELL_NOISE * first.length * (4 - 3.0 / (1 << dimension)) + 2 * square;
    return Math.sqrt(Math.min(2, (square + STANDARD_ERRORS * Math.sqrt(variance)) / size));
  }

  private static double excess(int[] first, int[] second, int merged) {
    double sum = 0;
    for (int from = 0; from < first.length; from += merged) {
      int left = Arrays.stream(first, from, from + merged).sum();
      int right = Arrays.stream(second, from, from + merged).sum();
      double gap = Math.sqrt(left) - Math.sqrt(right);
      sum += left + right == 0 ? 0 : gap * gap - CELL_NOISE;
    }
    return sum;
  }
}
