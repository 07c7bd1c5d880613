package dev.psdflux.stan.ode;

import java.util.Arrays;

/** The accepted steps of some points, each linked to the one before, in bounded memory. */
final class StepTape {
  static final int NONE = -1;

  private static final int MOST_NUMBERS = 1 << 22;
  private static final int PREVIOUS = 0;
  private static final int STAGES = 1;
  private static final int TIME = 2;
  private static final int STEP = 3;
  private static final int FIRST_OUTPUT = 4;
  private static final int HEADER = 5;

  private final int size;
  private final int[] latest;
  private double[] numbers = new double[0];
  private int used;
  private boolean full;

  StepTape(int size, int width) {
    this.size = size;
    latest = new int[width];
  }

  void clear() {
    Arrays.fill(latest, NONE);
    used = 0;
    full = false;
  }

  /** Returns whether a step has been lost for want of room. */
  boolean isFull() {
    return full;
  }

  /** Records a lane's attempt, before which this many outputs were written. */
  void add(Stepper stepper, int lane, int slot, int firstOutput) {
    int stages = stepper.tableau.nodes.length;
    int end = used + HEADER + stages * size;
    if (end > MOST_NUMBERS) {
      full = true;
      return;
    }
    if (end > numbers.length) {
      numbers = Arrays.copyOf(numbers, Math.min(MOST_NUMBERS, 2 * end));
    }
    numbers[used + PREVIOUS] = latest[slot];
    numbers[used + STAGES] = stages;
    numbers[used + TIME] = stepper.lanes.time[lane];
    numbers[used + STEP] = stepper.step[lane];
    numbers[used + FIRST_OUTPUT] = firstOutput;
    stepper.writeStages(lane, numbers, used + HEADER);
    latest[slot] = used;
    used = end;
  }

  void forget(int slot) {
    latest[slot] = NONE;
  }

  /** Removes and returns a point's latest step if it is of this method; else returns NONE. */
  int pop(int slot, Tableau tableau) {
    int entry = latest[slot];
    if (entry == NONE || numbers[entry + STAGES] != tableau.nodes.length) {
      return NONE;
    }
    latest[slot] = (int) numbers[entry + PREVIOUS];
    return entry;
  }

  double time(int entry) {
    return numbers[entry + TIME];
  }

  double step(int entry) {
    return numbers[entry + STEP];
  }

  int firstOutput(int entry) {
    return (int) numbers[entry + FIRST_OUTPUT];
  }

  /** Reads one stage's state from each lane's entry. */
  void readStage(int[] entries, int stage, double[][] state, int count) {
    for (int i = 0; i < size; i++) {
      double[] row = state[i];
      int offset = HEADER + stage * size + i;
      for (int lane = 0; lane < count; lane++) {
        row[lane] = numbers[entries[lane] + offset];
      }
    }
  }

  long bytes() {
    return (long) Double.BYTES * numbers.length;
  }
}
