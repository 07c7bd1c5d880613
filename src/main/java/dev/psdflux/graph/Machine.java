package dev.psdflux.graph;

import dev.psdflux.numeric.Checkpoint;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** One thread's registers for a program. A lane is a point, or a row of data. */
final class Machine {
  static final int LANES = 512;
  private static final long STEP_BYTES = 48;
  private static final int WORK_PER_CHECK = 1 << 15;

  private final Operand[] slots;
  private final Op[] ops;
  private final Operand[][] sources;
  private final double[][] targets;
  private final List<RowSum.Runner> sums = new ArrayList<>();
  private final Operand result;
  private int work;

  Machine(Program program) {
    slots = new Operand[program.slots];
    for (int slot = 0; slot < slots.length; slot++) {
      slots[slot] = new Operand();
      if (slot >= program.inputs.size()) {
        slots[slot].set(new double[LANES]);
      } else if (program.inputs.get(slot).isConstant()) {
        slots[slot].set(program.inputs.get(slot).value);
      }
    }
    ops = new Op[program.size()];
    sources = new Operand[ops.length][];
    targets = new double[ops.length][];
    for (int at = 0; at < ops.length; at++) {
      Program.Step step = program.steps.get(at);
      ops[at] = step.op();
      sources[at] =
          Arrays.stream(step.from()).mapToObj(slot -> slots[slot]).toArray(Operand[]::new);
      targets[at] = slots[step.to()].lanes;
      RowSum sum = step.sum();
      if (sum != null) {
        sums.add(sum.newRunner());
      }
    }
    result = slots[program.result];
  }

  long bytes() {
    long bytes = (long) Double.BYTES * LANES * slots.length + STEP_BYTES * ops.length;
    for (RowSum.Runner sum : sums) {
      bytes += sum.bytes();
    }
    return bytes;
  }

  Operand input(int index) {
    return slots[index];
  }

  /** Computes this many lanes. The result is valid until the next run. */
  Operand run(int count) {
    int nextSum = 0;
    for (int at = 0; at < ops.length; at++) {
      // Counted in lanes, so that short runs of a sum's body add up.
      if ((work += count) > WORK_PER_CHECK) {
        work = 0;
        Checkpoint.pass();
      }
      Operand[] from = sources[at];
      if (ops[at] == Op.SUM) {
        sums.get(nextSum++).run(from, targets[at], count);
      } else {
        Loops.apply(
            ops[at], from[0], from[from.length / 2], from[from.length - 1], targets[at], count);
      }
    }
    return result;
  }
}
