package dev.psdflux.graph;

import dev.psdflux.graph.op.Loops;
import dev.psdflux.graph.op.Op;
import dev.psdflux.graph.op.Operand;
import dev.psdflux.numeric.Checkpoint;
import java.util.Arrays;

/** One thread's registers for a program. A lane is a point, or a row of data. */
final class Machine {
  static final int LANES = 512;

  private static final Op[] OPS = Op.values();
  private static final int WORK_PER_CHECK = 1 << 15;
  private static final long SLOT_BYTES = 48;

  private final Program program;
  private final int lanes;
  private final Operand[] slots;
  private final Operand[] constants = {new Operand(), new Operand(), new Operand()};
  private final Call[] calls;
  private int work;

  /** A kernel's runner, with room for any of its arguments that are the same in every lane. */
  private record Call(
      Kernel.Runner runner,
      int[] from,
      double[][] arguments,
      double[][] filled,
      double[][] results) {}

  Machine(Program program, int lanes) {
    this.program = program;
    this.lanes = lanes;
    slots = new Operand[program.slots];
    for (int slot = 0; slot < slots.length; slot++) {
      slots[slot] = new Operand();
      if (slot >= program.inputs.size()) {
        slots[slot].set(new double[lanes]);
      }
    }
    calls = program.invocations.stream().map(this::prepare).toArray(Call[]::new);
  }

  long bytes() {
    long bytes = (SLOT_BYTES + (long) Double.BYTES * lanes) * slots.length;
    for (Call call : calls) {
      bytes += call.runner.bytes();
    }
    return bytes;
  }

  Operand input(int index) {
    return slots[index];
  }

  /** Returns a result of the last run. It is valid until the next call. */
  Operand result(int index) {
    return operand(program.results[index], 0);
  }

  /** Computes this many lanes. */
  void run(int count) {
    int[] code = program.code;
    int nextCall = 0;
    for (int at = 0; at < code.length; at += Program.STEP) {
      // Counted in lanes, so that short runs of a sum's body add up.
      work += count + 4;
      if (work > WORK_PER_CHECK) {
        work = 0;
        Checkpoint.passOrInterrupt();
      }
      Op op = OPS[code[at]];
      if (op == Op.CALL) {
        invoke(calls[nextCall++], count);
      } else {
        Loops.apply(
            op,
            operand(code[at + 1], 0),
            operand(code[at + 2], 1),
            operand(code[at + 3], 2),
            slots[code[at + 4]].lanes,
            count);
      }
    }
  }

  private Operand operand(int index, int place) {
    if (index >= 0) {
      return slots[index];
    }
    constants[place].set(program.constants[~index]);
    return constants[place];
  }

  private Call prepare(Program.Invocation invocation) {
    int arguments = invocation.from().length;
    return new Call(
        invocation.kernel().newRunner(),
        invocation.from(),
        new double[arguments][],
        new double[arguments][0],
        Arrays.stream(invocation.to())
            .mapToObj(slot -> slots[slot].lanes)
            .toArray(double[][]::new));
  }

  private void invoke(Call call, int count) {
    for (int j = 0; j < call.from.length; j++) {
      Operand argument = operand(call.from[j], 0);
      if (!argument.varies) {
        call.filled[j] = call.filled[j].length < count ? new double[count] : call.filled[j];
        Arrays.fill(call.filled[j], 0, count, argument.scalar);
      }
      call.arguments[j] = argument.varies ? argument.lanes : call.filled[j];
    }
    call.runner.run(call.arguments, call.results, count);
  }
}
