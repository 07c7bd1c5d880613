package dev.psdflux.graph;

import dev.psdflux.graph.op.Op;
import dev.psdflux.graph.op.Scalars;
import dev.psdflux.numeric.Checkpoint;

/**
 * Runs a program without kernels at one point, where setting up each step's loop would dominate.
 */
final class PointMachine {
  private static final Op[] OPS = Op.values();
  private static final int CODE_PER_CHECK = Program.STEP << 15;

  /** The inputs first, and then the registers. */
  final double[] slots;

  private final Program program;
  private int work;

  PointMachine(Program program) {
    this.program = program;
    slots = new double[program.slots];
  }

  double result(int index) {
    return read(program.results[index]);
  }

  void run() {
    int[] code = program.code;
    for (int from = 0; from < code.length; from += CODE_PER_CHECK) {
      int end = Math.min(code.length, from + CODE_PER_CHECK);
      run(code, from, end);
      work += end - from;
      if (work >= CODE_PER_CHECK) {
        work = 0;
        Checkpoint.passOrInterrupt();
      }
    }
  }

  private void run(int[] code, int from, int end) {
    for (int at = from; at < end; at += Program.STEP) {
      Op op = OPS[code[at]];
      double a = read(code[at + 1]);
      double b = read(code[at + 2]);
      double value;
      if (op == Op.MULTIPLY_ADD) {
        value = a * b + read(code[at + 3]);
      } else if (op == Op.MULTIPLY) {
        value = a * b;
      } else if (op == Op.ADD) {
        value = a + b;
      } else if (op == Op.SUBTRACT) {
        value = a - b;
      } else {
        value = Scalars.apply(op, a, b, read(code[at + 3]));
      }
      slots[code[at + 4]] = value;
    }
  }

  private double read(int operand) {
    return operand >= 0 ? slots[operand] : program.constants[~operand];
  }
}
