package dev.psdflux.graph;

import dev.psdflux.graph.op.Op;
import dev.psdflux.graph.op.Operand;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Nodes of a graph, compiled as a function of its variables. It is immutable. */
public final class Routine {
  // Registers should fit the processor's cache, but loops much shorter than 64 lanes do not pay.
  private static final int CACHED_NUMBERS = 1 << 16;
  private static final int MOST_NUMBERS = 1 << 21;
  private static final int USEFUL_LANES = 64;
  private static final int FEWEST_LANES = 6;

  // Rough nanoseconds in a full block: of arithmetic, of a common function, and of any other.
  private static final double ARITHMETIC_COST = 0.5;
  private static final double FUNCTION_COST = 10;
  private static final double SPECIAL_COST = 50;

  private final Program program;
  private final int[] axisOfInput;
  private final int lanes;

  public Routine(List<Node> results, Graph graph) {
    this(results, graph.table);
  }

  Routine(List<Node> results, Table table) {
    program = new Program(results, node -> node.arity() == 0, table);
    axisOfInput = program.inputs.stream().mapToInt(input -> (int) input.value).toArray();
    int slots = Math.max(1, program.slots);
    int wanted = Math.max(USEFUL_LANES, Math.min(Machine.LANES, CACHED_NUMBERS / slots));
    lanes = Integer.highestOneBit(Math.max(1, Math.min(wanted, MOST_NUMBERS / slots)));
  }

  /** Returns about how many nanoseconds one point of a full block takes. */
  public double cost() {
    return cost(program) + (lanes < USEFUL_LANES ? 2.0 * program.size() : 0);
  }

  static double cost(Program program) {
    Op[] ops = Op.values();
    double cost = program.invocations.stream().mapToDouble(call -> call.kernel().cost()).sum();
    for (int at = 0; at < program.code.length; at += Program.STEP) {
      cost +=
          switch (ops[program.code[at]]) {
            case ADD, SUBTRACT, MULTIPLY, MULTIPLY_ADD, DIVIDE, ABS, SQRT -> ARITHMETIC_COST;
            case IF, LESS, AT_MOST, EQUAL, AND, NOT, HOLDS, ZERO_TIMES -> 4 * ARITHMETIC_COST;
            case EXP, LOG, LOG1P -> FUNCTION_COST;
            case LOG_ADD_EXP -> 2 * FUNCTION_COST;
            default -> SPECIAL_COST;
          };
    }
    return cost;
  }

  public boolean hasKernels() {
    return !program.invocations.isEmpty();
  }

  /** Returns the number of steps. */
  public int size() {
    return program.size();
  }

  /** Returns about how much memory the steps take. */
  public long bytes() {
    return (long) Integer.BYTES * program.code.length
        + (long) Double.BYTES * program.constants.length;
  }

  /** Returns new scratch space, for use by one thread at a time. */
  public Runner newRunner() {
    return new Runner();
  }

  /** Evaluates blocks. A point's results do not depend on the block around it. */
  public final class Runner implements Kernel.Runner {
    private final PointMachine single = new PointMachine(program);
    private @Nullable Machine machine;

    private Runner() {}

    @Override
    public long bytes() {
      return (long) Double.BYTES * program.slots + (machine == null ? 0 : machine.bytes());
    }

    /**
     * Reads one array per variable, and fills one per result, for the first {@code count} points.
     */
    @Override
    public void run(double[][] axes, double[][] results, int count) {
      for (int from = 0; from < count; from += lanes) {
        int size = Math.min(lanes, count - from);
        if (size < FEWEST_LANES && program.invocations.isEmpty()) {
          for (int point = from; point < from + size; point++) {
            runPoint(axes, results, point);
          }
        } else {
          runLanes(axes, results, from, size);
        }
      }
    }

    private void runPoint(double[][] axes, double[][] results, int point) {
      for (int j = 0; j < axisOfInput.length; j++) {
        single.slots[j] = axes[axisOfInput[j]][point];
      }
      single.run();
      for (int j = 0; j < program.results.length; j++) {
        results[j][point] = single.result(j);
      }
    }

    private void runLanes(double[][] axes, double[][] results, int from, int size) {
      Machine registers = machine == null ? newMachine() : machine;
      machine = registers;
      for (int j = 0; j < axisOfInput.length; j++) {
        System.arraycopy(axes[axisOfInput[j]], from, registers.input(j).lanes, 0, size);
      }
      registers.run(size);
      for (int j = 0; j < program.results.length; j++) {
        Operand result = registers.result(j);
        if (result.varies) {
          System.arraycopy(result.lanes, 0, results[j], from, size);
        } else {
          Arrays.fill(results[j], from, from + size, result.scalar);
        }
      }
    }

    private Machine newMachine() {
      Machine made = new Machine(program, lanes);
      for (int j = 0; j < axisOfInput.length; j++) {
        made.input(j).set(new double[lanes]);
      }
      return made;
    }
  }
}
