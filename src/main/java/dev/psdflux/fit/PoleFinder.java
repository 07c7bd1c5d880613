package dev.psdflux.fit;

import org.jspecify.annotations.Nullable;

/** Tells a pole from a smooth top: only a pole keeps rising as the steps toward it shrink. */
final class PoleFinder {
  private static final int HALVINGS = 22;
  private static final int MOVES = 3;
  private static final int WINDOW = 4;

  private final FitRun run;
  private final Landscape landscape;
  private final double[] extents;
  private double[] point;
  private double height;

  PoleFinder(FitRun run, Landscape landscape, Peak peak) {
    this.run = run;
    this.landscape = landscape;
    extents = peak.shape().extents();
    point = peak.point();
    height = peak.height();
  }

  /** Returns the pole's place, to a millionth of the peak's width, or null if there is none. */
  double @Nullable [] locate() {
    if (run.oracle.remaining() < 20L * HALVINGS * MOVES * extents.length) {
      return null;
    }
    double earlier = height;
    int calmWindows = 0;
    for (int halving = 0; halving < HALVINGS; halving++) {
      for (int axis = 0; axis < extents.length; axis++) {
        approach(axis, Math.scalb(extents[axis], -halving));
      }
      if (halving % WINDOW == WINDOW - 1) {
        calmWindows = height - earlier < 0.01 ? calmWindows + 1 : 0;
        earlier = height;
      }
      if (calmWindows > 1 && halving < HALVINGS / 2) {
        // A climb may already have ended on the pole, so look at how the ground falls away.
        return fallsSharply() ? point : null;
      }
    }
    return point;
  }

  private boolean fallsSharply() {
    return landscape.height(Points.step(point, 0.01, extents)) < height - 1;
  }

  private void approach(int axis, double step) {
    for (int move = 0; move < MOVES; move++) {
      double[][] sides = {point.clone(), point.clone()};
      sides[0][axis] -= step;
      sides[1][axis] += step;
      double[] heights = landscape.heights(sides);
      int better = heights[1] > heights[0] ? 1 : 0;
      if (heights[better] <= height) {
        return;
      }
      point = sides[better];
      height = heights[better];
    }
  }
}
