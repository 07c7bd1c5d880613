package dev.psdflux.stan.algebra;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Kernel;
import dev.psdflux.graph.Node;
import dev.psdflux.numeric.Checkpoint;
import dev.psdflux.stan.value.Allowance;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/**
 * A function from matrices to a matrix that EJML computes, one point at a time. A function with
 * several results packs them into one matrix.
 */
final class MatrixKernel implements Kernel {
  /** Multiplications in compiled loops that take as long as one step of a program. */
  private static final int MULTIPLICATIONS_PER_STEP = 32;

  private static final double NANOS_PER_NUMBER = 4;
  private static final double NANOS_PER_CALL = 200;

  /** The function on numbers. It may overwrite its arguments. */
  interface Numeric {
    /** Returns the result, or null if there is none. */
    @Nullable DMatrixRMaj apply(DMatrixRMaj[] arguments);
  }

  /** The function's derivative, in reverse mode. */
  interface Adjoint {
    /** Returns one adjoint for each argument. */
    List<Value> pullBack(Graph graph, List<Value> arguments, Value result, Value adjoint);
  }

  private final int rows;
  private final int columns;
  private final double multiplications;
  private final Numeric numeric;
  private final Adjoint derivative;
  private final int[][] shapes;

  /** A function with the sizes of its result, and about how many multiplications it takes. */
  record Definition(
      int rows, int columns, double multiplications, Numeric numeric, Adjoint adjoint) {
    /** Applies it, at once if the arguments are constants. With an empty one it gives zeros. */
    Value apply(Graph graph, Value... arguments) {
      Allowance.charge(Value.countOf(rows, columns));
      if (Arrays.stream(arguments).anyMatch(argument -> argument.count() == 0)) {
        return Value.matrix(rows, columns, (i, j) -> Node.ZERO);
      }
      charge(multiplications);
      if (Arrays.stream(arguments).allMatch(Value::isConstant)) {
        DMatrixRMaj result =
            numeric.apply(
                Arrays.stream(arguments).map(MatrixKernel::numbers).toArray(DMatrixRMaj[]::new));
        return Value.matrix(
            rows, columns, (i, j) -> Node.of(result == null ? Double.NaN : result.get(i, j)));
      }
      Node[] results =
          graph.call(new MatrixKernel(this, arguments), Arrays.asList(joined(List.of(arguments))));
      return Value.of(Type.MATRIX, new int[] {rows, columns}, results);
    }
  }

  private MatrixKernel(Definition definition, Value... arguments) {
    rows = definition.rows;
    columns = definition.columns;
    multiplications = definition.multiplications;
    numeric = definition.numeric;
    derivative = definition.adjoint;
    shapes =
        Arrays.stream(arguments).map(x -> new int[] {x.rows(), x.columns()}).toArray(int[][]::new);
  }

  /** Charges the program for multiplications in compiled loops. */
  static void charge(double multiplications) {
    Allowance.work((long) Math.min(multiplications / MULTIPLICATIONS_PER_STEP, 1e18));
  }

  static double cube(int size) {
    return (double) size * size * size;
  }

  /** Returns the numbers of a constant matrix, vector or row vector. */
  static DMatrixRMaj numbers(Value constant) {
    DMatrixRMaj matrix = new DMatrixRMaj(constant.rows(), constant.columns());
    Arrays.setAll(matrix.data, at -> constant.get(at).constant());
    return matrix;
  }

  private static Node[] joined(List<Value> values) {
    return values.stream().flatMap(value -> Arrays.stream(value.elements())).toArray(Node[]::new);
  }

  private long numbersHeld() {
    return results() + Arrays.stream(shapes).mapToLong(shape -> (long) shape[0] * shape[1]).sum();
  }

  @Override
  public int results() {
    return rows * columns;
  }

  @Override
  public double cost() {
    return NANOS_PER_CALL + NANOS_PER_NUMBER * numbersHeld() + multiplications;
  }

  @Override
  public Runner newRunner() {
    return new Runner() {
      @Override
      public void run(double[][] arguments, double[][] results, int count) {
        for (int point = 0; point < count; point++) {
          Checkpoint.passOrInterrupt();
          DMatrixRMaj result = numeric.apply(gather(arguments, point));
          for (int at = 0; at < results(); at++) {
            results[at][point] = result == null ? Double.NaN : result.data[at];
          }
        }
      }

      @Override
      public long bytes() {
        return 2 * Double.BYTES * numbersHeld();
      }
    };
  }

  private DMatrixRMaj[] gather(double[][] arguments, int point) {
    DMatrixRMaj[] matrices = new DMatrixRMaj[shapes.length];
    int next = 0;
    for (int j = 0; j < shapes.length; j++) {
      matrices[j] = new DMatrixRMaj(shapes[j][0], shapes[j][1]);
      double[] data = matrices[j].data;
      for (int at = 0; at < data.length; at++) {
        data[at] = arguments[next++][point];
      }
    }
    return matrices;
  }

  @Override
  public Node[] pullBack(Graph graph, List<Node> arguments, Node[] results, Node[] adjoints) {
    List<Value> matrices = new ArrayList<>();
    int next = 0;
    for (int[] shape : shapes) {
      int first = next;
      matrices.add(Value.of(Type.MATRIX, shape, at -> arguments.get(first + at)));
      next += shape[0] * shape[1];
    }
    int[] sizes = {rows, columns};
    return joined(
        derivative.pullBack(
            graph,
            matrices,
            Value.of(Type.MATRIX, sizes, results),
            Value.of(Type.MATRIX, sizes, adjoints)));
  }
}
