package dev.psdflux.io.plot;

import dev.psdflux.io.plot.Drawing.Anchor;
import dev.psdflux.io.plot.Drawing.Pen;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;

/** Each column's histogram on the diagonal, and each pair's credible regions below it. */
public final class CornerPlot {
  // The shares that the regions hold, outermost first, and the strength of their fills.
  private static final double[] REGIONS = {0.95, 0.8, 0.5};
  private static final double[] REGION_TINTS = {0.18, 0.42, 0.72};
  private static final Pen BARS = Pen.filling(Panel.tint(0.3));
  private static final Pen OUTLINE = new Pen(Panel.tint(1), 1, false);
  // A region thinner than its outline would be hidden by the truth's.
  private static final Pen HAIRLINE = new Pen(Panel.tint(0.8), 3.5, false);
  private static final Pen QUANTILE = new Pen(Drawing.INK, 0.8, true);
  private static final Pen TRUE_CURVE = new Pen(0xd9480f, 1.4, false);
  private static final Pen TRUE_REGION = new Pen(0xd9480f, 1.2, true);
  // A panel's side by the number of columns, the last for any more.
  private static final int[] SIDES = {420, 320, 230, 190, 170, 150, 130};
  private static final int GAP = 14;
  private static final int TOP = 50;
  private static final int RIGHT = 24;
  private static final int LEGEND_WIDTH = 290;
  private static final int LEGEND_LINE = 18;
  private static final int CURVE_POINTS = 840;
  // More would not improve a small panel, of which there may be hundreds.
  private static final int SAMPLES_PER_CELL = 24;
  private static final double HEADROOM = 1.12;
  // The exact curve gives way to bins if it misses this much mass, or is this much taller than
  // they.
  private static final double MISSED_MASS = 0.01;
  private static final double TALLEST_CURVE = 1.5;
  private static final double NOTABLE_SHARE = 0.005;

  private final double[][] samples;
  private final Truth truth;
  private final int count;
  private final int side;
  private final List<Axis> axes;
  private final List<Ticks> ticks;
  private boolean hasRegions;
  private boolean hasShades;

  private CornerPlot(List<String> names, double[][] samples, Truth truth) {
    this.samples = samples;
    count = names.size();
    side = SIDES[Math.min(count, SIDES.length) - 1];
    // The Rice rule, up to as many bins as can be told apart.
    int bins = (int) Math.min(side / 4.0, 2 * StrictMath.cbrt(samples[0].length));
    axes =
        IntStream.range(0, count)
            .mapToObj(k -> Axis.of(names.get(k), samples[k], truth.samples(k), bins))
            .toList();
    this.truth = resolvesCurve(axes.get(0), truth) ? truth : truth.with(Optional.empty());
    ticks = axes.stream().map(axis -> Ticks.of(axis.range(), mostTicks(), axis.whole())).toList();
  }

  /**
   * Draws a model's samples, given as one array per column, beside the truth.
   *
   * @param notes lines to add to the legend
   */
  public static Drawing of(
      List<String> names, double[][] samples, Truth truth, List<String> notes) {
    return new CornerPlot(names, samples, truth).draw(notes);
  }

  /** Returns false if the exact curve's points would step over a spike or a pole. */
  private static boolean resolvesCurve(Axis axis, Truth truth) {
    if (!truth.hasSamples() || truth.curve(0).isEmpty()) {
      return true;
    }
    double[] curve = curve(axis, truth.curve(0).get());
    double[] shares = axis.shares(truth.samples(0));
    double mass = Arrays.stream(curve).sum() * axis.bins() / CURVE_POINTS;
    return Math.abs(mass - Arrays.stream(shares).sum()) < MISSED_MASS
        && greatest(curve) < TALLEST_CURVE * greatest(shares);
  }

  private int mostTicks() {
    return 4 + side / 100;
  }

  private Drawing draw(List<String> notes) {
    double longest = ticks.stream().mapToDouble(CornerPlot::labelWidth).max().orElseThrow();
    boolean slanted = ticks.stream().anyMatch(this::isCrowded);
    int left = count == 1 ? 84 : (int) longest + 40;
    int below = slanted ? (int) (0.71 * longest) + 36 : 40;
    int extent = count * (side + GAP) - GAP;
    Drawing drawing =
        new Drawing(
            left + extent + RIGHT + (count == 1 ? LEGEND_WIDTH : 0), TOP + extent + below + 12);
    for (int row = 0; row < count; row++) {
      for (int column = 0; column <= row; column++) {
        Panel panel =
            new Panel(drawing, left + column * (side + GAP), TOP + row * (side + GAP), side);
        if (column == row) {
          histogram(panel, row);
        } else {
          pair(panel, column, row);
          panel.markBeside(ticks.get(row), column == 0);
        }
        panel.frame();
        panel.markBelow(ticks.get(column), row == count - 1, slanted);
        if (row == count - 1) {
          panel.nameBelow(ticks.get(column).title(axes.get(column).name()), below);
        }
        if (column == 0 && row > 0) {
          panel.nameBeside(ticks.get(row).title(axes.get(row).name()), left - 20);
        }
      }
    }
    legend(drawing, left + extent + RIGHT - (count == 1 ? 0 : LEGEND_WIDTH + RIGHT), notes);
    return drawing;
  }

  private static double labelWidth(Ticks marks) {
    return marks.ticks().stream()
        .mapToDouble(tick -> Drawing.widthOf(tick.label(), Panel.TICK_SIZE))
        .max()
        .orElse(0);
  }

