package dev.psdflux.stan.ode;

import dev.psdflux.graph.Kernel;
import dev.psdflux.numeric.Checkpoint;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Solves an initial value problem for many points at once, each with its own steps. Every point
 * starts with the explicit method, which is several times cheaper, and moves to the implicit one
 * for good if it proves stiff.
 */
final class Integrator implements Kernel.Runner {
  private static final double SAFETY = 0.85;
  private static final double LEAST_FACTOR = 0.2;
  private static final double MOST_FACTOR = 5;
  private static final long BITS_OF_ONE = Double.doubleToRawLongBits(1);

  // Stiffness is worth the change of method only if many explicit steps remain. Tight tolerances
  // hold a stiff problem's steps short of the edge of stability, so less of it counts if more do.
  private static final double FEW_STEPS = 300;
  private static final double MANY_STEPS = 20_000;
  private static final double STIFF = 2.5;
  private static final double MILDLY_STIFF = 0.8;
  private static final int EVIDENCE_OF_STIFFNESS = 24;

  private final OdeKernel problem;
  private final VectorField field;
  private final int width;
  private final @Nullable StepTape tape;
  private final VectorField.Evaluator evaluator;
  private final DormandPrince explicit;
  private @Nullable Rosenbrock implicit;

  // By lane: the time at which the attempt ends.
  private final double[] reached;

  // By slot, which is a point's place in the part of the block in hand.
  private final Progress[] progress;

  private double[][] arguments = {};
  private double[][] results = {};
  private int from;

  private static final class Progress {
    final StepBudget budget;
    int written;
    int stiffness;
    boolean rejected;
    double nextOutput;
    double lastOutput;

    Progress(Controls controls) {
      budget = new StepBudget(controls);
    }
  }

  private enum Outcome {
    RUNNING,
    FINISHED,
    STIFF,
    FAILED
  }

  Integrator(OdeKernel problem, int width, @Nullable StepTape tape) {
    this.problem = problem;
    this.width = width;
    this.tape = tape;
    field = problem.field();
    evaluator = field.new Evaluator();
    explicit = new DormandPrince(problem, evaluator, width);
    reached = new double[width];
    progress = new Progress[width];
    Arrays.setAll(progress, slot -> new Progress(problem.controls()));
  }

  @Override
  public void run(double[][] arguments, double[][] results, int count) {
    for (int first = 0; first < count; first += width) {
      solve(arguments, results, first, Math.min(width, count - first));
    }
  }

  /** Solves at most one width of points. It stops early if the tape fills. */
  void solve(double[][] arguments, double[][] results, int from, int count) {
    this.arguments = arguments;
    this.results = results;
    this.from = from;
    if (implicit != null) {
      implicit.lanes.count = 0;
    }
    load(count);
    advance(explicit);
    if (implicit != null) {
      advance(implicit);
    }
  }

  private void load(int count) {
    Lanes lanes = explicit.lanes;
    lanes.count = count;
    for (int i = 0; i < field.size; i++) {
      System.arraycopy(arguments[i], from, lanes.state[i], 0, count);
    }
    System.arraycopy(arguments[problem.initialTime()], from, lanes.time, 0, count);
    for (int j = 0; j < field.parameters; j++) {
      System.arraycopy(arguments[problem.parameter(j)], from, lanes.parameters[j], 0, count);
    }
    evaluator.setParameters(lanes.parameters);
    evaluator.at(lanes.time, lanes.state).value(lanes.slope, count);
    for (int lane = count - 1; lane >= 0; lane--) {
      int point = from + lane;
      Progress own = progress[lane];
      own.written = 0;
      own.stiffness = 0;
      own.rejected = false;
      own.nextOutput = arguments[problem.outputTime(0)][point];
      own.lastOutput = arguments[problem.outputTime(problem.outputs() - 1)][point];
      own.budget.restart(lanes.time[lane]);
      lanes.point[lane] = point;
      lanes.step[lane] = firstStep(lane, own.nextOutput);
      if (!problem.accepts(arguments, point) || Double.isNaN(lanes.step[lane])) {
        fail(point);
        lanes.remove(lane);
      }
    }
  }

  /** Returns a step that changes the state by a small part, or NaN if the slope is not finite. */
  private double firstStep(int lane, double firstOutput) {
    Lanes lanes = explicit.lanes;
    Controls controls = problem.controls();
    double change = 100;
    double rate = 0;
    for (int i = 0; i < field.size; i++) {
      double magnitude = Math.abs(lanes.state[i][lane]);
      double scale = controls.absolute() + controls.relative() * magnitude;
      if (!Double.isFinite(lanes.slope[i][lane])) {
        return Double.NaN;
      }
      change = Math.max(change, 0.05 * magnitude / scale);
      rate = Math.max(rate, Math.abs(lanes.slope[i][lane]) / scale);
    }
    double time = lanes.time[lane];
    return Math.max(16 * Math.ulp(time), Math.min(change / rate, 0.1 * (firstOutput - time)));
  }

