package dev.psdflux.derive;

import dev.psdflux.api.Box;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.FitOptions;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.fit.run.FitRun;
import dev.psdflux.fit.run.Workers;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.mixture.Mixture;
import dev.psdflux.numeric.IndexedRandom;
import dev.psdflux.sample.engine.MixtureSampler;
import dev.psdflux.sample.stream.SampleReader;
import dev.psdflux.sample.stream.SampleStreams;
import dev.psdflux.warp.BoundsLayer;
import dev.psdflux.warp.Warp;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * A marginal fitted to a model's samples, and judged on fresh ones. It needs no integral, and so
 * serves any column of any model, but only a few at a time.
 */
final class SampledMarginal {
  // By the number of variables: the depth of the cells that train, and of the finer ones that
  // judge.
  private static final int[] TRAINING_DEPTH = {9, 11, 12};
  private static final int[] JUDGING_DEPTH = {11, 14, 15};
  private static final int[] JUDGING_SAMPLES = {1 << 22, 1 << 23, 1 << 23};
  // A mixture starts from the cells of one of these levels.
  private static final int[] START_LEVELS = {0, 2, 4, 5, 6, 7};
  private static final int PILOT_SAMPLES = 1 << 18;
  private static final int MOST_TRAINING_SAMPLES = 1 << 21;
  private static final double MOST_NUMBERS = 3e8;
  private static final double USUAL_TOLERANCE = 0.01;
  private static final double MOST_EASE = 4;
  private static final int BLOCK = 1 << 11;
  // Further off, the cells cannot be trusted to show all of the error.
  private static final double LARGEST_DISTANCE = 0.2;

  private final List<String> names;
  private final int[] columns;
  private final SampleReader reader;
  private final double[] row;
  private final FitOptions options;

  private SampledMarginal(Fitted source, List<String> names, FitOptions options) {
    this.names = names;
    this.options = options;
    columns = names.stream().mapToInt(source.report().variables()::indexOf).toArray();
    reader = new SampleStreams(source).reader(SampleOptions.ofSeed(options.seed()));
    row = new double[reader.columns()];
  }

  static Marginals.Approximation of(Fitted source, List<String> names, FitOptions options) {
    if (names.size() > TRAINING_DEPTH.length) {
      throw new PsdFluxException(
          ErrorCode.TOO_LARGE,
          "this marginal has no closed form, and the other variables cannot be integrated out accurately. A fit to samples takes at most "
              + TRAINING_DEPTH.length
              + " variables, not "
              + names.size()
              + "; keep fewer, or take these columns from the model's samples");
    }
    return new SampledMarginal(source, names, options).fit(source);
  }

  private Marginals.Approximation fit(Fitted source) {
    int dimension = names.size();
    // The noise in a distance falls with the root of the samples, so a loose tolerance needs few.
    double ease = Math.max(1, Math.min(MOST_EASE, options.tolerance() / USUAL_TOLERANCE));
    int judging =
        (int) Math.min(JUDGING_SAMPLES[dimension - 1] / (ease * ease), MOST_NUMBERS / row.length);
    double[][] pilot = draw(Math.min(PILOT_SAMPLES, judging));
    Box box = ColumnSupport.of(source, names, pilot);
    BoundsLayer bounds = new BoundsLayer(box);
    CellTree tree = new CellTree(unbounded(bounds, pilot), JUDGING_DEPTH[dimension - 1]);
    List<Normal> cells =
        tree.moments(
            blocks(Math.min(MOST_TRAINING_SAMPLES, judging / 2), bounds),
            TRAINING_DEPTH[dimension - 1]);
    if (cells.isEmpty() || tree.level(0).isEmpty()) {
      throw unresolved();
    }
    List<Normal> normals = grow(new NormalMixtureFit(cells), tree);
    Mixture free = mixture(normals, Warp.NONE, Box.unbounded(dimension));
    double distance =
        BinnedHellinger.of(tree, blocks(judging, bounds), blocks(judging, free), dimension);
    FitRun.trace("the marginal has {} normals, at a distance of {}", normals.size(), distance);
    if (!(distance <= LARGEST_DISTANCE)) {
      throw unresolved();
    }
    Warp outer = box.equals(Box.unbounded(dimension)) ? Warp.NONE : Warp.NONE.then(bounds);
    return new Marginals.Approximation(mixture(normals, outer, box), distance);
  }

  /** Tries more and more normals, until that gains next to nothing. */
  private List<Normal> grow(NormalMixtureFit fit, CellTree tree) {
    // A distance H costs about 2 H^2 in log likelihood, so this is a third of the tolerance.
    double leastGain = 2 * options.tolerance() * options.tolerance() / 9;
    NormalMixtureFit.Result best = fit.from(tree.level(START_LEVELS[0]));
    for (int step = 1; step < START_LEVELS.length; step++) {
      List<Normal> start = tree.level(START_LEVELS[step]);
      if (start.isEmpty()) {
        break;
      }
      NormalMixtureFit.Result next = fit.from(start);
      double gain = next.logLikelihood() - best.logLikelihood();
      FitRun.trace("{} normals gain {}", start.size(), gain);
      if (gain > leastGain) {
        best = next;
      } else if (step > 1) {
        break;
      }
    }
    return best.normals();
  }

  private PsdFluxException unresolved() {
    return new PsdFluxException(
        ErrorCode.FIT_FAILED,
        "no model came close to the marginal of "
            + names
            + ": it has too fine a structure, or no density at all, as when one of them follows"
            + " from the others; keep fewer, or take these columns from the model's samples");
  }

  private static Mixture mixture(List<Normal> normals, Warp outer, Box box) {
    return new Mixture(normals.stream().map(normal -> normal.behind(outer)).toList(), box, 1);
  }

  private Stream<double[][]> blocks(int count, BoundsLayer bounds) {
    return IntStream.range(0, count / BLOCK).mapToObj(block -> unbounded(bounds, draw(BLOCK)));
  }

  private Stream<double[][]> blocks(int count, Mixture mixture) {
    MixtureSampler.Cursor cursor = new MixtureSampler(mixture).newCursor();
    // No sample stream uses a negative index.
    UniformRandomProvider random = IndexedRandom.of(options.seed(), -1);
    return IntStream.range(0, count / BLOCK)
        .mapToObj(
            index -> {
              Workers.checkCancelled();
              double[][] block = new double[columns.length][BLOCK];
              cursor.draw(random, block, BLOCK);
              return block;
            });
  }

  private double[][] draw(int count) {
    Workers.checkCancelled();
    double[][] block = new double[columns.length][count];
    for (int i = 0; i < count; i++) {
      reader.read(row, 0, 1);
      for (int k = 0; k < columns.length; k++) {
        block[k][i] = row[columns[k]];
        if (!Double.isFinite(block[k][i])) {
          throw Derivation.refusal(
              "'" + names.get(k) + "' is " + block[k][i] + " in some samples, so has no density");
        }
      }
    }
    return block;
  }

  /** Maps a block in place. A rare point beyond guessed bounds lands far out, and counts there. */
  private static double[][] unbounded(BoundsLayer bounds, double[][] block) {
    for (int k = 0; k < block.length; k++) {
      double lowest = Math.nextUp(bounds.box().low(k));
      double highest = Math.nextDown(bounds.box().high(k));
      double[] values = block[k];
      Arrays.setAll(values, i -> Math.min(Math.max(values[i], lowest), highest));
    }
    bounds.forward(block, block[0].length, new double[block[0].length]);
    return block;
  }
}
