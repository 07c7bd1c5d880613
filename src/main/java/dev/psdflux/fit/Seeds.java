package dev.psdflux.fit;

import dev.psdflux.numeric.BatchMath;
import dev.psdflux.numeric.Dense;
import dev.psdflux.numeric.Elementary;
import java.util.ArrayList;
import java.util.List;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.sampling.distribution.ZigguratSampler;

/**
 * Gives each hill a first normal approximation. Where the peak misleads, as in a funnel or on a
 * ring, a slice sampler walks to where the mass really lies.
 */
final class Seeds {
  private static final int TEST_POINTS = 64;
  private static final int SWEEPS = 400;
  private static final int PROBES_PER_MOVE = 8;
  private static final int MOST_PROBES = 30;

  private final FitRun run;
  private final Landscape landscape;
  private final UniformRandomProvider random;
  private final List<Witness> witnesses = new ArrayList<>();

  /** A point that a walk over the target visited, with the share of the mass that it stands for. */
  record Witness(double[] point, double logDensity, double share) {}

  Seeds(FitRun run, Landscape landscape) {
    this.run = run;
    this.landscape = landscape;
    random = run.newRandom();
  }

  List<Witness> witnesses() {
    return witnesses;
  }

  Blend plant(List<List<Peak>> allHills) {
    List<List<Peak>> hills = allHills.subList(0, Math.min(allHills.size(), Hills.MOST));
    List<Flow> flows = new ArrayList<>();
    double[] shares =
        Points.shares(hills.stream().mapToDouble(hill -> hill.get(0).logMass()).toArray(), 1);
    int allowance = run.afford(150_000, 0.15) / hills.size();
    int sweeps = Math.min(SWEEPS, allowance / (PROBES_PER_MOVE * run.dimension));
    for (List<Peak> hill : hills) {
      boolean walks =
          run.dimension > 1 && sweeps >= 10 * run.dimension && !isNearNormal(hill.get(0));
      List<double[]> walked = walks ? walk(hill.get(0), sweeps) : List.of();
      if (!walked.isEmpty()) {
        double[][] user = landscape.toUser(Dense.transpose(walked.toArray(double[][]::new)));
        double[] logs = run.oracle.evaluate(user).logs();
        for (int i = 0; i < logs.length; i++) {
          witnesses.add(
              new Witness(Points.point(user, i), logs[i], shares[flows.size()] / logs.length));
        }
      }
      flows.add(Flow.of(landscape.walls(), spread(hill, walked)));
    }
    return new Blend(flows, shares);
  }

  private Whitening spread(List<Peak> hill, List<double[]> walked) {
    List<double[]> points = new ArrayList<>(walked);
    List<Double> weights =
        new ArrayList<>(walked.stream().map(point -> 1.0 / walked.size()).toList());
    double[] shares = Points.shares(hill.stream().mapToDouble(Peak::logMass).toArray(), 0.5);
    // Peaks far below the walk's level are real ground; those far above it are a funnel's neck.
    double level =
        walked.isEmpty()
            ? Double.POSITIVE_INFINITY
            : landscape.height(walked.get(walked.size() - 1));
    for (int j = 0; j < shares.length; j++) {
      Peak peak = hill.get(j);
      if (peak.height() < level + 4 + 2 * run.dimension) {
        for (double[] direction : peak.frame()) {
          for (int side = -1; side <= 1; side += 2) {
            points.add(Points.step(peak.point(), side * Math.sqrt(run.dimension), direction));
            weights.add(shares[j] / (2 * run.dimension));
          }
        }
      }
    }
    return Whitening.of(
        Dense.transpose(points.toArray(double[][]::new)),
        weights.stream().mapToDouble(Double::doubleValue).toArray(),
        Whitening.naturalOrder(run.dimension));
  }

  private boolean isNearNormal(Peak peak) {
    ZigguratSampler.NormalizedGaussian normal = ZigguratSampler.NormalizedGaussian.of(random);
    double[][] points = new double[TEST_POINTS][];
    double[] halfSquares = new double[TEST_POINTS];
    for (int i = 0; i < TEST_POINTS; i++) {
      points[i] = peak.point().clone();
      for (double[] direction : peak.frame()) {
        double z = normal.sample();
        BatchMath.addScaled(points[i], z, direction, run.dimension);
        halfSquares[i] += z * z / 2;
      }
    }
    double[] logWeights = Points.step(landscape.heights(points), 1, halfSquares);
    return Points.effectiveSize(Points.shares(logWeights, 1)) > 0.7 * TEST_POINTS;
  }

  /** Returns the last two thirds of a chain that moves along the peak's frame. */
  private List<double[]> walk(Peak peak, int sweeps) {
    double[][] frame = Dense.copy(peak.frame());
    double[] point = peak.point();
    double height = peak.height();
    long lastEvaluation = run.oracle.used() + (long) sweeps * PROBES_PER_MOVE * run.dimension;
    List<double[]> chain = new ArrayList<>();
    while (chain.size() < sweeps && run.oracle.used() < lastEvaluation) {
      for (int k = 0; k < frame.length; k++) {
        double slice = height + Elementary.log(1 - random.nextDouble());
        double low = -8 * random.nextDouble();
        double high = low + 8;
        int probes = 0;
        while (probes++ < MOST_PROBES) {
          double at = low + (high - low) * random.nextDouble();
          double[] next = Points.step(point, at, frame[k]);
          double nextHeight = landscape.height(next);
          if (nextHeight >= slice) {
            point = next;
            height = nextHeight;
            break;
          }
          low = at < 0 ? at : low;
          high = at < 0 ? high : at;
        }
        frame[k] = Points.scaled(Elementary.exp(0.3 * Math.max(-3, 3 - probes)), frame[k]);
      }
      chain.add(point);
    }
    return chain.subList(chain.size() / 3, chain.size());
  }
}
