package dev.psdflux.derive;

import dev.psdflux.api.Box;
import dev.psdflux.mixture.Component;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.mixture.Mixture;
import dev.psdflux.model.Algebra;
import dev.psdflux.model.PsdModel;
import dev.psdflux.numeric.Points;
import dev.psdflux.target.FixedDensity;
import dev.psdflux.warp.Layer;
import dev.psdflux.warp.Warp;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * The marginals of warped models that have a closed form: where the kept variables are warped
 * without the others, or a component is a normal behind a warp of each axis by itself.
 */
final class ExactMarginal {
  // A marginal's matrix has an entry for each pair of centers, and is factorised.
  private static final int MOST_CENTERS = 1000;
  // A long step keeps the digits of an affine map's slopes, however far out its mean is.
  private static final double STEP = 0x1p30;

  private ExactMarginal() {}

  static Optional<Marginals.Approximation> of(Fitted source, List<String> names) {
    Mixture mixture = source.mixture();
    List<String> axes = ModelDensity.axisNames(source);
    // A partition's cells would overlap, and their kernels cancel too much to be squared.
    boolean partition = !mixture.guides().equals(mixture.components());
    boolean refuses = source.constrained() || mixture.keptShare() < 1;
    if (!axes.containsAll(names) || source.latent() != null || refuses || partition) {
      return Optional.empty();
    }
    int[] kept = names.stream().mapToInt(axes::indexOf).toArray();
    List<Component> parts = new ArrayList<>();
    for (Component part : mixture.components()) {
      Optional<Component> marginal = restricted(part, kept).or(() -> normal(part, kept));
      if (marginal.isEmpty() || !staysInside(part, mixture.box())) {
        return Optional.empty();
      }
      parts.add(marginal.get());
    }
    Box box = FixedDensity.part(mixture.box(), kept);
    return Optional.of(new Marginals.Approximation(new Mixture(parts, box, 1), 0));
  }

  /** Returns whether no draw is refused at a wall, which would tie the variables together. */
  private static boolean staysInside(Component part, Box box) {
    double[][] ends = new double[box.dimension()][];
    Arrays.setAll(ends, k -> new double[] {box.low(k), box.high(k)});
    List<Layer> outer = part.warp().layers().stream().takeWhile(Layer::isAxiswise).toList();
    outer.forEach(layer -> layer.forwardEnds(ends));
    Box reach =
        outer.size() == part.warp().layers().size() ? part.domain() : Box.unbounded(ends.length);
    return IntStream.range(0, ends.length)
        .allMatch(k -> ends[k][0] <= reach.low(k) && ends[k][1] >= reach.high(k));
  }

  private static Optional<Component> restricted(Component part, int[] kept) {
    if (part.model().size() > MOST_CENTERS) {
      return Optional.empty();
    }
    return part.warp()
        .restricted(kept)
        .map(
            warp ->
                new Component(
                    part.weight(),
                    warp,
                    Algebra.marginal(part.model(), part.domain(), kept),
                    FixedDensity.part(part.domain(), kept)));
  }

  private static Optional<Component> normal(Component part, int[] kept) {
    PsdModel model = part.model();
    int dimension = model.dimension();
    List<Layer> layers = part.warp().layers();
    List<Layer> outer = layers.stream().takeWhile(Layer::isAxiswise).toList();
    List<Layer> inner = layers.subList(outer.size(), layers.size());
    if (model.size() > 1
        || !part.domain().equals(Box.unbounded(dimension))
        || !inner.stream().allMatch(Layer::isAffine)) {
      return Optional.empty();
    }
    double[][] images = new double[dimension][dimension + 1];
    for (int axis = 0; axis < dimension; axis++) {
      Arrays.fill(images[axis], model.center(0, axis));
      // The square of the kernel exp(-precision x^2) has this standard deviation.
      images[axis][axis] += STEP * 0.5 / Math.sqrt(model.precision(axis));
    }
    new Warp(inner).inverse(images, dimension + 1, new double[Warp.SCRATCH_ARRAYS][dimension + 1]);
    double[] mean = Points.select(Points.point(images, dimension), kept);
    double[][] covariance = new double[kept.length][kept.length];
    for (int j = 0; j < kept.length; j++) {
      for (int k = 0; k <= j; k++) {
        for (int axis = 0; axis < dimension; axis++) {
          covariance[j][k] +=
              (images[kept[j]][axis] - mean[j]) / STEP * (images[kept[k]][axis] - mean[k]) / STEP;
        }
      }
    }
    return Optional.ofNullable(Normal.of(part.weight(), mean, covariance))
        .flatMap(normal -> new Warp(outer).restricted(kept).map(normal::behind));
  }
}
