package dev.psdflux.query;

import dev.psdflux.api.Box;
import dev.psdflux.mixture.Component;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.model.BoxIntegrals;
import dev.psdflux.model.Moments;
import dev.psdflux.numeric.BatchMath;
import dev.psdflux.numeric.Dense;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.warp.Layer;
import dev.psdflux.warp.Warp;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Exact answers in the user's coordinates, for the models whose warps allow them. */
final class ClosedForms {
  // With more pairs of centers in its cells, a partition answers far sooner from samples.
  private static final double MOST_PAIRS = 2e5;

  private final Fitted fitted;
  private final Runnable checkpoint;
  private final int dimension;
  private @Nullable Totals totals;

  /**
   * What every probability divides by: each component's log integral, and the mass in the bounds.
   */
  private record Totals(double[] logIntegrals, double mass) {}

  ClosedForms(Fitted fitted, Runnable checkpoint) {
    this.checkpoint = checkpoint;
    this.fitted = fitted;
    dimension = fitted.mixture().dimension();
  }

  /** A warp that maps each axis by itself takes a box to a box. */
  boolean hasProbabilities() {
    return allLayers(Layer::isAxiswise);
  }

  OptionalDouble probability(Box box) {
    if (!hasProbabilities()) {
      return OptionalDouble.empty();
    }
    Totals whole = totals();
    return OptionalDouble.of(Math.min(1, mass(box, whole.logIntegrals()) / whole.mass()));
  }

  /** An affine warp carries the moments along, unless walls that it does not know cut the model. */
  Optional<Moments> moments() {
    boolean uncut =
        PlainModel.describes(fitted) || fitted.mixture().box().equals(Box.unbounded(dimension));
    if (!uncut || !allLayers(Layer::isAffine)) {
      return Optional.empty();
    }
    Moments[] parts =
        fitted.mixture().components().stream().map(this::moments).toArray(Moments[]::new);
    double[] mean = new double[dimension];
    double[][] covariance = new double[dimension][dimension];
    for (int c = 0; c < parts.length; c++) {
      BatchMath.addScaled(
          mean, fitted.mixture().components().get(c).weight(), parts[c].mean(), dimension);
    }
    for (int c = 0; c < parts.length; c++) {
      for (int at = 0; at < dimension * dimension; at++) {
        int j = at / dimension;
        int k = at % dimension;
        double between = (parts[c].mean()[j] - mean[j]) * (parts[c].mean()[k] - mean[k]);
        covariance[j][k] +=
            fitted.mixture().components().get(c).weight() * (parts[c].covariance()[j][k] + between);
      }
    }
    return Optional.of(new Moments(mean, covariance));
  }

  private Moments moments(Component part) {
    checkpoint.run();
    Moments latent = Moments.of(part.model(), part.domain());
    if (part.warp().isIdentity()) {
      return latent;
    }
    // The images of the mean, and of a long step from it along each axis, give the affine map.
    double step = 0x1p30;
    double[][] images = new double[dimension][dimension + 1];
    for (int axis = 0; axis < dimension; axis++) {
      Arrays.fill(images[axis], latent.mean()[axis]);
      images[axis][axis] += step;
    }
    part.warp().inverse(images, dimension + 1, new double[Warp.SCRATCH_ARRAYS][dimension + 1]);
    double[] mean = Dense.transpose(images)[dimension];
    double[][] covariance = new double[dimension][dimension];
    for (int at = 0; at < dimension * dimension; at++) {
      int j = at / dimension;
      int k = at % dimension;
      for (int pair = 0; pair < dimension * dimension; pair++) {
        double left = (images[j][pair / dimension] - mean[j]) / step;
        double right = (images[k][pair % dimension] - mean[k]) / step;
        covariance[j][k] += left * latent.covariance()[pair / dimension][pair % dimension] * right;
      }
    }
    return new Moments(mean, covariance);
  }

  private synchronized Totals totals() {
    if (totals == null) {
      double[] logIntegrals =
          fitted.mixture().components().stream()
              .mapToDouble(part -> logIntegral(part, part.domain()))
              .toArray();
      totals = new Totals(logIntegrals, mass(fitted.mixture().box(), logIntegrals));
    }
    return totals;
  }

  private double mass(Box box, double[] logIntegrals) {
    double mass = 0;
    for (int c = 0; c < logIntegrals.length; c++) {
      Component part = fitted.mixture().components().get(c);
      double[][] corners = new double[dimension][];
      Box allowed = fitted.mixture().box();
      Arrays.setAll(
          corners,
          k ->
              new double[] {
                Math.max(box.low(k), allowed.low(k)), Math.min(box.high(k), allowed.high(k))
              });
      part.warp().layers().forEach(layer -> layer.forwardEnds(corners));
      Box image = part.domain();
      boolean empty = false;
      for (int axis = 0; axis < dimension && !empty; axis++) {
        double low = Math.max(corners[axis][0], image.low(axis));
        double high = Math.min(corners[axis][1], image.high(axis));
        empty = !(low < high);
        image = empty ? image : image.with(axis, low, high);
      }
      if (!empty && image.equals(part.domain())) {
        mass += part.weight();
      } else if (!empty) {
        mass += part.weight() * Elementary.exp(logIntegral(part, image) - logIntegrals[c]);
      }
    }
    return mass;
  }

  private double logIntegral(Component part, Box box) {
    checkpoint.run();
    return BoxIntegrals.logIntegral(part.model(), box);
  }

  private boolean isAffordable() {
    List<Component> parts = fitted.mixture().components();
    return fitted.mixture().guides().equals(parts)
        || parts.stream()
                .mapToDouble(part -> (double) part.model().size() * part.model().size())
                .sum()
            < MOST_PAIRS;
  }

  private boolean allLayers(Predicate<Layer> test) {
    return !fitted.constrained()
        && fitted.isDirect()
        && isAffordable()
        && fitted.mixture().components().stream()
            .flatMap(part -> part.warp().layers().stream())
            .allMatch(test);
  }
}
