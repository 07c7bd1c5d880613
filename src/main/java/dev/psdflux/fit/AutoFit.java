package dev.psdflux.fit;

import static dev.psdflux.fit.FitTuning.CROWDED_CLUSTERS;
import static dev.psdflux.fit.FitTuning.DENSE_DIMENSION;
import static dev.psdflux.fit.FitTuning.DENSE_WARP_REACH;
import static dev.psdflux.fit.FitTuning.EDGE_MASS;
import static dev.psdflux.fit.FitTuning.FAR_OFF;
import static dev.psdflux.fit.FitTuning.FEW_DIMENSIONS;
import static dev.psdflux.fit.FitTuning.FIRST_RETRY_AIM;
import static dev.psdflux.fit.FitTuning.FOLLOWED_POINTS;
import static dev.psdflux.fit.FitTuning.HIERARCHY_DIMENSION;
import static dev.psdflux.fit.FitTuning.HIERARCHY_EVALUATIONS;
import static dev.psdflux.fit.FitTuning.LAST_RESORT;
import static dev.psdflux.fit.FitTuning.LATER_RETRY_AIM;
import static dev.psdflux.fit.FitTuning.LATEST_NEW_SEARCH;
import static dev.psdflux.fit.FitTuning.LOW_DIMENSION_WORK;
import static dev.psdflux.fit.FitTuning.MOST_SEARCHES;
import static dev.psdflux.fit.FitTuning.MOST_VALIDATIONS;
import static dev.psdflux.fit.FitTuning.NEGLIGIBLE_MODE_MASS;
import static dev.psdflux.fit.FitTuning.PLAIN_EVALUATIONS;
import static dev.psdflux.fit.FitTuning.POOR_START;
import static dev.psdflux.fit.FitTuning.SURPRISE;
import static dev.psdflux.fit.FitTuning.UNCOVERED_LOG_RATIO;
import static dev.psdflux.fit.FitTuning.WARP_SHORTFALL;
import static dev.psdflux.fit.FitTuning.WORK_BEFORE_CONDITIONALS;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.fit.importance.ImportanceSample;
import dev.psdflux.fit.kernel.ModelGrowth;
import dev.psdflux.fit.run.FitRun;
import dev.psdflux.fit.run.UnconstrainedTarget;
import dev.psdflux.fit.search.Mode;
import dev.psdflux.fit.search.ModeSearch;
import dev.psdflux.fit.transport.AdaptiveImportanceSampler;
import dev.psdflux.fit.validate.Validation;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.numeric.Dense;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.sample.engine.MixtureSampler;
import dev.psdflux.sample.engine.ModelCursor;
import dev.psdflux.target.Form;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The fit that needs no tuning. It searches, warps, grows kernels and validates, since that gives
 * the smallest and fastest models. Where they stay rough, it partitions the domain.
 */
final class AutoFit {
  private final FitRun run;
  private final UnconstrainedTarget target;
  private final ModeSearch search;
  private final BestModel best;
  private final PartitionStage partitions;
  private @Nullable Survey survey;
  private @Nullable ImportanceSample latestSample;

  AutoFit(FitRun run) {
    this.run = run;
    target = new UnconstrainedTarget(run);
    search = new ModeSearch(run, target);
    best = new BestModel(run);
    partitions = new PartitionStage(run, target, search, best);
  }

  Fitted fit() {
    search.explore();
    Survey first = new Survey(run, target, search.clusters());
    // Where the modes' normals are far off there may be a funnel, which a hierarchy takes exactly.
    boolean early =
        run.dimension > DENSE_DIMENSION
            || first.adaptation.best().estimate().distance() > POOR_START;
    Optional<Fitted> hierarchy = early ? tryHierarchy() : Optional.empty();
    if (hierarchy.filter(this::isGoodEnough).isPresent()) {
      return hierarchy.get();
    }
    Fitted direct;
    try {
      direct = fitDirectly(first);
    } catch (PsdFluxException failure) {
      if (failure.code() != ErrorCode.FIT_FAILED) {
        throw failure;
      }
      return hierarchy.orElseThrow(() -> failure);
    }
    boolean near = direct.report().hellinger() < LAST_RESORT * run.options.tolerance();
    return (early || near ? hierarchy : tryHierarchy())
        .filter(other -> other.report().hellinger() < direct.report().hellinger())
        .orElse(direct);
  }

  private boolean isGoodEnough(Fitted hierarchy) {
    return hierarchy.report().converged()
        || (run.dimension > DENSE_DIMENSION && hierarchy.report().hellinger() < DENSE_WARP_REACH);
  }

  private Optional<Fitted> tryHierarchy() {
    boolean possible =
        run.dimension >= HIERARCHY_DIMENSION
            && run.density.hasGradient()
            && run.options.warp()
            && run.oracle.remaining() >= HIERARCHY_EVALUATIONS;
    try {
      return possible
          ? Optional.of(HierarchicalFit.fit(run.aside())).filter(this::coversModes)
          : Optional.empty();
    } catch (PsdFluxException unsuited) {
      FitRun.trace("no hierarchy: {}", String.valueOf(unsuited.getMessage()));
      return Optional.empty();
    }
  }

