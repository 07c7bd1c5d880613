package dev.psdflux.warp;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.psdflux.api.Box;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.numeric.Dense;
import dev.psdflux.numeric.Points;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

class LayersTest {
  private static final int DIMENSION = 3;
  private static final double INFINITY = Double.POSITIVE_INFINITY;
  private static final double STEP = 1e-6;

  @Property(tries = 100, seed = "1")
  void inverseUndoesForward(@ForAll long seed) {
    Random random = new Random(seed);
    for (Layer layer : layers(random)) {
      double[] latent = normals(random, DIMENSION, 3);
      assertThat(forward(layer, inverse(layer, latent)))
          .as(layer.kind())
          .startsWith(latent, within(1e-6));
    }
  }

  @Property(tries = 100, seed = "2")
  void logJacobianMatchesFiniteDifferences(@ForAll long seed) {
    Random random = new Random(seed);
    for (Layer layer : layers(random)) {
      double[] latent = normals(random, DIMENSION, 1.5);
      DMatrixRMaj jacobian = new DMatrixRMaj(DIMENSION, DIMENSION);
      for (int k = 0; k < DIMENSION; k++) {
        double[] above = inverse(layer, nudged(latent, k, STEP));
        double[] below = inverse(layer, nudged(latent, k, -STEP));
        for (int j = 0; j < DIMENSION; j++) {
          jacobian.set(j, k, (above[j] - below[j]) / (2 * STEP));
        }
      }
      assertThat(forward(layer, inverse(layer, latent))[DIMENSION])
          .as(layer.kind())
          .isCloseTo(-Math.log(CommonOps_DDRM.det(jacobian)), within(1e-5));
    }
  }

  @Property(tries = 100, seed = "6")
  void aTrackedInverseGivesForwardsJacobian(@ForAll long seed) {
    Random random = new Random(seed);
    for (Layer layer : layers(random).stream().filter(Layer::tracksInverse).toList()) {
      double[] latent = normals(random, DIMENSION, 2);
      double[][] axes = block(latent);
      double[] logJacobian = new double[1];
      layer.inverse(axes, 1, new double[Warp.SCRATCH_ARRAYS][1], logJacobian);
      double[] point = inverse(layer, latent);
      assertThat(Points.point(axes, 0)).as(layer.kind()).containsExactly(point);
      assertThat(logJacobian[0])
          .as(layer.kind())
          .isCloseTo(forward(layer, point)[DIMENSION], within(1e-7));
    }
  }

  @Property(tries = 50, seed = "3")
  void backwardMatchesFiniteDifferences(@ForAll long seed) {
    Random random = new Random(seed);
    for (TrainableLayer stage : stages(random)) {
      double[] point = normals(random, DIMENSION, 1);
      double[] latent = Arrays.copyOf(forward(stage.layer(), point), DIMENSION);
      double[][] gradient = block(Arrays.stream(latent).map(z -> -z).toArray());
      double[] parameters = stage.parameters();
      double[][] byParameter = new double[parameters.length][1];
      stage.backward(block(point), block(latent), 1, gradient, byParameter);
      for (int k = 0; k < DIMENSION; k++) {
        double rise =
            logDensity(stage, nudged(point, k, STEP)) - logDensity(stage, nudged(point, k, -STEP));
        assertThat(gradient[k][0]).isCloseTo(rise / (2 * STEP), within(1e-4));
      }
      for (int j = 0; j < parameters.length; j++) {
        double rise =
            logDensity(stage.withParameters(nudged(parameters, j, STEP)), point)
                - logDensity(stage.withParameters(nudged(parameters, j, -STEP)), point);
        assertThat(byParameter[j][0]).isCloseTo(rise / (2 * STEP), within(1e-4));
      }
    }
  }

