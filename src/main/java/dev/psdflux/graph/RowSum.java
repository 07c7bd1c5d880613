package dev.psdflux.graph;

import dev.psdflux.numeric.BatchMath;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.stream.IntStream;

/**
 * A sum over the rows of a term that depends on both the point and the row. The lanes run over
 * whichever are more. Either way row r goes to partial sum r mod 4, so the bits are the same.
 */
final class RowSum {
  private static final int PARTS = 4;

  private final Program body;
  private final int rows;
  private final int[] pointSlots;
  private final int[] rowSlots;
  private final double[][][] rowTiles;

  RowSum(Node term, Table table) {
    body = new Program(term, node -> !node.isMixed(), table);
    table.charge(body.size());
    rows = table.rows();
    pointSlots =
        IntStream.range(0, body.inputs.size()).filter(j -> body.inputs.get(j).byPoint).toArray();
    rowSlots =
        IntStream.range(0, body.inputs.size()).filter(j -> body.inputs.get(j).byRow).toArray();
    rowTiles =
        Arrays.stream(rowSlots)
            .mapToObj(j -> table.tiles(body.inputs.get(j)))
            .toArray(double[][][]::new);
  }

  /** Returns the parts of the term that depend on the point alone. */
  List<Node> pointInputs() {
    return Arrays.stream(pointSlots).mapToObj(body.inputs::get).toList();
  }

  Runner newRunner() {
    return new Runner();
  }

  /** One thread's scratch space for the sum. */
  final class Runner {
    private final Machine machine = new Machine(body);
    private final double[][] parts = new double[PARTS][Machine.LANES];

    long bytes() {
      return machine.bytes() + (long) Double.BYTES * PARTS * Machine.LANES;
    }

    void run(Operand[] points, double[] out, int count) {
      for (double[] part : parts) {
        Arrays.fill(part, 0, count, 0);
      }
      if (count < Math.min(rows, Machine.LANES) / 2) {
        for (int point = 0; point < count; point++) {
          alongRows(points, point);
        }
      } else {
        alongPoints(points, count);
      }
      for (int i = 0; i < count; i++) {
        out[i] = (parts[0][i] + parts[1][i]) + (parts[2][i] + parts[3][i]);
      }
    }

    private void alongPoints(Operand[] points, int count) {
      for (int j = 0; j < pointSlots.length; j++) {
        machine.input(pointSlots[j]).set(points[j].lanes);
      }
      for (int row = 0; row < rows; row++) {
        checkCancelled(row % Machine.LANES == Machine.LANES - 1);
        for (int j = 0; j < rowSlots.length; j++) {
          machine.input(rowSlots[j]).set(rowTiles[j][row / Machine.LANES][row % Machine.LANES]);
        }
        BatchMath.addScaled(parts[row % PARTS], 1, machine.run(count).lanes, count);
      }
    }

    private void alongRows(Operand[] points, int point) {
      for (int j = 0; j < pointSlots.length; j++) {
        machine.input(pointSlots[j]).set(points[j].lanes[point]);
      }
      for (int tile = 0; tile < rowTiles[0].length; tile++) {
        checkCancelled(tile > 0);
        for (int j = 0; j < rowSlots.length; j++) {
          machine.input(rowSlots[j]).set(rowTiles[j][tile]);
        }
        int count = rowTiles[0][tile].length;
        accumulate(machine.run(count).lanes, count, point);
      }
    }

    private void accumulate(double[] terms, int count, int point) {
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

  private static void checkCancelled(boolean due) {
    if (due && Thread.currentThread().isInterrupted()) {
      throw new CancellationException();
    }
  }
}
