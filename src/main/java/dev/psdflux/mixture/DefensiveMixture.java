package dev.psdflux.mixture;

import dev.psdflux.model.PsdModel;
import dev.psdflux.numeric.AliasTable;
import dev.psdflux.numeric.BatchMath;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.numeric.Points;
import dev.psdflux.warp.SharedForward;
import dev.psdflux.warp.TriangularLayer;
import dev.psdflux.warp.Warp;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.sampling.distribution.ZigguratSampler;

/**
 * A mixture of {@link SphericalComponent}s, each pulled back through a warp. It is the wide,
 * heavy-tailed part of an importance sampling proposal, which keeps the weights moderate where a
 * model has too little mass. It is immutable.
 *
 * <p>For defensive components, see {@code mixture.is.estimation} in the R package optismixture. Its
 * caller supplies that component; here it is built around the fitted model, and so need not bound
 * the weights of a target with still heavier tails.
 */
public final class DefensiveMixture {
  // These define the density of tailsOf, on which the rejection bounds in model files depend.
  private static final double TAIL_WIDTH = 1.2;
  private static final double PROPORTIONAL_SHARE = 0.8;
  private static final double EQUAL_SHARE = 0.2;
  private static final double DOMAIN_WIDTH_IN_SCALES = 3;

  private static final SphericalComponent STUDENT_T = new SphericalComponent(1, TAIL_WIDTH, true);

  // Beyond this or its inverse, a sum of densities is taken again in logs. So a part whose scale
  // underflows beside another's is negligible.
  private static final double LEAST_PLAIN_SUM = 1e-140;
  private static final double UNDERFLOW = 699;

  private final int dimension;
  private final List<Part> parts;
  private final AliasTable chooser;

  /** Components that share a warp. Weights sum to 1 over the parts, and shares within each. */
  public record Part(double weight, Warp warp, List<SphericalComponent> components) {}

  /**
   * The part of {@link #tailsOf} that lies behind one guide's warp, on the model's side of it.
   *
   * @param logPeak the log of its weight times its density at the location
   */
  public record Tail(double[] location, double[] scale, double logPeak) {
    /** Writes the density over that at the peak, without a logarithm. */
    public void decay(double[][] axes, int count, double[] out, double[] spare) {
      Arrays.fill(spare, 0, count, 1);
      for (int axis = 0; axis < axes.length; axis++) {
        double width = TAIL_WIDTH * scale[axis];
        BatchMath.addSquaredDistance(spare, 0.5 / width / width, axes[axis], location[axis], count);
      }
      System.arraycopy(spare, 0, out, 0, count);
      for (int power = 0; power < axes.length / 2; power++) {
        BatchMath.multiply(out, spare, count);
      }
      if (axes.length % 2 == 1) {
        for (int i = 0; i < count; i++) {
          out[i] *= Math.sqrt(spare[i]);
        }
      }
      Arrays.fill(spare, 0, count, 1);
      for (int i = 0; i < count; i++) {
        out[i] = spare[i] / out[i];
      }
    }
  }

  /** Creates the mixture. */
  public DefensiveMixture(int dimension, List<Part> parts) {
    this.dimension = dimension;
    this.parts = List.copyOf(parts);
    chooser = new AliasTable(parts.stream().mapToDouble(Part::weight).toArray());
  }

  /**
   * Returns the heavy tails of a corrected stream's proposal. A stored rejection bound holds only
   * for exactly this distribution, so it is part of the model file's meaning and must not change.
   */
  public static DefensiveMixture tailsOf(Mixture mixture) {
    List<Part> parts = new ArrayList<>();
    for (Component guide : mixture.guides()) {
      Tail tail = tailOf(guide, mixture);
      Warp warp = guide.warp().then(TriangularLayer.standardising(tail.location, tail.scale));
      parts.add(new Part(weightOf(guide, mixture), warp, List.of(STUDENT_T)));
    }
    return new DefensiveMixture(mixture.dimension(), parts);
  }

