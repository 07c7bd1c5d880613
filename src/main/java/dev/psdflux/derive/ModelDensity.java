package dev.psdflux.derive;

import dev.psdflux.api.Box;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.sample.engine.MixtureSampler;
import dev.psdflux.sample.engine.ModelCursor;
import dev.psdflux.target.Density;
import dev.psdflux.target.Form;
import java.util.List;
import java.util.Objects;

/** A model's own normalised density as a target, for when the true one is not at hand. */
final class ModelDensity implements Density {
  private final Fitted fitted;
  private final MixtureSampler sampler;

  ModelDensity(Fitted fitted) {
    this.fitted = fitted;
    sampler = new MixtureSampler(fitted.mixture());
  }

  /** Returns the names of a model's axes, which for a Stan program need not be its columns. */
  static List<String> axisNames(Fitted fitted) {
    Density density = fitted.density();
    return density == null ? fitted.report().variables() : density.names();
  }

  @Override
  public List<String> names() {
    return axisNames(fitted);
  }

  @Override
  public Box box() {
    return fitted.box();
  }

  @Override
  public Form form() {
    return Form.LOG_DENSITY;
  }

  @Override
  public boolean constrained() {
    return fitted.constrained();
  }

  @Override
  public double cost() {
    return PESSIMISM * sampler.densityCost();
  }

  @Override
  public Evaluator newEvaluator() {
    ModelCursor cursor = new ModelCursor(fitted, sampler);
    double logKeptShare = Elementary.log(fitted.mixture().keptShare());
    Evaluator constraint =
        constrained() ? Objects.requireNonNull(fitted.density()).newEvaluator() : null;
    return new Evaluator() {
      @Override
      public void values(double[][] axes, int count, double[] out) {
        cursor.logDensity(axes, count, out);
        for (int i = 0; i < count; i++) {
          out[i] -= logKeptShare;
        }
      }

      @Override
      public void allowed(double[][] axes, int count, boolean[] out) {
        if (constraint == null) {
          Evaluator.super.allowed(axes, count, out);
        } else {
          constraint.allowed(axes, count, out);
        }
      }
    };
  }
}