  /** Returns whether level labels would touch each other, or those of the next panel. */
  private boolean isCrowded(Ticks marks) {
    return labelWidth(marks) + 6 > side / (double) marks.ticks().size()
        || (count > 1
            && marks.ticks().stream()
                .map(tick -> side * Math.min(tick.share(), 1 - tick.share()))
                .anyMatch(room -> 2 * room + GAP < labelWidth(marks)));
  }

  private void histogram(Panel panel, int column) {
    Axis axis = axes.get(column);
    double[] shares = axis.shares(samples[column]);
    double[] trueShares = axis.shares(truth.samples(column));
    double[] curve = truth.curve(column).map(exact -> curve(axis, exact)).orElse(new double[0]);
    double top =
        HEADROOM * Math.max(greatest(shares), greatest(curve.length > 0 ? curve : trueShares));
    panel.draw(List.of(steps(shares, top)), BARS);
    panel.draw(List.of(steps(shares, top)), OUTLINE);
    if (curve.length > 0) {
      panel.draw(List.of(line(curve, top)), TRUE_CURVE);
    } else if (truth.hasSamples()) {
      panel.draw(List.of(steps(trueShares, top)), TRUE_CURVE);
    }
    panel.draw(
        axis.quantiles().stream()
            .map(axis.range()::share)
            .map(at -> new double[] {at, 0, at, 1 / HEADROOM})
            .toList(),
        QUANTILE);
    panel.title(axis);
    double outside = 1 - Arrays.stream(shares).sum();
    if (outside >= NOTABLE_SHARE) {
      panel.remark(String.format(Locale.ROOT, "%.1f%% off the axis", 100 * outside));
    }
    if (count == 1) {
      Range heights = new Range(0, top * axis.bins() / axis.range().width());
      panel.markBeside(Ticks.of(heights, mostTicks(), false), true);
      panel.nameBeside("density", 64);
    }
  }

  /** Returns a density at evenly spaced points, as the share that a bin there would hold. */
  private static double[] curve(Axis axis, DoubleUnaryOperator density) {
    Range range = axis.range();
    return IntStream.range(0, CURVE_POINTS)
        .mapToDouble(i -> range.low() + range.width() * (i + 0.5) / CURVE_POINTS)
        .map(
            value ->
                Math.min(axis.bins(), density.applyAsDouble(value) * range.width() / axis.bins()))
        .toArray();
  }

  private static double greatest(double[] values) {
    return Arrays.stream(values).max().orElse(0);
  }

  private static double[] line(double[] heights, double top) {
    double[] line = new double[2 * heights.length];
    for (int i = 0; i < heights.length; i++) {
      line[2 * i] = (i + 0.5) / heights.length;
      line[2 * i + 1] = heights[i] / top;
    }
    return line;
  }

  private static double[] steps(double[] heights, double top) {
    double[] line = new double[4 * heights.length + 4];
    for (int edge = 0; edge <= heights.length; edge++) {
      line[4 * edge] = edge / (double) heights.length;
      line[4 * edge + 1] = edge == 0 ? 0 : heights[edge - 1] / top;
      line[4 * edge + 2] = line[4 * edge];
      line[4 * edge + 3] = edge == heights.length ? 0 : heights[edge] / top;
    }
    return line;
  }

  private void pair(Panel panel, int column, int row) {
    Axis across = axes.get(column);
    Axis up = axes.get(row);
    PairDensity model = density(across, samples[column], up, samples[row], 1);
    if (across.whole() || up.whole() || model.isFlat()) {
      panel.shade(
          samples[column], across.range(), across.bins(), samples[row], up.range(), up.bins());
      hasShades = true;
      return;
    }
    hasRegions = true;
    for (int k = 0; k < REGIONS.length; k++) {
      List<double[]> region = model.region(REGIONS[k]);
      panel.draw(region, Pen.filling(Panel.tint(REGION_TINTS[k])));
      panel.draw(region, model.thickness() * side < HAIRLINE.width() ? HAIRLINE : OUTLINE);
      if (k == 0 && region.isEmpty()) {
        panel.remark("95% is off the axes");
      }
    }
    if (truth.hasSamples()) {
      PairDensity exact =
          density(across, truth.samples(column), up, truth.samples(row), truth.efficiency());
      Arrays.stream(REGIONS).forEach(share -> panel.draw(exact.region(share), TRUE_REGION));
    }
  }

  private static PairDensity density(
      Axis across, double[] acrossValues, Axis up, double[] upValues, double efficiency) {
    int cells = 2 * Math.min(across.bins(), up.bins());
    int used = Math.min(acrossValues.length, SAMPLES_PER_CELL * cells * cells);
    return new PairDensity(
        Arrays.stream(acrossValues, 0, used).map(across.range()::share).toArray(),
        Arrays.stream(upValues, 0, used).map(up.range()::share).toArray(),
        cells,
        efficiency);
  }

  private void legend(Drawing drawing, int x, List<String> notes) {
    List<String> lines = new ArrayList<>();
    int y = TOP + 12;
    drawing.fill(x, y - 10, 22, 12, Panel.tint(REGION_TINTS[1]));
    lines.add(String.format(Locale.ROOT, "Model, %,d samples", samples[0].length));
    if (truth.hasSamples() || truth.curve(0).isPresent()) {
      drawing.fill(x, y + LEGEND_LINE - 5, 22, 2, TRUE_CURVE.colour());
    }
    lines.addAll(truth.legend());
    lines.add("Titles: the 16, 50 and 84% quantiles");
    if (hasRegions) {
      lines.add("Contours hold 50, 80 and 95%");
    }
    if (hasShades) {
      lines.add("Shaded bins: the model alone");
    }
    lines.addAll(notes);
    for (int i = 0; i < lines.size(); i++) {
      drawing.label(lines.get(i), x + 30, y + i * LEGEND_LINE, 12, Anchor.START);
    }
  }
}