  private void advance(Stepper stepper) {
    Lanes lanes = stepper.lanes;
    evaluator.setParameters(lanes.parameters);
    // A field that reads the time may hold a pulse, which a long step would pass unseen.
    boolean lands = field.readsTime || stepper != explicit;
    while (lanes.count > 0 && (tape == null || !tape.isFull())) {
      Checkpoint.passOrInterrupt();
      for (int lane = 0; lane < lanes.count; lane++) {
        Progress own = progress[lanes.point[lane] - from];
        double limit = lands ? own.nextOutput : own.lastOutput;
        double wanted = lanes.time[lane] + lanes.step[lane];
        reached[lane] = wanted < limit ? wanted : limit;
        stepper.step[lane] = reached[lane] - lanes.time[lane];
      }
      stepper.attempt();
      // Downwards, so that the lane that fills a gap has been dealt with.
      for (int lane = lanes.count - 1; lane >= 0; lane--) {
        Outcome outcome = conclude(stepper, lane);
        if (outcome != Outcome.RUNNING) {
          retire(stepper, lane, outcome);
        }
      }
    }
  }

  /** Accepts or rejects a lane's attempt, and chooses its next step. */
  private Outcome conclude(Stepper stepper, int lane) {
    Lanes lanes = stepper.lanes;
    Progress own = progress[lanes.point[lane] - from];
    double error = stepper.error[lane];
    double taken = stepper.step[lane];
    double factor = stepFactor(error, stepper.order);
    if (error <= 1) {
      if (tape != null) {
        tape.add(stepper, lane, lanes.point[lane] - from, own.written);
      }
      if (own.nextOutput <= reached[lane] && writeOutputs(stepper, lane, own)) {
        return Outcome.FINISHED;
      }
      // A step cut short at an output time says little against the size that was planned.
      double least = taken < 0.5 * lanes.step[lane] ? lanes.step[lane] : 0;
      double next = taken * (own.rejected && factor > 1 ? 1 : factor);
      lanes.step[lane] = next > least ? next : least;
      lanes.time[lane] = reached[lane];
      own.rejected = false;
      boolean stiff = stepper == explicit && provesStiff(lane, own);
      stepper.accept(lane);
      if (stiff) {
        return Outcome.STIFF;
      }
    } else {
      lanes.step[lane] = factor * Math.min(taken, lanes.step[lane]);
      own.rejected = true;
    }
    double time = lanes.time[lane];
    boolean moves = time + lanes.step[lane] > time;
    return moves && own.budget.spend(time, own.nextOutput, own.lastOutput)
        ? Outcome.RUNNING
        : Outcome.FAILED;
  }

  private static double stepFactor(double error, int order) {
    if (!(error < Double.POSITIVE_INFINITY)) {
      return LEAST_FACTOR;
    }
    // A double's bits are nearly linear in its logarithm, which gives the root to within 8%.
    long logarithm = Double.doubleToRawLongBits(error) - BITS_OF_ONE;
    long root = order == 5 ? logarithm / 5 : logarithm / 4;
    double factor = SAFETY * Double.longBitsToDouble(BITS_OF_ONE - root);
    return factor < LEAST_FACTOR ? LEAST_FACTOR : factor > MOST_FACTOR ? MOST_FACTOR : factor;
  }

  /** Writes the outputs within an accepted step, and returns whether they were the last. */
  private boolean writeOutputs(Stepper stepper, int lane, Progress own) {
    int point = stepper.lanes.point[lane];
    own.budget.noteOutput();
    while (own.nextOutput <= reached[lane]) {
      stepper.interpolate(lane, own.nextOutput, results, own.written * field.size, point);
      if (++own.written == problem.outputs()) {
        return true;
      }
      own.nextOutput = arguments[problem.outputTime(own.written)][point];
    }
    return false;
  }

  private boolean provesStiff(int lane, Progress own) {
    double left = own.lastOutput - reached[lane];
    double taken = explicit.step[lane];
    boolean held =
        left > FEW_STEPS * taken
            && explicit.stiffness(lane) > (left > MANY_STEPS * taken ? MILDLY_STIFF : STIFF);
    own.stiffness = held ? own.stiffness + 2 : Math.max(0, own.stiffness - 1);
    return own.stiffness >= EVIDENCE_OF_STIFFNESS;
  }

  private void retire(Stepper stepper, int lane, Outcome outcome) {
    Lanes lanes = stepper.lanes;
    int point = lanes.point[lane];
    boolean secondChance = stepper == explicit && problem.controls().multistep();
    if (outcome == Outcome.STIFF || (outcome == Outcome.FAILED && secondChance)) {
      if (implicit == null) {
        implicit = new Rosenbrock(problem, evaluator, width);
      }
      lanes.step[lane] = Math.max(lanes.step[lane], 16 * Math.ulp(lanes.time[lane]));
      progress[point - from].budget.restart(lanes.time[lane]);
      lanes.appendTo(implicit.lanes, lane);
    } else if (outcome == Outcome.FAILED) {
      fail(point);
    }
    lanes.remove(lane);
  }

  private void fail(int point) {
    Rows.invalidate(results, point);
    if (tape != null) {
      tape.forget(point - from);
    }
  }

  @Override
  public long bytes() {
    return evaluator.bytes() + explicit.bytes() + (implicit == null ? 0 : implicit.bytes());
  }
}
