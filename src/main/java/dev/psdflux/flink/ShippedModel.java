package dev.psdflux.flink;

import dev.psdflux.FittedModel;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.api.SampleOptions;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/** A model's file and the options that decide its samples, in a form that travels with a job. */
final class ShippedModel implements Serializable {
  private static final long serialVersionUID = 1L;

  private final byte[] file;
  private final long seed;
  private final boolean logDensity;
  private final double rho;
  private final SampleOptions.Engine engine;
  private final SampleOptions.Correction correction;
  private transient @Nullable FittedModel model;

  ShippedModel(FittedModel model, SampleOptions options) {
    if (!model.report().given().isEmpty()) {
      throw new PsdFluxException(
          ErrorCode.BAD_REQUEST,
          "a family at given values cannot travel with a job: pass the family itself, to"
              + " PsdFluxSource.of(family, options, given) or to PsdFluxFunction");
    }
    file = loadable(model.toBytes());
    seed = options.seed();
    logDensity = options.logDensity();
    rho = options.rho().orElse(0);
    engine = options.engine();
    correction = options.correction();
  }

  // A task has only the file, so one that needs its target must fail before the job starts.
  private static byte[] loadable(byte[] file) {
    try {
      FittedModel.fromBytes(file);
      return file;
    } catch (PsdFluxException refusal) {
      throw new PsdFluxException(
          ErrorCode.BAD_REQUEST,
          "this model cannot travel with a job, which takes only its file: " + refusal.getMessage(),
          refusal);
    }
  }

  /** Returns the model as a task sees it. */
  FittedModel model() {
    if (model == null) {
      model = FittedModel.fromBytes(file);
    }
    return model;
  }

  /** Returns the options, without a start or a limit. */
  SampleOptions options() {
    SampleOptions options =
        SampleOptions.ofSeed(seed)
            .withLogDensity(logDensity)
            .withEngine(engine)
            .withCorrection(correction);
    return rho > 0 ? options.withRho(rho) : options;
  }
}
