package dev.psdflux.stan.ode;

/** Counts one point's steps, and tells early when it will not finish within the limit. */
final class StepBudget {
  // Our methods and Stan's take different steps, and a point that Stan solves must not fail here.
  // At tight tolerances its multistep methods, of higher order, can take far fewer.
  private static final double SLACK = 5;
  private static final double MULTISTEP_SLACK = 100;
  // Over all the output times. Stan's default of 1e8 for each would let one point take hours.
  private static final double MOST_STEPS = 5e6;
  private static final double WINDOW_PER_EFFORT = 32;
  private static final double FEWEST_IN_WINDOW = 512;
  private static final double GATHERING_PACE = 4;

  private final double mostPerOutput;
  private final int firstWindow;
  private int steps;
  private int sinceOutput;
  private int nextReview;
  private double start;
  private double reviewed;

  StepBudget(Controls controls) {
    mostPerOutput = (controls.multistep() ? MULTISTEP_SLACK : SLACK) * controls.mostSteps();
    // Longer than a fast transient, whose steps say nothing of those to come.
    firstWindow = (int) Math.max(FEWEST_IN_WINDOW, WINDOW_PER_EFFORT * controls.effort(4));
  }

  void restart(double time) {
    steps = 0;
    sinceOutput = 0;
    nextReview = firstWindow;
    start = time;
    reviewed = time;
  }

  void noteOutput() {
    sinceOutput = 0;
  }

  /** Counts an attempt, and returns whether the point may go on. */
  boolean spend(double time, double nextOutput, double lastOutput) {
    steps++;
    sinceOutput++;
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
