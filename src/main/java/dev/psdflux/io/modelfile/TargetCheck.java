package dev.psdflux.io.modelfile;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.family.Family;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.mixture.Model;
import dev.psdflux.mixture.Report;
import dev.psdflux.numeric.Dense;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.sample.stream.SampleReader;
import dev.psdflux.sample.stream.SampleStreams;
import dev.psdflux.target.Density;
import java.util.Arrays;
import java.util.Random;
import org.jspecify.annotations.Nullable;

/**
 * Gives a loaded model its target again, unless that is not the one that was fitted.
 *
 * <p>With w the target over its reported integral times the model, the mean of (1 - sqrt w)^2 under
 * the model is at most the squared Hellinger distance. Each term is taken as a share of the square
 * that the report allows, and capped. If the report is right the mean is then at most 1, and by
 * Chernoff's bound it passes {@link #LIMIT} with a chance below 1e-11.
 */
final class TargetCheck {
  private static final int DRAWS = 2048;
  private static final int MEMBERS = 8;
  private static final double CAP = 100;
  private static final double LIMIT = 3;
  // The rounding in a model that is exact, or stored in floats.
  private static final double LEAST_DISTANCE = 1e-4;

  private TargetCheck() {}

  static Model restored(Model bare, CodeSection record, Density target) {
    if (!target.names().equals(bare.report().variables())) {
      throw differs("its variables are " + target.names() + ", not " + bare.report().variables());
    }
    if (!target.inputs().equals(bare.inputs())) {
      throw differs("its inputs are " + target.inputs() + ", not " + bare.inputs());
    }
    record.check(target);
    Model model = withDensity(bare, target);
    SampleStreams streams = new SampleStreams(model);
    int members = model.inputs().isEmpty() ? 1 : MEMBERS;
    Random random = new Random(0);
    double total = 0;
    for (int member = 0; member < members; member++) {
      double[] inputs = ConstraintProbes.someInputs(model.inputs(), random);
      total += excess(streams.given(inputs), target, inputs, member, DRAWS / members);
    }
    if (total / DRAWS > LIMIT) {
      throw differs(
          "its density is further from the model than the report allows, or has another constant"
              + " factor");
    }
    return model;
  }

  static Model withDensity(Model model, @Nullable Density density) {
    if (model instanceof Family family) {
      return new Family(family.box(), family.walls(), family.root(), family.report(), density);
    }
    Fitted fitted = (Fitted) model;
    return new Fitted(fitted.mixture(), fitted.bound(), fitted.report(), density, fitted.latent());
  }

  static PsdFluxException differs(String how) {
    return new PsdFluxException(
        ErrorCode.BAD_MODEL,
        "the target is not the one that was fitted: " + how + "; pass that one, or fit again");
  }

  private static double excess(
      SampleStreams streams, Density target, double[] inputs, int seed, int count) {
    Report report = streams.model().report();
    int dimension = target.box().dimension();
    SampleReader reader = streams.reader(SampleOptions.ofSeed(seed).withLogDensity(true));
    double[][] points = new double[count][];
    double[] logModel = new double[count];
    for (int i = 0; i < count; i++) {
      double[] sample = reader.next();
      points[i] = ConstraintProbes.joined(sample, dimension, inputs);
      logModel[i] = sample[dimension];
    }
    double[] values = new double[count];
    target.newEvaluator().values(Dense.transpose(points), count, values);
    // An error in the log integral moves sqrt w by half as much, so this allows four of them.
    double allowed = LEAST_DISTANCE + report.hellinger() + 2 * report.logIntegralError();
    double[] terms = new double[count];
    for (int i = 0; i < count; i++) {
      double logWeight = target.form().toLog(values[i]) - report.logIntegral() - logModel[i];
      double gap = (1 - (Double.isNaN(logWeight) ? 0 : Elementary.exp(logWeight / 2))) / allowed;
      terms[i] = Math.min(CAP, gap * gap);
    }
    return Arrays.stream(terms).sum();
  }
}