  @Property(tries = 20, seed = "4")
  void restoredLayersGiveTheSameBits(@ForAll long seed) {
    Random random = new Random(seed);
    for (Layer layer : layers(random)) {
      Layer restored = Warp.restoreLayer(layer.kind(), DIMENSION, layer.parameters());
      double[] latent = normals(random, DIMENSION, 5);
      assertThat(inverse(restored, latent)).containsExactly(inverse(layer, latent));
    }
  }

  @Property(tries = 50, seed = "5")
  void damagedParametersAreRefused(@ForAll long seed) {
    Random random = new Random(seed);
    for (Layer layer : layers(random)) {
      double[] damaged = layer.parameters();
      damaged[random.nextInt(damaged.length)] = Double.NaN;
      double[] cut = Arrays.copyOf(layer.parameters(), damaged.length - 1);
      for (double[] numbers : List.of(damaged, cut)) {
        assertThatThrownBy(() -> Warp.restoreLayer(layer.kind(), DIMENSION, numbers))
            .isInstanceOfSatisfying(
                PsdFluxException.class,
                failure -> assertThat(failure.code()).isEqualTo(ErrorCode.BAD_MODEL));
      }
    }
  }

  @Example
  void boundsKeepTheDigitsOfPointsNearZero() {
    Layer layer =
        new BoundsLayer(Box.of(new double[] {-1e12, -1e9, -1}, new double[] {1e12, INFINITY, 0}));
    double[] point = {3e-9, -2e-11, -1e-200};
    double[] back = inverse(layer, Arrays.copyOf(forward(layer, point), DIMENSION));
    for (int axis = 0; axis < DIMENSION; axis++) {
      assertThat(back[axis] / point[axis]).isCloseTo(1, within(1e-12));
    }
  }

  @Example
  void boundsNeverPutAPointOnABound() {
    Layer layer = new BoundsLayer(Box.of(new double[] {-1, 0, 1}, new double[] {1, 1, INFINITY}));
    assertThat(inverse(layer, new double[] {900, -900, -900}))
        .containsExactly(Math.nextDown(1.0), Double.MIN_VALUE, Math.nextUp(1.0));
    assertThat(forward(layer, new double[] {1, 0.5, 2})[DIMENSION]).isEqualTo(-INFINITY);
  }

  @Property(tries = 50, seed = "6")
  void logStretchIsTheJacobian(@ForAll long seed) {
    double[] latent = normals(new Random(seed), DIMENSION, 3);
    for (BoundsLayer layer : bounds()) {
      double sum = 0;
      for (int axis = 0; axis < DIMENSION; axis++) {
        sum += layer.logStretch(axis, latent[axis]);
      }
      assertThat(sum).isCloseTo(-forward(layer, inverse(layer, latent))[DIMENSION], within(1e-8));
    }
  }

  @Example
  void clampedFactorsPassNoGradient() {
    TrainableLayer stage = stages(new Random(7)).get(0);
    double[] point = {0.5, -0.3, TriangularLayer.FACTOR_LIMIT + 1};
    double[] latent = Arrays.copyOf(forward(stage.layer(), point), DIMENSION);
    double[][] gradient = block(Arrays.stream(latent).map(z -> -z).toArray());
    stage.backward(
        block(point), block(latent), 1, gradient, new double[stage.parameters().length][1]);
    double rise =
        logDensity(stage, nudged(point, 2, STEP)) - logDensity(stage, nudged(point, 2, -STEP));
    assertThat(gradient[2][0] / (rise / (2 * STEP))).isCloseTo(1, within(1e-5));
  }

  @Example
  void splinesStayOnTheirAxesThroughRepeatedPruning() {
    TrainableLayer full = stages(new Random(8)).get(1);
    TrainableLayer pruned = full;
    int perAxis = full.parameters().length / DIMENSION;
    for (int pass = 0; pass < 2; pass++) {
      boolean[] negligible = new boolean[pruned.parameters().length];
      Arrays.fill(negligible, 0, perAxis, true);
      pruned = pruned.without(negligible);
    }
    double[] latent = {0.5, -1, 2};
    assertThat(inverse(pruned.layer(), latent))
        .containsExactly(0.5, -1, inverse(full.layer(), latent)[2]);
  }