  /** Returns the same distribution, guide by guide. */
  public static List<Tail> tailsBehindWarps(Mixture mixture) {
    return mixture.guides().stream().map(guide -> tailOf(guide, mixture)).toList();
  }

  /** Replaces each point, with this probability, by a draw, and tells which. */
  public void replaceSome(
      UniformRandomProvider random,
      double share,
      double[][] axes,
      int count,
      IntConsumer replaced) {
    // The gaps between the rows are geometric, which spares a random number for each row.
    ZigguratSampler.Exponential exponential = ZigguratSampler.Exponential.of(random);
    double meanGap = -1 / Elementary.log1p(-share);
    IntStream.Builder chosen = IntStream.builder();
    for (double row = Math.floor(meanGap * exponential.sample());
        share > 0 && row < count;
        row += 1 + Math.floor(meanGap * exponential.sample())) {
      chosen.add((int) row);
    }
    int[] rows = chosen.build().toArray();
    double[][] drawn = new double[dimension][rows.length];
    draw(random, drawn, rows.length);
    for (int i = 0; i < rows.length; i++) {
      for (int axis = 0; axis < dimension; axis++) {
        axes[axis][rows[i]] = drawn[axis][i];
      }
      replaced.accept(rows[i]);
    }
  }

  public List<Part> parts() {
    return parts;
  }

  /** Returns about how many nanoseconds the density at one point takes. */
  public double densityCost() {
    return parts.stream()
        .mapToDouble(
            part -> 8.0 * dimension * part.warp().layers().size() + 10 * part.components().size())
        .sum();
  }

  /** Writes i.i.d. draws. Far in the tails they may overflow. */
  public void draw(UniformRandomProvider random, double[][] axes, int count) {
    ZigguratSampler.NormalizedGaussian normal = ZigguratSampler.NormalizedGaussian.of(random);
    ZigguratSampler.Exponential exponential = ZigguratSampler.Exponential.of(random);
    int[] chosen = new int[count];
    int[] sizes = new int[parts.size()];
    for (int row = 0; row < count; row++) {
      chosen[row] = chooser.pick(random.nextLong());
      sizes[chosen[row]]++;
    }
    double[][][] drawn = new double[parts.size()][][];
    for (int index = 0; index < sizes.length; index++) {
      if (sizes[index] == 0) {
        continue;
      }
      Part part = parts.get(index);
      drawn[index] = Points.zeros(dimension, sizes[index]);
      for (int i = 0; i < sizes[index]; i++) {
        SphericalComponent component = pick(part.components(), random.nextDouble());
        // A normal over the root of a unit exponential is Student's t with 2 degrees of freedom.
        double width =
            component.heavy()
                ? component.width() / Math.sqrt(exponential.sample())
                : component.width();
        for (double[] values : drawn[index]) {
          values[i] = width * normal.sample();
        }
      }
      part.warp()
          .inverse(drawn[index], sizes[index], Points.zeros(Warp.SCRATCH_ARRAYS, sizes[index]));
    }
    for (int row = 0; row < count; row++) {
      int i = --sizes[chosen[row]];
      for (int axis = 0; axis < dimension; axis++) {
        axes[axis][row] = drawn[chosen[row]][axis][i];
      }
    }
  }