  /**
   * A hierarchy follows one branch of modes, so it must be held against all that the search found.
   */
  private boolean coversModes(Fitted hierarchy) {
    List<Mode> modes = search.clusters().stream().flatMap(List::stream).toList();
    double[][] free = Dense.transpose(modes.stream().map(Mode::point).toArray(double[][]::new));
    double[] logs = new double[modes.size()];
    new ModelCursor(hierarchy, new MixtureSampler(hierarchy.mixture()))
        .logDensity(target.toUser(free), logs.length, logs);
    double[] heights = target.heights(free, logs);
    double logIntegral = hierarchy.report().logIntegral();
    double missed =
        IntStream.range(0, logs.length)
            .filter(j -> modes.get(j).height() - logIntegral > heights[j] + UNCOVERED_LOG_RATIO)
            .mapToDouble(j -> Elementary.exp(modes.get(j).logMass() - logIntegral))
            .sum();
    FitRun.trace("the hierarchy misses modes with a mass of {}", missed);
    return missed < NEGLIGIBLE_MODE_MASS;
  }

  private Fitted fitDirectly(Survey first) {
    boolean partitionFollows = run.options.warp() && run.dimension <= LOW_DIMENSION_WORK.length;
    run.asStage(
        partitionFollows ? LOW_DIMENSION_WORK[run.dimension - 1] : 1, () -> fitKernels(first));
    if (latestSample != null) {
      partitions.tryAll(Objects.requireNonNull(survey), latestSample);
    }
    return best.finish();
  }

  private void fitKernels(Survey first) {
    for (int searches = 1; ; searches++) {
      FitRun.trace(
          "modes per cluster: {}, after {} evaluations",
          search.clusters().stream().map(List::size).toList(),
          run.oracle.used());
      Survey current = searches == 1 ? first : new Survey(run, target, search.clusters());
      survey = current;
      ModelGrowth growth = adapt(current);
      if (isSettled()) {
        return;
      }
      Validation validation = grow(current, growth);
      latestSample = validation.sample();
      if (best.converged()
          || searches == MOST_SEARCHES
          || run.oracle.remaining() <= run.oracle.used()
          || run.spent() >= LATEST_NEW_SEARCH
          || !search.followUp(validation.worstPoints(FOLLOWED_POINTS))) {
        return;
      }
    }
  }

  /** Adapts the warps, unless a plain model, which samples fastest, or a partition is enough. */
  private ModelGrowth adapt(Survey current) {
    AdaptiveImportanceSampler adaptation = current.adaptation;
    if (search.clusters().size() > CROWDED_CLUSTERS) {
      partitions.tryAll(current, adaptation.best().sample());
    }
    if (run.dimension > DENSE_DIMENSION && adaptation.best().estimate().distance() > POOR_START) {
      partitions.tryConditionals(current, adaptation.best().sample());
    }
    while (isAdapting(adaptation) && !adaptation.isInformed()) {
      adaptation.advance();
    }
    ModelGrowth growth = new ModelGrowth(run, target, adaptation.best());
    boolean boxed = run.density.box().isBounded() || run.density.form() == Form.SQRT_DENSITY;
    // A plain model may waste most of its draws on a constraint whose faces a warp can take.
    boolean cut = run.density.constrained() && run.options.warp();
    if (boxed
        && !cut
        && isAdapting(adaptation)
        && !hasUndeclaredEdge(adaptation.best())
        && run.oracle.remaining() > PLAIN_EVALUATIONS
        && growth.tryPlain()) {
      return growth;
    }
    while (isAdapting(adaptation) && run.spent() < WORK_BEFORE_CONDITIONALS) {
      adaptation.advance();
    }
    if (run.dimension > FEW_DIMENSIONS
        && adaptation.best().estimate().distance() > WARP_SHORTFALL * run.options.tolerance()) {
      partitions.tryConditionals(current, adaptation.best().sample());
    }
    while (isAdapting(adaptation)) {
      adaptation.advance();
    }
    growth.enter(adaptation.best(), boxed || run.dimension <= FEW_DIMENSIONS);
    return growth;
  }

  private boolean isAdapting(AdaptiveImportanceSampler adaptation) {
    return !adaptation.isOver() && !isSettled();
  }

  private boolean isSettled() {
    return best.converged()
        || (run.dimension > DENSE_DIMENSION && best.distance() < DENSE_WARP_REACH);
  }

  /** Grows kernels until a validation passes or growth ends, and returns the last validation. */
  private Validation grow(Survey current, ModelGrowth growth) {
    double aim = run.aim();
    for (int validations = 1; ; validations++) {
      var mixture = growth.growTo(aim);
      boolean last = validations == MOST_VALIDATIONS || best.isShortOfPoints();
      Validation validation =
          best.offer(mixture, growth.distance(), current.wideProposal(), current.chainDraws, last);
      // Kernels may have put mass where the growth had no points, which the new points mend.
      boolean mendable =
          growth.canGrow()
              || validation.distance() > SURPRISE * growth.distance()
              || validation.distance() <= FAR_OFF * run.options.tolerance();
      if (validation.converged() || last || !mendable) {
        return validation;
      }
      growth.learnFrom(validation.sample(), validation.distance());
      if (!growth.canGrow()) {
        return validation;
      }
      aim *= validations == 1 ? FIRST_RETRY_AIM : LATER_RETRY_AIM;
    }
  }

  // Kernels follow a jump or a kink to zero only slowly, while a warp can make it a wall.
  private static boolean hasUndeclaredEdge(AdaptiveImportanceSampler.Outcome outcome) {
    return outcome.estimate().massWhereTargetIsZero(outcome.sample()) > EDGE_MASS;
  }
}
