package dev.psdflux.sample.engine;

import static dev.psdflux.testing.GoodnessOfFit.FALSE_ALARM;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import dev.psdflux.api.Box;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.mixture.Component;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.model.BoxIntegrals;
import dev.psdflux.model.PsdModel;
import dev.psdflux.numeric.IndexedRandom;
import dev.psdflux.sample.stream.SampleReader;
import dev.psdflux.sample.stream.SampleStreams;
import dev.psdflux.testing.GoodnessOfFit;
import dev.psdflux.testing.Models;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.math3.stat.inference.ChiSquareTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Each check is seeded, and a correct sampler would fail it for one seed in a million. */
public class EnginesTest {
  private static final double INF = Double.POSITIVE_INFINITY;
  private static final SampleOptions FAST = SampleOptions.ofSeed(1);
  private static final SampleOptions PAPER = FAST.withEngine(SampleOptions.Engine.PAPER);
  private static final PsdModel SMALL = Models.random(3, 2, 5, 2);
  private static final Box SQUARE = Box.cube(2, -1, 1);
  // Cutting more axes at once would leave too few of the slow engines' samples in a cell.
  private static final int JOINT_AXES = 5;

  static Stream<Arguments> models() {
    return Stream.of(
        arguments("normal", Models.normal(10), Box.unbounded(10)),
        arguments("one axis", Models.random(1, 1, 8, 1), Box.unbounded(1)),
        arguments("general rank", SMALL, SQUARE),
        arguments("half bounded", SMALL, Box.unbounded(2).with(1, 0.2, INF)),
        arguments("eight axes", Models.random(2, 8, 6, 1), Box.unbounded(8)),
        arguments("kappa 1e12", Models.difference(2, 6, 0.11), Box.unbounded(2)),
        arguments("cancelling on a box", Models.difference(4, 4, 0.1), Box.cube(4, -1, 1)),
        arguments("far tail", Models.normal(2), Box.cube(2, 60, INF)),
        arguments("vast box", SMALL, Box.cube(2, -1e12, 1e12)),
        arguments("tiny box", SMALL, Box.cube(2, 0.3, 0.3 + 1e-9)),
        arguments("far away", Models.moved(SMALL, 1e9, 1, 1e200), Box.cube(2, 1e9 - 1, 1e9 + 1)),
        arguments("tiny scale", Models.moved(SMALL, 0, 1e-140, 1e-200), Box.unbounded(2)));
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("models")
  void bothEnginesFollowExactBoxMasses(String name, PsdModel model, Box box) {
    Fitted fitted = Models.fitted(model, box);
    assertThat(pValue(read(fitted, FAST, 100_000), model, box)).isGreaterThan(FALSE_ALARM);
    assertThat(pValue(read(fitted, PAPER, 1500), model, box)).isGreaterThan(FALSE_ALARM);
  }

  @Test
  void theLastStageFollowsExactBoxMassesAndASlightlyWrongModelDoesNot() {
    Box box = Box.unbounded(2);
    double[] rows = read(Models.fitted(SMALL, box), FAST.withStart(1L << 61), 1_000_000);
    assertThat(pValue(rows, SMALL, box)).isGreaterThan(FALSE_ALARM);
    assertThat(pValue(rows, Models.moved(SMALL, 0, 1.01, 1), box)).isLessThan(FALSE_ALARM);
  }

  @Test
  void aSlightFaultOnTheLastOfTenAxesIsSeen() {
    PsdModel model = Models.normal(10);
    Box box = Box.unbounded(10);
    double[] stretched = read(Models.fitted(model, box), FAST, 100_000);
    double[] coupled = stretched.clone();
    for (int at = 9; at < stretched.length; at += 10) {
      stretched[at] *= 1.03;
      coupled[at] = (coupled[at] + 0.08 * coupled[at - 1]) / Math.hypot(1, 0.08);
    }
    assertThat(pValue(stretched, model, box)).isLessThan(FALSE_ALARM);
    assertThat(pValue(coupled, model, box)).isLessThan(FALSE_ALARM);
  }

  @Test
  void tailsGetTheirShare() {
    PsdModel model = Models.difference(1, 2, 0.3);
    double[] cuts = {-INF, -2.8, -2.6, -2.3, -2, 2, 2.3, 2.6, 2.8, INF};
    List<Box> cells =
        IntStream.range(1, cuts.length).mapToObj(i -> Box.cube(1, cuts[i - 1], cuts[i])).toList();
    double[] rows = read(Models.fitted(model, Box.unbounded(1)), FAST, 4_000_000);
    assertThat(GoodnessOfFit.againstMasses(rows, cells, logMass(model))).isGreaterThan(FALSE_ALARM);
  }

  @Test
  void everyMethodIsExactEvenWhereItWouldNotBeChosen() {
    UnitModel unit = new UnitModel(SMALL, SQUARE);
    LeafTree coarse = new LeafTree(unit);
    coarse.splitUntil(60);
    for (Engine engine :
        List.of(
            new MixtureEnvelope(unit),
            new LeafEnvelope(unit, coarse.nodes()),
            new DescentEngine(unit))) {
      assertThat(pValue(draw(engine, unit, 200_000), SMALL, SQUARE)).isGreaterThan(FALSE_ALARM);
    }
  }

  /** On a small box the bounds are tight, so a slip in using them changes the law. */
  @Test
  void everyMethodIsExactUnderOneTightLeaf() {
    PsdModel model = Models.normal(1);
    Box box = Box.cube(1, -0.9, 0.9);
    UnitModel unit = new UnitModel(model, box);
    for (Engine engine :
        List.of(new LeafEnvelope(unit, new LeafTree(unit).nodes()), new DescentEngine(unit))) {
      double[] rows = draw(engine, unit, 500_000);
      assertThat(pValue(rows, model, box)).isGreaterThan(FALSE_ALARM);
      assertThat(pValue(rows, Models.moved(model, 0, 1.1, 1), box)).isLessThan(FALSE_ALARM);
    }
  }

  @Test
  void theMixtureWeighsTheCrossTermOfTwoKernels() {
    PsdModel model =
        PsdModel.ofRoots(new double[][] {{-0.9}, {0.9}}, new double[] {1}, new double[] {1, 1});
    Box box = Box.unbounded(1);
    UnitModel unit = new UnitModel(model, box);
    double[] rows = draw(new MixtureEnvelope(unit), unit, 3_000_000);
    assertThat(pValue(rows, model, box)).isGreaterThan(FALSE_ALARM);
    double[][] weaker = {{1, 0.95}, {0.95, 1}};
    assertThat(
            pValue(
                rows,
                PsdModel.ofMatrix(new double[][] {{-0.9}, {0.9}}, new double[] {1}, weaker),
                box))
        .isLessThan(FALSE_ALARM);
  }

  @Test
  void cancellationInManyDimensionsFallsBackOnIntegrals() {
    PsdModel model = Models.difference(10, 4, 0.1);
    FastEngines engines = new FastEngines(component(model, Box.unbounded(10)), 0.02, bytes -> {});
    Engine chosen = engines.choose(Stage.FIRST).engine();
    assertThat(chosen).isInstanceOf(DescentEngine.class);
    assertThat(pValue(draw(chosen, engines.model(), 3000), model, Box.unbounded(10)))
        .isGreaterThan(FALSE_ALARM);
  }

  @ParameterizedTest
  @EnumSource(SampleOptions.Engine.class)
  void shortPrefixesAreIndependentDraws(SampleOptions.Engine engine) {
    SampleStreams streams = new SampleStreams(Models.fitted(Models.normal(1), Box.cube(1, -1, 1)));
    long[] signs = new long[8];
    double[] prefix = new double[3];
    for (int seed = 0; seed < 800; seed++) {
      streams.reader(SampleOptions.ofSeed(seed).withEngine(engine).withRho(0.5)).read(prefix, 0, 3);
      signs[(prefix[0] > 0 ? 4 : 0) + (prefix[1] > 0 ? 2 : 0) + (prefix[2] > 0 ? 1 : 0)]++;
    }
    assertThat(GoodnessOfFit.againstWeights(signs, new double[] {1, 1, 1, 1, 1, 1, 1, 1}))
        .isGreaterThan(FALSE_ALARM);
  }

  @ParameterizedTest
  @ValueSource(doubles = {0.5, 0.7})
  void withRhoBothEnginesGiveThePapersPiecewiseConstantDensity(double rho) {
    // Cells are 0.5 wide; each is counted in halves, which must be equally likely.
    List<Box> halves =
        IntStream.range(0, 32).mapToObj(i -> cell(i / 2).with(0, half(i), half(i) + 0.25)).toList();
    double[] weights =
        IntStream.range(0, 32)
            .mapToDouble(i -> BoxIntegrals.integral(SMALL, cell(i / 2)))
            .toArray();
    Fitted fitted = Models.fitted(SMALL, SQUARE);
    long[] fast = GoodnessOfFit.counts(read(fitted, FAST.withRho(rho), 200_000), halves);
    long[] paper = GoodnessOfFit.counts(read(fitted, PAPER.withRho(rho), 200_000), halves);
    long[] smooth = GoodnessOfFit.counts(read(fitted, FAST, 200_000), halves);
    assertThat(GoodnessOfFit.againstWeights(fast, weights)).isGreaterThan(FALSE_ALARM);
    assertThat(GoodnessOfFit.againstWeights(paper, weights)).isGreaterThan(FALSE_ALARM);
    assertThat(GoodnessOfFit.againstWeights(smooth, weights)).isLessThan(FALSE_ALARM);
    assertThat(new ChiSquareTest().chiSquareTestDataSetsComparison(fast, paper))
        .isGreaterThan(FALSE_ALARM);
  }

  public static double[] read(Fitted fitted, SampleOptions options, int count) {
    SampleReader reader = new SampleStreams(fitted).reader(options);
    double[] rows = new double[count * reader.columns()];
    assertThat(reader.read(rows, 0, count)).isEqualTo(count);
    return rows;
  }

  private static Box cell(int index) {
    double[] low = {-1 + 0.5 * (index / 4), -1 + 0.5 * (index % 4)};
    return Box.of(low, new double[] {low[0] + 0.5, low[1] + 0.5});
  }

  private static double half(int index) {
    return cell(index / 2).low(0) + 0.25 * (index % 2);
  }

  private static Component component(PsdModel model, Box box) {
    return Models.fitted(model, box).mixture().components().get(0);
  }

  private static double[] draw(Engine engine, UnitModel unit, int count) {
    double[][] axes = new double[unit.dimension][count];
    Scratch scratch = new Scratch(unit.dimension, unit.size, unit.roots.length);
    engine.draw(IndexedRandom.of(1, 0), axes, count, scratch);
    unit.toModel(axes, count);
    double[] rows = new double[count * unit.dimension];
    Arrays.setAll(rows, at -> axes[at % unit.dimension][at / unit.dimension]);
    return rows;
  }

  /**
   * Tests each run of up to five axes jointly, and each axis alone in eight slabs, which see its
   * spread. The least p-value is multiplied by their number, so the false-alarm rate still holds.
   */
  private static double pValue(double[] rows, PsdModel model, Box box) {
    int dimension = box.dimension();
    int width = Math.min(JOINT_AXES, dimension);
    List<Double> values = new ArrayList<>();
    for (int first = 0; first < dimension; first += width) {
      values.add(pValue(rows, model, box, Math.min(first, dimension - width), width, JOINT_AXES));
    }
    for (int axis = 0; dimension > 2 && axis < dimension; axis++) {
      values.add(pValue(rows, model, box, axis, 1, 3));
    }
    return Collections.min(values) * values.size();
  }

  // Tests the marginal of some consecutive axes, in 2^depth cells.
  private static double pValue(
      double[] rows, PsdModel model, Box box, int first, int width, int depth) {
    double[] kept = new double[rows.length / box.dimension() * width];
    Arrays.setAll(kept, at -> rows[at / width * box.dimension() + first + at % width]);
    Box part = Box.unbounded(width);
    for (int axis = 0; axis < width; axis++) {
      part = part.with(axis, box.low(first + axis), box.high(first + axis));
    }
    ToDoubleFunction<Box> logMass =
        cell -> {
          Box whole = box;
          for (int axis = 0; axis < width; axis++) {
            whole = whole.with(first + axis, cell.low(axis), cell.high(axis));
          }
          return BoxIntegrals.logIntegral(model, whole);
        };
    return GoodnessOfFit.againstMasses(
        kept, GoodnessOfFit.cells(part, logMass, kept, depth), logMass);
  }

  private static ToDoubleFunction<Box> logMass(PsdModel model) {
    return cell -> BoxIntegrals.logIntegral(model, cell);
  }
}
