package dev.psdflux.fit.latent;

import static dev.psdflux.fit.latent.LatentTuning.DESIGN_DROP;
import static dev.psdflux.fit.latent.LatentTuning.DESIGN_WEIGHT_POWER;

import dev.psdflux.api.Box;
import dev.psdflux.latent.Atom;
import dev.psdflux.latent.Split;
import dev.psdflux.numeric.Dense;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.numeric.Points;
import dev.psdflux.warp.BoundsLayer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/** Conditional modes at many values of the hard variables. The first has the highest marginal. */
final class Design {
  // The bounded atom is about linear within this many standard deviations of the design.
  private static final double SMOOTH_WIDTH = 2;

  // A variable is no logarithm of a scale if it ranges further than this.
  private static final double WIDEST_LOG_SCALE = 25;
  private static final double[] POWERS = {-2, -1, -0.5, 0.5, 1, 2};

  final Split split;
  final List<ConditionalMode> modes;

  /** The hard variables, one array for each, in free coordinates and in the user's. */
  final double[][] free;

  final double[][] user;

  /** Each point's factor in least squares. */
  final double[] weights;

  /**
   * Keeps the modes that matter.
   *
   * @param drop by how much more than the usual their log marginal may lie below the highest
   */
  Design(Split split, List<ConditionalMode> found, double drop) {
    this.split = split;
    List<ConditionalMode> sorted =
        found.stream().sorted(Comparator.comparingDouble(mode -> -mode.logMarginal())).toList();
    double top = sorted.get(0).logMarginal();
    modes =
        sorted.stream().filter(mode -> mode.logMarginal() >= top - depth(split) - drop).toList();
    free =
        Dense.transpose(
            modes.stream()
                .map(mode -> Points.select(mode.point(), split.hard()))
                .toArray(double[][]::new));
    user = toUser(split, free);
    weights =
        modes.stream()
            .mapToDouble(
                mode ->
                    Elementary.exp(
                        DESIGN_WEIGHT_POWER
                            * Math.max(mode.logMarginal() - top, -2 * depth(split))))
            .toArray();
  }

  /** Returns how far the log marginal falls within a design. */
  static double depth(Split split) {
    return DESIGN_DROP + split.hard().length;
  }

  static double[][] toUser(Split split, double[][] free) {
    double[][] user = Dense.copy(free);
    new BoundsLayer(split.hardBox()).inverse(user, user[0].length, new double[0][]);
    return user;
  }

  /** Returns the least box around the points, in free coordinates, with a margin on each side. */
  Box hull(double margin, double[] leastRanges) {
    double[] low =
        Arrays.stream(free)
            .mapToDouble(values -> Arrays.stream(values).min().orElseThrow())
            .toArray();
    double[] high = Arrays.stream(free).mapToDouble(Points::max).toArray();
    for (int axis = 0; axis < low.length; axis++) {
      double step =
          margin * Math.max(high[axis] - low[axis], leastRanges[axis]) + 4 * Math.ulp(high[axis]);
      low[axis] -= step;
      high[axis] += step;
    }
    return Box.of(low, high);
  }

  /** Returns one bounded atom for each variable, whose products are safe far from the design. */
  List<Atom> smoothAtoms() {
    Box box = split.hardBox();
    return IntStream.range(0, user.length)
        .mapToObj(
            axis -> {
              double[] values =
                  Arrays.stream(user[axis])
                      .map(t -> Atom.free(t, box.low(axis), box.high(axis)))
                      .toArray();
              return new Atom(
                  axis, Atom.Kind.SMOOTH, mean(values), SMOOTH_WIDTH * deviation(values), 1);
            })
        .toList();
  }

  /** Returns those, and every form in which a scale, a correlation or a mean commonly enters. */
  List<Atom> allAtoms() {
    Box box = split.hardBox();
    List<Atom> atoms = new ArrayList<>(smoothAtoms());
    for (int axis = 0; axis < user.length; axis++) {
      double center = user[axis][0];
      boolean low = Double.isFinite(box.low(axis));
      boolean high = Double.isFinite(box.high(axis));
      boolean logarithm =
          !low
              && !high
              && Arrays.stream(user[axis]).allMatch(t -> Math.abs(t - center) < WIDEST_LOG_SCALE);
      boolean angle = logarithm && Math.abs(center) < WIDEST_LOG_SCALE / 4;
      for (double power : POWERS) {
        for (Atom.Kind kind : Atom.Kind.values()) {
          boolean fits =
              switch (kind) {
                case SMOOTH -> false;
                case LINEAR -> power == 1 && low == high;
                case FROM_LOW -> low;
                case FROM_HIGH -> high;
                case FROM_BOTH -> low && high;
                case EXP -> logarithm;
                case TANH -> angle && power == 1;
                case SECH -> angle && Math.abs(power) >= 1;
              };
          if (fits) {
            atoms.add(
                new Atom(
                    axis,
                    kind,
                    kind == Atom.Kind.LINEAR && low ? 0 : center,
                    deviation(user[axis]),
                    power));
          }
        }
      }
    }
    return atoms;
  }

  private static double mean(double[] values) {
    return Arrays.stream(values).sum() / values.length;
  }

  private static double deviation(double[] values) {
    double mean = mean(values);
    return Math.max(
        Math.ulp(mean),
        Math.sqrt(
            mean(Arrays.stream(values).map(value -> (value - mean) * (value - mean)).toArray())));
  }
}
