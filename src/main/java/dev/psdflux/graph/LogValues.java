package dev.psdflux.graph;

import dev.psdflux.graph.op.Op;
import dev.psdflux.graph.op.Scalars;
import dev.psdflux.numeric.Elementary;

/**
 * Evaluates a node at one point. Where a value underflows or overflows, its logarithm is carried
 * beside it, so that a narrow bump has a slope to climb however far away it is.
 */
final class LogValues {
  // Magnitudes between this and its reciprocal have all their digits.
  private static final double TINY = 1e-280;
  // Conditions nested more deeply give no slope, which bounds the recursion.
  private static final int DEEPEST_CONDITION = 64;

  private final Tape tape;
  private final double[] values;
  private final double[] logs;
  private int visitsLeft;

  LogValues(Tape tape) {
    this.tape = tape;
    values = new double[tape.ops.length];
    logs = new double[tape.ops.length];
    for (int slot = 0; slot < values.length; slot++) {
      load(slot, tape.nodes.get(slot).value);
    }
  }

  /** Returns the root's value. The row matters only to a root inside a sum. */
  double value(double[] point, int row) {
    for (int slot : tape.outer) {
      switch (tape.ops[slot]) {
        case VARIABLE -> load(slot, point[tape.axis(slot)]);
        case SUM -> sum(slot);
        default -> step(slot);
      }
    }
    if (tape.ops[tape.root] != Op.SUM) {
      runRow(tape.root, row);
    }
    return values[tape.root];
  }

  /** Returns the logarithm of the root's magnitude. */
  double log(double[] point, int row) {
    value(point, row);
    return log(tape.root);
  }

  /** Returns how far the root, a condition, is from having this truth: its branch distance. */
  double distance(double[] point, int row, boolean wanted) {
    value(point, row);
    // Shared parts could otherwise be visited exponentially often.
    visitsLeft = 2 * values.length;
    return distance(tape.root, wanted, 0);
  }

  private double distance(int slot, boolean wanted, int depth) {
    if ((values[slot] != 0) == wanted && !Double.isNaN(values[slot])) {
      return 0;
    }
    int a = tape.first[slot];
    int b = tape.second[slot];
    if (depth == DEEPEST_CONDITION || visitsLeft-- <= 0) {
      return 1;
    }
    return switch (tape.ops[slot]) {
      case LESS, AT_MOST -> Math.abs(values[a] - values[b]) + TINY;
      case NOT -> distance(a, !wanted, depth + 1);
      case HOLDS -> distance(a, wanted, depth + 1);
      case AND, MULTIPLY -> {
        double left = distance(a, wanted, depth + 1);
        double right = distance(b, wanted, depth + 1);
        yield wanted ? left + right : Math.min(left, right);
      }
      default -> 1;
    };
  }

  private void runRow(int slot, int row) {
    for (int part : tape.bodies[slot]) {
      if (tape.ops[part] == Op.COLUMN) {
        load(part, tape.cell(part, row));
      } else {
        step(part);
      }
    }
  }

  private void sum(int slot) {
    double total = 0;
    double log = Double.NEGATIVE_INFINITY;
    for (int row = 0; row < tape.rows; row++) {
      runRow(slot, row);
      total += values[tape.first[slot]];
      log = isOrdinary(total) ? log : Elementary.logAddExp(log, log(tape.first[slot]));
    }
    values[slot] = total;
    logs[slot] = log;
  }

  private void step(int slot) {
    Op op = tape.ops[slot];
    int a = tape.first[slot];
    int b = tape.second[slot];
    int c = tape.third[slot];
    if (op == Op.CALL || op == Op.RESULT) {
      Curve curve = tape.curve(slot);
      load(slot, op == Op.RESULT ? values[a] : curve == null ? Double.NaN : curve.at(values[a]));
      return;
    }
    double value =
        op == Op.LOG && values[a] >= 0
            ? log(a)
            : Scalars.apply(op, values[a], values[b], values[c]);
    values[slot] = value;
    if (!isOrdinary(value)) {
      logs[slot] =
          switch (op) {
            case EXP -> values[a];
            case MULTIPLY -> log(a) + log(b);
            case DIVIDE -> log(a) - log(b);
            case POWER -> values[b] * log(a);
            case SQRT -> log(a) / 2;
            case ABS -> log(a);
            case COSH -> Math.abs(values[a]) - Elementary.log(2);
            case IF -> log(values[a] == 0 ? c : b);
            // The larger part decides, unless ordinary parts have cancelled.
            case ADD, SUBTRACT, MAX ->
                isOrdinary(values[a]) && isOrdinary(values[b])
                    ? Elementary.log(Math.abs(value))
                    : Math.max(log(a), log(b));
            default -> Elementary.log(Math.abs(value));
          };
    }
  }

  private void load(int slot, double value) {
    values[slot] = value;
    logs[slot] = isOrdinary(value) ? 0 : Elementary.log(Math.abs(value));
  }

  private double log(int slot) {
    return isOrdinary(values[slot]) ? Elementary.log(Math.abs(values[slot])) : logs[slot];
  }

  private static boolean isOrdinary(double value) {
    return Math.abs(value) > TINY && Math.abs(value) < 1 / TINY;
  }
}
