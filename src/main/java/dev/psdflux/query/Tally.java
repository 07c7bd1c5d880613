package dev.psdflux.query;

import dev.psdflux.api.Estimate;
import dev.psdflux.api.EstimateOptions;
import dev.psdflux.api.FitReport;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.api.SampleOptions.Correction;
import dev.psdflux.numeric.ParetoTail;
import java.util.Arrays;
import java.util.Locale;
import java.util.OptionalDouble;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * One running estimate of a mean or a quantile, with the judgement of how far it can be trusted.
 */
final class Tally {
  // Stopping on the first few samples would trust a standard error that is itself mostly noise.
  private static final int LEAST_SAMPLES = 10_000;
  // What the report rules out no number of samples mends; these give the value a few digits.
  private static final int HOPELESS_SAMPLES = 100_000;
  // A few large weights look like a heavy tail until there are many, so that verdict waits longer.
  private static final int HEAVY_TAIL_SAMPLES = 1_000_000;
  // Past this share, what the missing mass does to a mean can no longer be guessed from the rest.
  private static final double MOST_MISSING_MASS = 0.002;
  // A bias above this share of the precision would take over five times the samples to make up for.
  private static final double MOST_BIAS_SHARE = 0.9;
  // A sampling error below this share of the bias adds only 5 % to the error bar.
  private static final double LEAST_NOISE_SHARE = 1.0 / 3;
  // A good fit's weights stay below this, in a rare event too.
  private static final double ORDINARY_WEIGHT = 4;
  // By then a run that may never reach a relative precision should say so.
  private static final int PATIENT_SAMPLES = 1_000_000;
  // Reading a quantile takes a sort, so it waits until the samples have grown by this factor.
  private static final double QUANTILE_GROWTH = 1.1;
  private static final String REMEDY = "; fit again with hints, or in rounder coordinates";

  private final FitReport report;
  private final SampleOptions options;
  private final double missingMass;
  private final @Nullable String reportedDoubt;
  private final EstimateOptions wanted;
  private final OptionalDouble level;
  private final Statistic statistic;
  private final LargestTerms weightTail = new LargestTerms();
  private final LargestTerms termTail = new LargestTerms();
  private double center;
  private double leastStep = Double.POSITIVE_INFINITY;
  private double largestStep;
  private long samples;
  private long samplesRead;
  private double value;
  private double noise;
  private double bias;
  private @Nullable String doubt;
  private boolean warned;
  private boolean warnedOfZero;

  Tally(FitReport report, SampleOptions options, EstimateOptions wanted) {
    this.wanted = wanted;
    level = wanted.quantile();
    int groups = wanted.quasi() ? QuasiRounds.SCRAMBLES : 1;
    statistic =
        level.isPresent()
            ? new RunningQuantile(level.getAsDouble(), groups)
            : new MeanStatistic(groups);
    this.report = report;
    this.options = options;
    boolean corrected = options.correction() != Correction.NONE;
    // Older model files lack some of these figures.
    double shape = corrected ? report.details().getOrDefault("paretoK", 0.0) : 0;
    double unreached = corrected ? report.details().getOrDefault("missingMass", 0.0) : 0;
    double aboveBound =
        options.correction() == Correction.REJECT
            ? report.details().getOrDefault("massAboveBound", 0.0)
            : 0;
    missingMass = Math.max(unreached, aboveBound);
    reportedDoubt = doubtOf(shape, unreached, aboveBound);
  }

  /** Adds a value for each weight. A value without weight is ignored, and need not be finite. */
  void add(int group, double[] values, double[] weights) {
    statistic.add(group, values, weights);
    if (options.correction() == Correction.WEIGHT || missingMass > 0) {
      watch(values, weights);
    }
    samples += weights.length;
  }

  /** Returns whether enough samples have come since the last estimate to repay a new one. */
  boolean isDue() {
    return level.isEmpty() ? isStale() : samples > QUANTILE_GROWTH * samplesRead;
  }

  /** Returns whether any samples have come since the last estimate. */
  boolean isStale() {
    return samples > samplesRead;
  }

  /** Returns the estimate so far, which the other methods then judge. */
  Estimate read() {
    Statistic.Reading reading = statistic.read();
    samplesRead = samples;
    value = reading.value();
    noise = reading.noise();
    // The missing mass is taken to lie where the function differs from its median as it does
    // elsewhere: by 1 for an event, however rare, and by about a standard deviation if it is
    // smooth.
    bias = missingMass > 0 ? missingMass * influence(reading) : 0;
    doubt = reportedDoubt == null ? runningDoubt() : reportedDoubt;
    if (reportedDoubt != null || samples >= HEAVY_TAIL_SAMPLES) {
      warnOfDoubt();
    }
    // By Cauchy-Schwarz, two means differ by at most about twice the distance times the spread.
    double modelError = 2 * report.hellinger() * reading.spread();
    if (!warned && options.correction() == Correction.NONE && modelError > noise) {
      warned = true;
      warn(
          String.format(
              Locale.ROOT,
              "the model's error may shift this %s by about %.2g, which outweighs the standard error; correct by weight%s to lessen it",
              subject(),
              modelError,
              wanted.quasi() ? "" : " or by rejection"));
    }
    if (!warnedOfZero
        && samples >= PATIENT_SAMPLES
        && doubt == null
        && Double.isFinite(noise)
        && mayBeZero()) {
      warnedOfZero = true;
      warn(
          nearZero()
              + ", so a relative precision may never be reached; name an absolute precision too, which is then enough");
    }
    return new Answer(value, doubt == null ? error() : Double.POSITIVE_INFINITY, samples);
  }

