package dev.psdflux.stan.ode;

import dev.psdflux.numeric.Haste;
import org.jspecify.annotations.Nullable;

/** Counts one point's steps, and tells early when it will not finish within the limit. */
final class StepBudget {
  // Our methods and Stan's take different steps, and a point that Stan solves must not fail here.
  // At tight tolerances its multistep methods, of higher order, can take far fewer.
  private static final double SLACK = 5;
  private static final double MULTISTEP_SLACK = 100;
  // Over all the output times. Heavy tails propose absurd points, whose cost this bounds; a fit
  // whose own mass needed so many would take hours.
  private static final double MOST_STEPS = 1e5;

  // A search may give up after this many times the usual steps, and some for each output time.
  private static final double HASTY_STEPS_PER_EFFORT = 10;
  private static final double HASTY_STEPS_PER_OUTPUT = 8;

  private static final double WINDOW_PER_EFFORT = 32;
  private static final double FEWEST_IN_WINDOW = 512;
  private static final double GATHERING_PACE = 4;

  private final double mostPerOutput;
  private final int firstWindow;
  private int steps;
  private @Nullable Haste haste;
  private double hastySteps;
  private final double hastyAllowance;
  private int sinceOutput;
  private int nextReview;
  private double start;
  private double reviewed;

  StepBudget(Controls controls) {
    hastyAllowance = HASTY_STEPS_PER_EFFORT * controls.effort(5);
    mostPerOutput = (controls.multistep() ? MULTISTEP_SLACK : SLACK) * controls.mostSteps();
    // Longer than a fast transient, whose steps say nothing of those to come.
    firstWindow = (int) Math.max(FEWEST_IN_WINDOW, WINDOW_PER_EFFORT * controls.effort(4));
  }

  void restart(double time) {
    haste = Haste.current();
    hastySteps = hastyAllowance;
    steps = 0;
    sinceOutput = 0;
    nextReview = firstWindow;
    start = time;
    reviewed = time;
  }

  void noteOutput() {
    hastySteps += HASTY_STEPS_PER_OUTPUT;
    sinceOutput = 0;
  }

  /** Counts an attempt, and returns whether the point may go on. */
  boolean spend(double time, double nextOutput, double lastOutput) {
    steps++;
    sinceOutput++;
    if (haste != null && steps > hastySteps) {
      haste.noteCut();
      return false;
    }
    return sinceOutput <= mostPerOutput
        && steps <= MOST_STEPS
        && (steps < nextReview || review(time, nextOutput, lastOutput));
  }

  /** Projects the pace of the later half of the steps, unless they are still growing. */
  private boolean review(double time, double nextOutput, double lastOutput) {
    double progress = time - reviewed;
    boolean growing = progress > GATHERING_PACE * (reviewed - start);
    double pace = progress / (0.5 * steps);
    reviewed = time;
    nextReview *= 2;
    return growing
        || (nextOutput - time <= pace * mostPerOutput && lastOutput - time <= pace * MOST_STEPS);
  }
}
