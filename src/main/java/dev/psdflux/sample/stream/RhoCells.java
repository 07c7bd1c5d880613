package dev.psdflux.sample.stream;

import dev.psdflux.api.Box;
import dev.psdflux.model.BoxIntegrals;
import dev.psdflux.model.PsdModel;
import dev.psdflux.numeric.Checkpoint;
import dev.psdflux.numeric.Elementary;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * The cells on which the paper's distribution is constant. A bounded axis is halved until its parts
 * are at most rho wide; any other has a grid of width rho that starts at its wall, or else at 0.
 */
final class RhoCells {
  private final Box box;
  private final double[] anchors;
  private final double[] widths;

  RhoCells(Box box, double rho) {
    this.box = box;
    anchors = new double[box.dimension()];
    widths = new double[box.dimension()];
    for (int axis = 0; axis < anchors.length; axis++) {
      double low = box.low(axis);
      double high = box.high(axis);
      anchors[axis] = Double.isFinite(low) ? low : Double.isFinite(high) ? high : 0;
      widths[axis] = Double.isFinite(high - low) ? high - low : rho;
      while (widths[axis] > rho) {
        widths[axis] /= 2;
      }
    }
  }

  /** Moves each point to a uniform place in its cell. */
  void redraw(UniformRandomProvider random, double[][] axes, int count) {
    for (int axis = 0; axis < anchors.length; axis++) {
      double[] values = axes[axis];
      for (int i = 0; i < count; i++) {
        double cell = cellIndex(axis, values[i]);
        if (resolvable(cell)) {
          values[i] = anchors[axis] + cell * widths[axis] + random.nextDouble() * widths[axis];
        }
      }
    }
  }

  /** Writes the log of each sample's cell's share of the model, over its volume. */
  void logDensity(PsdModel model, Workspace workspace, int count, double[] out) {
    BoxIntegrals integrals = new BoxIntegrals(model);
    double[] low = new double[anchors.length];
    double[] high = new double[anchors.length];
    Arrays.setAll(low, box::low);
    Arrays.setAll(high, box::high);
    double logTotal = integrals.logIntegral(low, high);
    Map<Box, Double> known = new HashMap<>();
    for (int i = 0; i < count; i++) {
      Checkpoint.pass();
      double logVolume = locate(workspace.axes, i, low, high);
      double logMass =
          known.computeIfAbsent(Box.of(low, high), cell -> integrals.logIntegral(low, high));
      out[i] = logMass - logVolume - logTotal;
    }
  }

  // Sets the corners of a point's cell, no finer than doubles allow, and returns its log volume.
  private double locate(double[][] axes, int row, double[] low, double[] high) {
    double logVolume = 0;
    for (int axis = 0; axis < low.length; axis++) {
      double cell = cellIndex(axis, axes[axis][row]);
      low[axis] = resolvable(cell) ? anchors[axis] + cell * widths[axis] : axes[axis][row];
      high[axis] = Math.max(low[axis] + widths[axis], Math.nextUp(low[axis]));
      logVolume += Elementary.log(high[axis] - low[axis]);
    }
    return logVolume;
  }

  private double cellIndex(int axis, double value) {
    double cell = Math.floor((value - anchors[axis]) / widths[axis]);
    // Rounding can push a point just below the upper wall into a cell beyond it.
    return anchors[axis] + cell * widths[axis] >= box.high(axis) ? cell - 1 : cell;
  }

  private static boolean resolvable(double cell) {
    return Math.abs(cell) < 0x1p52;
  }
}
