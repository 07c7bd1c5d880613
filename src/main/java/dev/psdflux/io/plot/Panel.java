package dev.psdflux.io.plot;

import dev.psdflux.io.plot.Drawing.Anchor;
import dev.psdflux.io.plot.Drawing.Pen;
import java.util.Arrays;
import java.util.List;

/** A square part of a drawing, by its top left corner. */
public record Panel(Drawing drawing, int x, int y, int side) {
  static final int TICK_SIZE = 11;
  private static final int NAME_SIZE = 14;
  private static final int SMALLEST_SIZE = 8;
  private static final int TICK_LENGTH = 4;
  private static final int BLUE = 0x1f5fbf;
  private static final int FRAME = 0x8792a2;

  /** Returns the plot's blue, from white at 0 to its full strength at 1. */
  static int tint(double strength) {
    int colour = 0;
    for (int shift = 16; shift >= 0; shift -= 8) {
      colour |= (int) Math.round(255 - strength * (255 - ((BLUE >> shift) & 0xff))) << shift;
    }
    return colour;
  }

  /** Draws the density of pairs as shaded bins, so many along and so many up. */
  public void shade(
      double[] across, Range acrossRange, int columns, double[] up, Range upRange, int rows) {
    double[] counts = new double[rows * columns];
    for (int i = 0; i < across.length; i++) {
      int column = acrossRange.bin(across[i], columns);
      int row = upRange.bin(up[i], rows);
      if (column >= 0 && row >= 0) {
        counts[row * columns + column]++;
      }
    }
    double most = Arrays.stream(counts).max().orElseThrow();
    double wide = side / (double) columns;
    double tall = side / (double) rows;
    for (int at = 0; at < counts.length; at++) {
      int row = at / columns;
      if (counts[at] > 0) {
        int colour = tint(Math.sqrt(counts[at] / most));
        drawing.fill(x + at % columns * wide, y + side - (row + 1) * tall, wide, tall, colour);
      }
    }
  }

  /** Draws the border. */
  public void frame() {
    for (int far = 0; far <= side; far += side) {
      drawing.fill(x + far, y, 1, side + 1, FRAME);
      drawing.fill(x, y + far, side, 1, FRAME);
    }
  }

  /** Draws lines, each as x, y, x, y, ... in shares of the side from the lower left corner. */
  void draw(List<double[]> lines, Pen pen) {
    drawing.path(lines.stream().map(this::placed).toList(), pen, x, y, side);
  }

  /** Marks the lower edge. */
  void markBelow(Ticks ticks, boolean labelled, boolean slanted) {
    for (Ticks.Tick tick : ticks.ticks()) {
      double at = x + side * tick.share();
      drawing.fill(at, y + side, 1, TICK_LENGTH + 1, FRAME);
      if (labelled && slanted) {
        drawing.label(tick.label(), at + 4, y + side + 14, TICK_SIZE, Anchor.SLANTED);
      } else if (labelled) {
        drawing.label(tick.label(), at, y + side + 18, TICK_SIZE, Anchor.MIDDLE);
      }
    }
  }

  /** Marks the left edge. */
  void markBeside(Ticks ticks, boolean labelled) {
    for (Ticks.Tick tick : ticks.ticks()) {
      double at = y + side * (1 - tick.share());
      drawing.fill(x - TICK_LENGTH, at, TICK_LENGTH, 1, FRAME);
      if (labelled) {
        drawing.label(tick.label(), x - 7, at + 4, TICK_SIZE, Anchor.END);
      }
    }
  }

  void nameBelow(String name, double distance) {
    drawing.label(name, x + side / 2.0, y + side + distance, sizeFor(name), Anchor.MIDDLE);
  }

  void nameBeside(String name, double distance) {
    drawing.label(name, x - distance, y + side / 2.0, sizeFor(name), Anchor.UPRIGHT);
  }

  /** Writes the median above the panel, with its distances to the outer quantiles stacked. */
  void title(Axis axis) {
    List<String> summary = axis.summary();
    String distance = summary.get(summary.get(1).length() > summary.get(2).length() ? 1 : 2);
    String lead = axis.name() + " = " + summary.get(0);
    if (Drawing.widthOf(lead + distance, NAME_SIZE - 1) > side) {
      drawing.label(axis.name(), x + side / 2.0, y - 30, sizeFor(axis.name()), Anchor.MIDDLE);
      lead = summary.get(0);
    }
    int size = sizeFor(lead + distance);
    int small = Math.max(SMALLEST_SIZE, size - 4);
    double split = x + (side + Drawing.widthOf(lead, size) - Drawing.widthOf(distance, small)) / 2;
    drawing.label(lead, split - 2, y - 10, size, Anchor.END);
    drawing.label(summary.get(1), split, y - 16, small, Anchor.START);
    drawing.label(summary.get(2), split, y - 5, small, Anchor.START);
  }

  /** Writes a remark inside the top right corner. */
  void remark(String text) {
    drawing.label(text, x + side - 4, y + 12, SMALLEST_SIZE + 1, Anchor.END);
  }

  private int sizeFor(String text) {
    return (int) Math.max(SMALLEST_SIZE, Math.min(NAME_SIZE, side / Drawing.widthOf(text, 1)));
  }

  private double[] placed(double[] line) {
    double[] placed = new double[line.length];
    Arrays.setAll(placed, at -> side * (at % 2 == 0 ? line[at] : 1 - line[at]));
    return placed;
  }
}
