package dev.psdflux.graph;

import dev.psdflux.numeric.BatchMath;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Sums over the rows of terms that depend on both the point and the row. The lanes run over
 * whichever are more. Either way row r goes to partial sum r mod 4, so the bits are the same.
 */
final class RowSum implements Kernel {
  private static final int PARTS = 4;

  private final Program body;
  private final int rows;
  private final int[] pointSlots;
  private final int[] rowSlots;
  private final List<Node> pointInputs;
  private final double[][][] rowTiles;

  RowSum(List<Node> terms, Table table) {
    body = new Program(terms, node -> !node.isMixed(), table);
    table.charge(body.size());
    rows = table.rows();
    pointSlots =
        IntStream.range(0, body.inputs.size()).filter(j -> body.inputs.get(j).byPoint).toArray();
    rowSlots =
        IntStream.range(0, body.inputs.size()).filter(j -> body.inputs.get(j).byRow).toArray();
    pointInputs = Arrays.stream(pointSlots).mapToObj(body.inputs::get).toList();
    rowTiles =
        Arrays.stream(rowSlots)
            .mapToObj(j -> table.tiles(body.inputs.get(j)))
            .toArray(double[][][]::new);
  }

  /** Returns the kernel's arguments: the parts of the terms that depend on the point alone. */
  List<Node> pointInputs() {
    return pointInputs;
  }

  @Override
  public int results() {
    return body.results.length;
  }

  @Override
  public double cost() {
    return rows * (results() + Routine.cost(body));
  }

  @Override
  public Runner newRunner() {
    return new Sums();
  }

  @Override
  public Node[] pullBack(Graph graph, List<Node> arguments, Node[] results, Node[] adjoints) {
    throw new IllegalStateException("only a gradient calls this kernel, and it has no gradient");
  }

  /** One thread's scratch space for the sums. */
  private final class Sums implements Runner {
    private final Machine machine = new Machine(body, Machine.LANES);
    private final double[][][] parts = new double[results()][PARTS][Machine.LANES];

    @Override
    public long bytes() {
      return machine.bytes() + (long) Double.BYTES * PARTS * Machine.LANES * parts.length;
    }

    @Override
    public void run(double[][] points, double[][] out, int count) {
      for (double[][] sum : parts) {
        for (double[] part : sum) {
          Arrays.fill(part, 0, count, 0);
        }
      }
      if (count < Math.min(rows, Machine.LANES) / 2) {
        for (int point = 0; point < count; point++) {
          alongRows(points, point);
        }
      } else {
        alongPoints(points, count);
      }
      for (int term = 0; term < parts.length; term++) {
        double[][] sum = parts[term];
        for (int i = 0; i < count; i++) {
          out[term][i] = (sum[0][i] + sum[1][i]) + (sum[2][i] + sum[3][i]);
        }
      }
    }

    private void alongPoints(double[][] points, int count) {
      for (int j = 0; j < pointSlots.length; j++) {
        machine.input(pointSlots[j]).set(points[j]);
      }
      for (int row = 0; row < rows; row++) {
        for (int j = 0; j < rowSlots.length; j++) {
          machine.input(rowSlots[j]).set(rowTiles[j][row / Machine.LANES][row % Machine.LANES]);
        }
        machine.run(count);
        for (int term = 0; term < parts.length; term++) {
          BatchMath.addScaled(parts[term][row % PARTS], 1, machine.result(term).lanes, count);
        }
      }
    }

    private void alongRows(double[][] points, int point) {
      for (int j = 0; j < pointSlots.length; j++) {
        machine.input(pointSlots[j]).set(points[j][point]);
      }
      for (int tile = 0; tile < rowTiles[0].length; tile++) {
        for (int j = 0; j < rowSlots.length; j++) {
          machine.input(rowSlots[j]).set(rowTiles[j][tile]);
        }
        int count = rowTiles[0][tile].length;
        machine.run(count);
        for (int term = 0; term < parts.length; term++) {
          accumulate(machine.result(term).lanes, count, parts[term], point);
        }
      }
    }
  }

  private static void accumulate(double[] terms, int count, double[][] parts, int point) {
    double first = parts[0][point];
    double second = parts[1][point];
    double third = parts[2][point];
    double fourth = parts[3][point];
    int row = 0;
    for (; row + 3 < count; row += PARTS) {
      first += terms[row];
      second += terms[row + 1];
      third += terms[row + 2];
      fourth += terms[row + 3];
    }
    parts[0][point] = first;
    parts[1][point] = second;
    parts[2][point] = third;
    parts[3][point] = fourth;
    for (; row < count; row++) {
      parts[row % PARTS][point] += terms[row];
    }
  }
}