  @Example
  void anchoredBoundsAgreeWithLog1pOnBothSidesOfTheSeriesRange() {
    Layer layer = new BoundsLayer(Box.cube(DIMENSION, -1, INFINITY));
    double[] point = {9e-4, -9e-4, 1.1e-3};
    double[] latent = Arrays.stream(point).map(Math::log1p).toArray();
    assertThat(forward(layer, point)).startsWith(latent, within(1e-15));
    assertThat(inverse(layer, latent)).containsExactly(point, within(1e-15));
  }

  private static List<BoundsLayer> bounds() {
    return List.of(
        new BoundsLayer(Box.of(new double[] {2, 0, -INFINITY}, new double[] {5, INFINITY, -1})),
        new BoundsLayer(Box.of(new double[] {-2, -3, -INFINITY}, new double[] {7, INFINITY, 4})),
        new BoundsLayer(Box.unbounded(DIMENSION).with(1, -4, 0)));
  }

  /** Returns a cube with random cuts, which leave its middle in, and a cone. */
  private static List<PolytopeLayer> polytopes(Random random) {
    List<HalfSpace> cuts =
        Stream.generate(() -> new HalfSpace(normals(random, DIMENSION, 1), 0.5)).limit(3).toList();
    List<HalfSpace> falling =
        List.of(
            new HalfSpace(new double[] {-1, 2, 0}, 1), new HalfSpace(new double[] {0, 1, -3}, 0));
    return List.of(
        PolytopeLayer.of(Box.cube(DIMENSION, -1, 1), cuts).orElseThrow(),
        PolytopeLayer.of(Box.unbounded(DIMENSION), falling).orElseThrow());
  }

  private static List<TrainableLayer> stages(Random random) {
    return Stream.of(
            TrainableTriangle.of(new int[] {2, 0, 1}, TrainableTriangle.Shape.FULL_QUADRATIC),
            TrainableMarginals.of(DIMENSION, 1),
            TrainableRadial.of(DIMENSION))
        .map(stage -> stage.withParameters(normals(random, stage.parameters().length, 0.15)))
        .toList();
  }

  private static List<Layer> layers(Random random) {
    return Stream.of(
            bounds(),
            stages(random).stream().map(TrainableLayer::layer).toList(),
            polytopes(random))
        .<Layer>flatMap(List::stream)
        .toList();
  }

  private static double logDensity(TrainableLayer stage, double[] point) {
    double[] mapped = forward(stage.layer(), point);
    return mapped[DIMENSION] - Arrays.stream(mapped, 0, DIMENSION).map(z -> z * z / 2).sum();
  }

  /** Returns the mapped point, followed by the log Jacobian. */
  private static double[] forward(Layer layer, double[] point) {
    double[][] axes = block(point);
    double[] logJacobian = new double[1];
    layer.forward(axes, 1, logJacobian);
    double[] mapped = Arrays.copyOf(Dense.transpose(axes)[0], DIMENSION + 1);
    mapped[DIMENSION] = logJacobian[0];
    return mapped;
  }

  private static double[] inverse(Layer layer, double[] latent) {
    double[][] axes = block(latent);
    layer.inverse(axes, 1, new double[Warp.SCRATCH_ARRAYS][1]);
    return Dense.transpose(axes)[0];
  }

  private static double[][] block(double[] point) {
    return Dense.transpose(new double[][] {point});
  }

  private static double[] nudged(double[] values, int index, double step) {
    double[] moved = values.clone();
    moved[index] += step;
    return moved;
  }

  private static double[] normals(Random random, int count, double scale) {
    return Stream.generate(random::nextGaussian).limit(count).mapToDouble(z -> scale * z).toArray();
  }
}
