package dev.psdflux.sample.stream;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.sample.engine.Stage;
import dev.psdflux.target.Outputs;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.apache.commons.rng.UniformRandomProvider;

/** The blocks of a stream whose columns are derived from its points. */
final class OutputBlocks implements BlockSource {
  // A block holds about this many numbers, however wide its rows are.
  static final int BLOCK_NUMBERS = 1 << 14;
  private static final String FAILED_OUTPUTS =
      "an output is undefined in some samples, and is NaN there";
  private static final String FAILED_QUANTITIES =
      "the generated quantities reject or break a constraint in some samples, and are NaN there";
  private static final int LONGEST_DROUGHT = 100_000;

  private final BlockSource points;
  private final Outputs outputs;
  private final boolean logDensity;
  private final Consumer<String> warnings;
  private final AtomicBoolean warned = new AtomicBoolean();

  /** A thread's room for the columns: as written, and then without the rows that were refused. */
  record Room(Outputs.Writer writer, double[][] written, double[] logJacobians, double[][] kept) {
    Room(Outputs outputs, int rows) {
      this(
          outputs.newWriter(),
          new double[outputs.names().size()][rows],
          new double[rows],
          new double[outputs.names().size() + Workspace.EXTRA_COLUMNS][rows]);
    }

    long bytes() {
      return writer.bytes() + 2L * Double.BYTES * kept.length * (logJacobians.length + 2);
    }
  }

  OutputBlocks(BlockSource points, Outputs outputs, SampleOptions options) {
    if (options.rho().isPresent() && !outputs.extendsPoint()) {
      throw new PsdFluxException(
          ErrorCode.BAD_REQUEST, "rho needs a model whose columns are just its variables");
    }
    this.points = points;
    this.outputs = outputs;
    logDensity = options.logDensity();
    warnings = options.warnings();
  }

  /** Returns the warning for columns that failed at some points. */
  static String failureOf(Outputs outputs) {
    return outputs.extendsPoint() ? FAILED_OUTPUTS : FAILED_QUANTITIES;
  }

  /** Returns the most rows in a block of these columns. */
  static int mostRows(Outputs outputs) {
    return Integer.highestOneBit(Math.max(1, BLOCK_NUMBERS / outputs.names().size()));
  }

  @Override
  public int rows() {
    return points.rows();
  }

  @Override
  public void fill(Stage stage, UniformRandomProvider random, Workspace workspace) {
    Room room = workspace.room(outputs);
    int width = room.written.length;
    for (int filled = 0, tried = 0; filled < rows(); tried += rows()) {
      if (tried > LONGEST_DROUGHT * (filled + 1L)) {
        throw new PsdFluxException(
            ErrorCode.BAD_MODEL,
            "the program rejects nearly every draw of the model; fit it again");
      }
      points.fill(stage, random, workspace);
      int failures =
          room.writer.write(workspace.axes, rows(), random, room.written, room.logJacobians);
      if (failures > 0 && !warned.getAndSet(true)) {
        warnings.accept(failureOf(outputs));
      }
      int[] chosen = workspace.spareRows;
      int count = 0;
      for (int row = 0; row < rows() && filled + count < rows(); row++) {
        chosen[count] = row;
        count += Double.isNaN(room.logJacobians[row]) ? 0 : 1;
        workspace.extras[0][row] -= logDensity ? room.logJacobians[row] : 0;
      }
      for (int column = 0; column < room.kept.length; column++) {
        double[] from = column < width ? room.written[column] : workspace.extras[column - width];
        for (int i = 0; i < count; i++) {
          room.kept[column][filled + i] = from[chosen[i]];
        }
      }
      filled += count;
    }
  }
}
