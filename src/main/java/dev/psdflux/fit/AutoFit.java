package dev.psdflux.fit;

import dev.psdflux.sample.Fitted;
import java.util.Map;

/** The fit that needs no tuning: search, warp, grow and validate, and go back where that fails. */
final class AutoFit {
  private static final int MOST_SEARCHES = 3;
  private static final int MOST_VALIDATIONS = 3;
  private static final int VALIDATION_POINTS = 60_000;
  private static final int FOLLOWED_POINTS = 6;

  private final FitRun run;
  private final Landscape landscape;
  private final Search search;

  AutoFit(FitRun run) {
    this.run = run;
    landscape = new Landscape(run);
    search = new Search(run, landscape);
  }

  Fitted fit() {
    search.explore();
    Validation validation = attempt();
    for (int searches = 1; searches < MOST_SEARCHES && shouldSearchAgain(validation); searches++) {
      validation = attempt();
    }
    return validation.finish(Map.of());
  }

  private boolean shouldSearchAgain(Validation validation) {
    return !validation.converged()
        && run.oracle.remaining() > run.oracle.used()
        && run.spent() < 0.7
        && search.followUp(validation.worstPoints(FOLLOWED_POINTS));
  }

  private Validation attempt() {
    FitRun.trace(
        "search: hills={} used={}",
        search.hills().stream().map(h -> h.size()).toList(),
        run.oracle.used());
    Blend seeds = new Seeds(run, landscape).plant(search.hills());
    Adaptation.Outcome adapted = new Adaptation(run, landscape).adapt(seeds);
    Proposal wide = adapted.blend().proposal(landscape.walls());
    // The seeds keep an eye on any hill that the blend has since let go.
    Proposal watchful = wide.mixedWith(seeds.proposal(landscape.walls()).sources().get(0), 0.15);
    Growth growth = new Growth(run, adapted, wide);
    double aim = run.aim();
    for (int validations = 1; ; validations++) {
      var mixture = growth.growTo(aim);
      run.report("validate", 0.9);
      boolean last =
          validations == MOST_VALIDATIONS || !growth.canGrow() || run.oracle.remaining() < 1000;
      Validation validation =
          new Validation(run, mixture, watchful, run.afford(VALIDATION_POINTS, last ? 0.9 : 0.5));
      if (validation.converged() || last) {
        return validation;
      }
      growth.learnFrom(validation.cloud(), validation.distance());
      aim *= 0.85;
    }
  }
}