  /** Returns whether the precision is reached, or more samples will not reach it. */
  boolean isSettled() {
    double precision = Goal.error(wanted, value);
    if (doubt != null) {
      return samplesRead >= (reportedDoubt == null ? HEAVY_TAIL_SAMPLES : HOPELESS_SAMPLES);
    }
    return samplesRead >= LEAST_SAMPLES
        && Double.isFinite(noise)
        && (bias > MOST_BIAS_SHARE * precision
            ? noise <= Math.max(precision, LEAST_NOISE_SHARE * bias)
            : error() <= precision);
  }

  /** Says why the last estimate lacks the precision, if it does. */
  void explain() {
    double precision = Goal.error(wanted, value);
    if (doubt != null || error() <= precision) {
      warnOfDoubt();
    } else if (noise == Double.POSITIVE_INFINITY) {
      warn(
          "this quantile has no error bar: too few of the "
              + samples
              + " samples lie beyond it; allow more");
    } else if (mayBeZero()) {
      warn("the relative precision was not reached: " + nearZero());
    } else if (bias > MOST_BIAS_SHARE * precision) {
      warn(
          String.format(
              Locale.ROOT,
              "the precision is out of reach: the correction misses a share of %.2g of the density, which may shift this %s by about %.2g%s",
              missingMass,
              subject(),
              bias,
              REMEDY));
    } else {
      warn(
          String.format(
              Locale.ROOT,
              "the precision was not reached in %d samples; allow more%s",
              samples,
              level.isPresent() ? "" : ", or check that the function has a finite variance"));
    }
  }

  /** Says, once, why the last estimate cannot be trusted, if it cannot. */
  void warnOfDoubt() {
    if (doubt != null && !warned) {
      warned = true;
      warn(
          String.format(
              Locale.ROOT, "this estimate cannot be trusted, and has no error bar: %s", doubt));
    }
  }

  private String subject() {
    return level.isPresent() ? "quantile" : "mean";
  }

  private boolean mayBeZero() {
    return Goal.mayBeZero(wanted, value, error());
  }

  private String nearZero() {
    return value == 0 && level.isEmpty()
        ? "the mean is still exactly 0 after "
            + samples
            + " samples, as for an event that has not yet happened"
        : "the " + subject() + " cannot be told from 0 after " + samples + " samples";
  }

  /** Returns how far a unit of missing mass would move the estimate. */
  private double influence(Statistic.Reading reading) {
    if (level.isEmpty()) {
      return termTail.typical();
    }
    double share = level.getAsDouble();
    return reading.spread() / Math.sqrt(share * (1 - share));
  }

  private double error() {
    return bias > 0 ? StrictMath.hypot(noise, bias) : noise;
  }

  private void watch(double[] values, double[] weights) {
    if (samples == 0) {
      // About the median, the terms of an event are the weights of its rarer outcome, or else 0.
      double[] sorted =
          IntStream.range(0, weights.length)
              .filter(i -> weights[i] > 0)
              .mapToDouble(i -> values[i])
              .toArray();
      Arrays.sort(sorted);
      center = sorted.length == 0 ? 0 : sorted[sorted.length / 2];
    }
    for (int i = 0; i < weights.length; i++) {
      if (weights[i] > 0) {
        weightTail.add(weights[i]);
        double step = Math.abs(values[i] - center);
        termTail.add(weights[i] * step);
        leastStep = step > 0 && step < leastStep ? step : leastStep;
        largestStep = step > largestStep ? step : largestStep;
      }
    }
  }

  private @Nullable String runningDoubt() {
    if (level.isEmpty() && !Double.isFinite(noise)) {
      return "the squares of the function's values overflow, or no sample has any weight";
    }
    if (options.correction() != Correction.WEIGHT) {
      return null;
    }
    OptionalDouble shape = weightTail.heavyShape();
    if (shape.isPresent()) {
      return heavyTail("the stream's weights", shape.getAsDouble()) + REMEDY;
    }
    if (level.isPresent()) {
      return null;
    }
    // The stream's tails bring a rare event many tiny weights, beside which an ordinary one looks
    // huge.
    if (leastStep == largestStep && termTail.largest() < ORDINARY_WEIGHT * largestStep) {
      return null;
    }
    shape = termTail.heavyShape();
    return shape.isPresent()
        ? heavyTail("the function's weighted values", shape.getAsDouble())
            + ", so a few samples decide the mean; check that it is finite"
        : null;
  }

  private static @Nullable String doubtOf(double shape, double unreached, double aboveBound) {
    if (unreached > MOST_MISSING_MASS) {
      return String.format(
              Locale.ROOT, "the model and its tails miss a share of %.2g of the density", unreached)
          + REMEDY;
    }
    if (shape > ParetoTail.UNRELIABLE_SHAPE) {
      return heavyTail("the fit's weights", shape) + REMEDY;
    }
    return aboveBound > MOST_MISSING_MASS
        ? String.format(
            Locale.ROOT,
            "a share of %.2g of the density lies above the rejection bound; correct by weight instead",
            aboveBound)
        : null;
  }

  private static String heavyTail(String what, double shape) {
    return String.format(
        Locale.ROOT,
        "%s have a heavy tail (Pareto k is %.2f, above %.1f)",
        what,
        shape,
        ParetoTail.UNRELIABLE_SHAPE);
  }

  private void warn(String warning) {
    options.warnings().accept(warning);
  }
}
