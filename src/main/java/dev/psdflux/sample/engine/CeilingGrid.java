package dev.psdflux.sample.engine;

import dev.psdflux.api.Box;
import dev.psdflux.numeric.AliasTable;
import dev.psdflux.numeric.BatchMath;
import dev.psdflux.numeric.Checkpoint;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.numeric.IndexedRandom;
import dev.psdflux.numeric.Points;
import java.util.Arrays;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * A rigorous ceiling over a model of one or two variables, constant in each cell of an even grid.
 * Both a draw from it and its value are one lookup, where the model's value takes all its kernels.
 */
final class CeilingGrid {
  static final int MAX_DIMENSION = 2;

  // Small enough to stay in the processor's cache.
  private static final int[] BITS_PER_AXIS = {11, 7};

  private final int bits;
  private final Box support;
  private final double[] widths;
  private final double[] ceilings;
  private final AliasTable table;
  private final double relativeMass;

  CeilingGrid(UnitModel model) {
    bits = BITS_PER_AXIS[model.dimension - 1];
    support = model.support();
    widths = new double[model.dimension];
    Arrays.setAll(widths, axis -> (support.high(axis) - support.low(axis)) / (1 << bits));
    double[] half = Points.scaled(0.5, widths);
    LeafBounds bounds = new LeafBounds(model);
    ceilings = new double[1 << (bits * model.dimension)];
    for (int cell = 0; cell < ceilings.length; cell++) {
      Checkpoint.pass();
      double[] center = new double[half.length];
      for (int axis = 0; axis < half.length; axis++) {
        center[axis] = support.low(axis) + (place(cell, axis) + 0.5) * widths[axis];
      }
      double root = bounds.of(center, half).ceiling();
      ceilings[cell] = root * root;
    }
    double volume = Arrays.stream(widths).reduce(1, (a, b) -> a * b);
    relativeMass = Arrays.stream(ceilings).sum() * volume * Elementary.exp(-model.logMass);
    table =
        new AliasTable(
            Double.isFinite(relativeMass) && relativeMass > 0 ? ceilings : new double[] {1});
  }

  /**
   * Returns the ceiling's integral over the model's. If that is not finite, the grid is of no use.
   */
  double relativeMass() {
    return relativeMass;
  }

  long bytes() {
    return table.bytes() + (long) Double.BYTES * ceilings.length;
  }

  /** Writes draws in the model's units, and the ceiling at each. */
  void draw(
      UniformRandomProvider random, double[][] axes, int count, int[] cells, double[] values) {
    for (int i = 0; i < count; i++) {
      cells[i] = table.pick(random.nextLong());
      values[i] = ceilings[cells[i]];
    }
    for (int axis = 0; axis < widths.length; axis++) {
      double[] out = axes[axis];
      for (int i = 0; i < count; i++) {
        // The cell's place gives the leading bits of a uniform number.
        out[i] =
            IndexedRandom.oneToTwo(
                    (long) place(cells[i], axis) << (Long.SIZE - bits) | random.nextLong() >>> bits)
                - 1;
      }
      BatchMath.affine(out, support.high(axis) - support.low(axis), support.low(axis), count);
    }
  }

  /** Writes the ceiling at points in the model's units. Off the grid it is 0. */
  void evaluate(double[][] axes, int count, double[] values) {
    for (int i = 0; i < count; i++) {
      int cell = 0;
      boolean inside = true;
      for (int axis = 0; axis < widths.length; axis++) {
        double place = (axes[axis][i] - support.low(axis)) / widths[axis];
        inside &= place >= 0 && place < 1 << bits;
        cell |= (int) place << (bits * axis);
      }
      values[i] = inside ? ceilings[cell] : 0;
    }
  }

  private int place(int cell, int axis) {
    return (cell >> (bits * axis)) & ((1 << bits) - 1);
  }
}
