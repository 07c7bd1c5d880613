package dev.psdflux.graph.op;

import dev.psdflux.numeric.BatchMath;
import dev.psdflux.numeric.Elementary;
import java.util.Arrays;

/**
 * Applies an operation to many lanes, with the same results as {@link Scalars}. The common cases
 * have loops of their own, which the JIT compiler vectorises or inlines.
 */
public final class Loops {
  private Loops() {}

  public static void apply(Op op, Operand a, Operand b, Operand c, double[] out, int count) {
    boolean done =
        count < BatchMath.SHORTEST_VECTOR
            ? fewLanes(op, a, b, c, out, count)
            : switch (op) {
              case ADD, SUBTRACT, MULTIPLY, DIVIDE -> arithmetic(op, a, b, out, count);
              case MULTIPLY_ADD -> multiplyAdd(a, b, c, out, count);
              case EXP, LOG, LOG1P, SQRT, ABS -> a.varies && function(op, a.lanes, out, count);
              case LOG_ADD_EXP -> logAddExp(a, b, out, count);
              case IF -> a.varies && select(a.lanes, b, c, out, count);
              case ZERO_TIMES -> a.varies && zeroTimes(a.lanes, b, out, count);
              case LESS, AT_MOST -> compare(op == Op.AT_MOST ? 1 : 0, a, b, out, count);
              case AND -> and(a, b, out, count);
              case HOLDS -> a.varies && holds(a.lanes, out, count);
              default -> false;
            };
    for (int i = 0; !done && i < count; i++) {
      out[i] = Scalars.apply(op, a.at(i), b.at(i), c.at(i));
    }
  }

  /** The last proposals of a corrected block are few, and must not pay for a switch each. */
  private static boolean fewLanes(Op op, Operand a, Operand b, Operand c, double[] out, int count) {
    switch (op) {
      case ADD -> {
        for (int i = 0; i < count; i++) {
          out[i] = a.at(i) + b.at(i);
        }
      }
      case SUBTRACT -> {
        for (int i = 0; i < count; i++) {
          out[i] = a.at(i) - b.at(i);
        }
      }
      case MULTIPLY -> {
        for (int i = 0; i < count; i++) {
          out[i] = a.at(i) * b.at(i);
        }
      }
      case MULTIPLY_ADD -> {
        for (int i = 0; i < count; i++) {
          out[i] = a.at(i) * b.at(i) + c.at(i);
        }
      }
      default -> {
        return false;
      }
    }
    return true;
  }

  private static boolean arithmetic(Op op, Operand a, Operand b, double[] out, int count) {
    if (a.varies && b.varies) {
      switch (op) {
        case ADD -> scaledSum(a.lanes, 1, b.lanes, out, count);
        case SUBTRACT -> scaledSum(b.lanes, -1, a.lanes, out, count);
        case MULTIPLY -> product(a.lanes, b.lanes, out, count);
        default -> quotient(a.lanes, b.lanes, out, count);
      }
      return true;
    }
    if (!a.varies && !b.varies) {
      return false;
    }
    double[] lanes = a.varies ? a.lanes : b.lanes;
    double scalar = a.varies ? b.scalar : a.scalar;
    // Multiplying by 1 and adding -0.0 change no bit, so one loop serves three operations.
    switch (op) {
      case ADD -> affine(lanes, 1, scalar, out, count);
      case SUBTRACT -> affine(lanes, a.varies ? 1 : -1, a.varies ? -scalar : scalar, out, count);
      case MULTIPLY -> affine(lanes, scalar, -0.0, out, count);
      default -> {
        Arrays.fill(out, 0, count, scalar);
        quotient(a.varies ? lanes : out, a.varies ? out : lanes, out, count);
      }
    }
    return true;
  }

  private static boolean multiplyAdd(Operand a, Operand b, Operand c, double[] out, int count) {
    if (a.varies && b.varies) {
      product(a.lanes, b.lanes, out, count);
      if (c.varies) {
        scaledSum(out, 1, c.lanes, out, count);
      } else {
        affine(out, 1, c.scalar, out, count);
      }
    } else if (!a.varies && !b.varies) {
      return false;
    } else if (c.varies) {
      scaledSum(a.varies ? a.lanes : b.lanes, a.varies ? b.scalar : a.scalar, c.lanes, out, count);
    } else {
      affine(a.varies ? a.lanes : b.lanes, a.varies ? b.scalar : a.scalar, c.scalar, out, count);
    }
    return true;
  }

  private static boolean select(
      double[] test, Operand then, Operand other, double[] out, int count) {
    for (int i = 0; i < count; i++) {
      out[i] = test[i] == 0 ? other.at(i) : Double.isNaN(test[i]) ? test[i] : then.at(i);
    }
    return true;
  }

  private static boolean zeroTimes(double[] weight, Operand b, double[] out, int count) {
    for (int i = 0; i < count; i++) {
      out[i] = weight[i] == 0 ? 0 : weight[i] * b.at(i);
    }
    return true;
  }

  private static boolean compare(double tie, Operand a, Operand b, double[] out, int count) {
    for (int i = 0; i < count; i++) {
      double left = a.at(i);
      double right = b.at(i);
      out[i] = left < right ? 1 : left > right ? 0 : left == right ? tie : Double.NaN;
    }
    return true;
  }

  private static boolean and(Operand a, Operand b, double[] out, int count) {
    for (int i = 0; i < count; i++) {
      double left = a.at(i);
      double right = b.at(i);
      out[i] = left == 0 || right == 0 ? 0 : Double.isNaN(left * right) ? Double.NaN : 1;
    }
    return true;
  }

  private static boolean holds(double[] in, double[] out, int count) {
    for (int i = 0; i < count; i++) {
      out[i] = Math.abs(in[i]) > 0 ? 1 : 0;
    }
    return true;
  }

  private static boolean logAddExp(Operand a, Operand b, double[] out, int count) {
    for (int i = 0; i < count; i++) {
      out[i] = Elementary.logAddExp(a.at(i), b.at(i));
    }
    return true;
  }

  private static boolean function(Op op, double[] in, double[] out, int count) {
    switch (op) {
      case EXP -> {
        for (int i = 0; i < count; i++) {
          out[i] = Elementary.exp(in[i]);
        }
      }
      case LOG -> {
        for (int i = 0; i < count; i++) {
          out[i] = Elementary.log(in[i]);
        }
      }
      case LOG1P -> {
        for (int i = 0; i < count; i++) {
          out[i] = Elementary.log1p(in[i]);
        }
      }
      case SQRT -> {
        for (int i = 0; i < count; i++) {
          out[i] = Math.sqrt(in[i]);
        }
      }
      default -> {
        for (int i = 0; i < count; i++) {
          out[i] = Math.abs(in[i]);
        }
      }
    }
    return true;
  }

  private static void scaledSum(
      double[] in, double factor, double[] other, double[] out, int count) {
    for (int i = 0; i < count; i++) {
      out[i] = in[i] * factor + other[i];
    }
  }

  private static void affine(double[] in, double factor, double shift, double[] out, int count) {
    for (int i = 0; i < count; i++) {
      out[i] = in[i] * factor + shift;
    }
  }

  private static void product(double[] left, double[] right, double[] out, int count) {
    for (int i = 0; i < count; i++) {
      out[i] = left[i] * right[i];
    }
  }

  private static void quotient(double[] left, double[] right, double[] out, int count) {
    for (int i = 0; i < count; i++) {
      out[i] = left[i] / right[i];
    }
  }
}