  /** Writes the log density, which is never NaN, and leaves the points unchanged. */
  public void logDensity(double[][] axes, int count, double[] out) {
    double[][] latent = Points.zeros(dimension, count);
    double[] logFactors = new double[count];
    double[] squares = new double[count];
    double[] sums = new double[count];
    // The density is e^out times the total, so that only the end takes a logarithm.
    double[] totals = new double[count];
    Arrays.fill(out, 0, count, Double.NEGATIVE_INFINITY);
    SharedForward forward = new SharedForward(axes, count);
    for (Part part : parts) {
      forward.map(part.warp(), latent, logFactors);
      Arrays.fill(squares, 0);
      for (double[] values : latent) {
        BatchMath.addSquaredDistance(squares, 1, values, 0, count);
      }
      Arrays.fill(sums, 0);
      double[] logPeaks = new double[part.components().size()];
      Arrays.setAll(logPeaks, j -> part.components().get(j).logAtOrigin(dimension));
      double logUnit = logPeaks[0];
      for (SphericalComponent component : part.components()) {
        component.addDensity(dimension, logUnit, squares, count, sums);
      }
      double logWeight = Elementary.log(part.weight());
      for (int i = 0; i < count; i++) {
        boolean plain = sums[i] > LEAST_PLAIN_SUM && sums[i] < 1 / LEAST_PLAIN_SUM;
        double log =
            logWeight + logFactors[i] + (plain ? logUnit : farLog(part, logPeaks, squares[i]));
        if (Double.isFinite(log) && log > out[i] - UNDERFLOW) {
          double factor = plain ? sums[i] : 1;
          double ratio = Elementary.exp(-Math.abs(log - out[i]));
          totals[i] = log > out[i] ? totals[i] * ratio + factor : totals[i] + factor * ratio;
          out[i] = Math.max(out[i], log);
        }
      }
    }
    for (int i = 0; i < count; i++) {
      out[i] += totals[i] > 0 ? Elementary.log(totals[i]) : 0;
    }
  }

  private double farLog(Part part, double[] logPeaks, double square) {
    double log = logPeaks[0] - part.components().get(0).logDecay(dimension, square);
    for (int j = 1; j < logPeaks.length; j++) {
      log =
          Elementary.logAddExp(
              log, logPeaks[j] - part.components().get(j).logDecay(dimension, square));
    }
    return log;
  }

  private static SphericalComponent pick(List<SphericalComponent> components, double uniform) {
    double left = uniform;
    for (int j = 0; j < components.size() - 1; j++) {
      left -= components.get(j).share();
      if (left < 0) {
        return components.get(j);
      }
    }
    return components.get(components.size() - 1);
  }

  private static double weightOf(Component guide, Mixture mixture) {
    return PROPORTIONAL_SHARE * guide.weight() + EQUAL_SHARE / mixture.guides().size();
  }

  /** Roughly standardises a guide's model, weighting kernels by their coefficients. */
  private static Tail tailOf(Component part, Mixture mixture) {
    PsdModel model = part.model();
    double[] weights = new double[model.size()];
    for (int root = 0; root < model.rank(); root++) {
      for (int j = 0; j < weights.length; j++) {
        weights[j] += Math.abs(model.coefficient(root, j));
      }
    }
    double total = Arrays.stream(weights).sum();
    double[] location = new double[model.dimension()];
    double[] scale = new double[model.dimension()];
    for (int axis = 0; axis < location.length; axis++) {
      double low = part.domain().low(axis);
      double high = part.domain().high(axis);
      double[] centers = new double[weights.length];
      for (int j = 0; j < weights.length; j++) {
        centers[j] = Math.max(low, Math.min(high, model.center(j, axis)));
        location[axis] += centers[j] * (weights[j] / total);
      }
      // The square of the kernel exp(-precision x^2) has this variance.
      double variance = 0.25 / model.precision(axis);
      for (int j = 0; j < weights.length; j++) {
        double offset = centers[j] - location[axis];
        variance += offset * offset * (weights[j] / total);
      }
      scale[axis] = Math.min(Math.sqrt(variance), (high - low) / DOMAIN_WIDTH_IN_SCALES);
    }
    double logVolume = Arrays.stream(scale).map(Elementary::log).sum();
    return new Tail(
        location,
        scale,
        Elementary.log(weightOf(part, mixture))
            + STUDENT_T.logAtOrigin(location.length)
            - logVolume);
  }
}
