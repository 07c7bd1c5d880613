package dev.psdflux.sample.cube;

import dev.psdflux.api.CubeMap;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.family.Member;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.mixture.Model;
import dev.psdflux.numeric.Points;
import dev.psdflux.target.InputValues;
import dev.psdflux.target.Outputs;
import java.util.Arrays;
import java.util.Optional;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;
import org.jspecify.annotations.Nullable;

/**
 * The samples of a plain or a weighted stream as a function of points of the unit cube. It serves
 * one thread at a time.
 *
 * <p>The cube has an axis for each variable, then one for the radius of a weighted stream's heavy
 * tails, and then one that seeds the random numbers of any derived columns.
 */
public final class CubeSampler implements CubeMap {
  private static final int MOST_ROWS = 1024;
  private static final int BLOCK_NUMBERS = 1 << 16;

  private final Space space;
  private final Transport transport;
  private final Outputs.@Nullable Writer writer;
  private final boolean weighted;
  private final int variables;
  private final int columns;
  private final int rows;
  private boolean failedQuantities;

  /**
   * Creates the map, or fails with the reason why the model has none.
   *
   * @param weighted whether a last column holds the log weight, which needs the true density
   */
  public CubeSampler(Model model, boolean weighted) {
    this.weighted = weighted;
    variables = model.box().dimension();
    columns = model.report().variables().size();
    int width = Math.max(variables, columns);
    rows = Math.min(MOST_ROWS, Integer.highestOneBit(Math.max(1, BLOCK_NUMBERS / width)));
    Optional<Outputs> outputs;
    if (model instanceof Member member) {
      MemberSpace nearest = new MemberSpace(member, rows);
      Transports.requireRoom(nearest.mixtures());
      space = nearest;
      outputs = member.family().outputs();
    } else if (model instanceof Fitted fitted) {
      Transports.requireRoom(fitted.mixtures());
      space = new FittedSpace(fitted);
      outputs = fitted.outputs();
    } else {
      throw InputValues.missing(model.inputs());
    }
    writer = outputs.map(Outputs::newWriter).orElse(null);
    transport = weighted ? space.proposal() : space.model();
  }

  /** Returns about how much memory the tables of a model's map may take. */
  public static long tableBytes(Model model) {
    return Transports.bytes(model.mixtures());
  }

  @Override
  public int dimension() {
    return variables + (weighted ? 1 : 0) + (writer == null ? 0 : 1);
  }

  /** Returns the most points in a block, which is a power of 2. */
  public int rows() {
    return rows;
  }

  /** Returns whether a derived quantity has failed at some point, and was NaN there. */
  public boolean hasFailedQuantities() {
    return failedQuantities;
  }

  @Override
  public Optional<double[]> apply(double... point) {
    if (point.length != dimension() || !Arrays.stream(point).allMatch(u -> u >= 0 && u <= 1)) {
      throw new PsdFluxException(
          ErrorCode.BAD_REQUEST,
          "a point of this model's cube needs " + dimension() + " numbers, each from 0 to 1");
    }
    double[] sample = samples(Points.single(Arrays.stream(point).map(Transport::inside).toArray()));
    return sample.length == 0 ? Optional.empty() : Optional.of(sample);
  }

  /**
   * Returns the samples of a block's points row by row, without those that are refused.
   *
   * @param cube one array per axis, of numbers strictly between 0 and 1. It is overwritten
   */
  public double[] samples(double[][] cube) {
    int count = cube[0].length;
    transport.apply(cube, count);
    boolean[] allowed = new boolean[count];
    space.allow(Arrays.copyOf(cube, variables), count, allowed);
    int[] kept = IntStream.range(0, count).filter(row -> allowed[row]).toArray();
    if (kept.length == 0) {
      return new double[0];
    }
    double[][] axes = Points.select(Arrays.copyOf(cube, variables), kept);
    double[] logWeights = weighted ? space.logWeights(axes, kept.length) : new double[kept.length];
    double[] logJacobians = new double[kept.length];
    if (writer != null) {
      double[][] derived = new double[columns][kept.length];
      UniformRandomProvider random = inTurn(Points.select(cube[cube.length - 1], kept));
      double[][] points = space.forOutputs(axes, kept.length);
      failedQuantities |= writer.write(points, kept.length, random, derived, logJacobians) > 0;
      axes = derived;
    }
    double[] out = new double[kept.length * (columns + 1)];
    int size = 0;
    for (int row = 0; row < kept.length; row++) {
      // Overflow far out in the tails counts as no density, as it does in the fit.
      if (Double.isFinite(logWeights[row]) && !Double.isNaN(logJacobians[row])) {
        for (double[] values : axes) {
          out[size++] = values[row];
        }
        if (weighted) {
          out[size++] = logWeights[row];
        }
      }
    }
    return Arrays.copyOf(out, size);
  }

  /** Returns numbers in rounds, one from each point's own generator. */
  private static UniformRandomProvider inTurn(double[] seeds) {
    UniformRandomProvider[] own = new UniformRandomProvider[seeds.length];
    Arrays.setAll(own, row -> Transports.seededBy(seeds[row], 0));
    return new UniformRandomProvider() {
      private int turn = -1;

      @Override
      public long nextLong() {
        turn = (turn + 1) % own.length;
        return own[turn].nextLong();
      }
    };
  }
}
