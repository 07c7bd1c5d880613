package dev.psdflux.sample.stream;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.api.SampleOptions.Correction;
import dev.psdflux.family.Accuracy;
import dev.psdflux.family.Family;
import dev.psdflux.family.FamilyTarget;
import dev.psdflux.family.Stencil;
import dev.psdflux.mixture.RejectionBound;
import dev.psdflux.numeric.Checkpoint;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.numeric.Points;
import dev.psdflux.sample.family.FamilyCursor;
import dev.psdflux.sample.family.FamilyCursor.Law;
import dev.psdflux.sample.family.PsdShapes;
import dev.psdflux.target.InputValues;
import dev.psdflux.target.Outputs;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;
import org.jspecify.annotations.Nullable;

/**
 * All that one thread needs to draw samples of a family. A row that is refused or rejected is drawn
 * again from its own generator, so a sample depends on no other row's inputs.
 */
final class FamilyWorkspace {
  private static final int MOST_ROWS = 256;
  private static final int LONGEST_DROUGHT = 1 << 18;

  private final Family family;
  private final FamilyCursor cursor;
  private final FamilyTarget target;
  private final Outputs.@Nullable Writer writer;
  private final int capacity;
  private final List<Stencil> stencils = new ArrayList<>();
  // For each row still to be drawn: its stencil, and its place in the output.
  private final Stencil[] at;
  private final int[] places;
  private final boolean[] passed;
  private final int[] chosen;
  private final double[][] axes;
  private final double[][] derived;
  private final double[] logDensities;
  private final double[] logWeights;
  private final double[] spare;
  // Storing references is slow enough to be worth avoiding for each block of a fixed value.
  private boolean allAtFirst;

  /**
   * What the blocks of one stream share.
   *
   * @param warned whether it has warned of failed generated quantities
   */
  record Plan(SampleOptions options, int columns, BoundWatch watch, AtomicBoolean warned) {}

  /** Rows of inputs that are in range. With a stride of 0, all rows are the same. */
  record Table(double[] values, int offset, int stride) {}

  FamilyWorkspace(Family family, PsdShapes shapes) {
    this.family = family;
    int columns = family.report().variables().size();
    capacity = Math.max(1, Math.min(MOST_ROWS, OutputBlocks.BLOCK_NUMBERS / columns));
    cursor = new FamilyCursor(family.walls(), shapes, capacity);
    target = family.newTarget(capacity);
    writer = family.outputs().map(Outputs::newWriter).orElse(null);
    at = new Stencil[capacity];
    places = new int[capacity];
    passed = new boolean[capacity];
    chosen = new int[capacity];
    axes = new double[family.box().dimension()][capacity];
    derived = new double[writer == null ? 0 : columns][capacity];
    logDensities = new double[capacity];
    logWeights = new double[capacity];
    spare = new double[capacity];
  }

  /** Writes the samples from this index on, row by row. */
  void fill(Plan plan, long index, Table inputs, int count, double[] out) {
    for (int first = 0; first < count; first += capacity) {
      int pending = Math.min(capacity, count - first);
      locate(inputs, first, pending);
      cursor.random().start(plan.options.seed(), index + first, pending);
      if (count > 1) {
        Checkpoint.pass();
      }
      if (draw(plan, pending) && writer == null && plan.columns == axes.length) {
        for (int axis = 0; axis < axes.length; axis++) {
          copyAll(axes[axis], pending, first * axes.length + axis, out);
        }
        continue;
      }
      for (int row = 0; row < pending; row++) {
        places[row] = (first + row) * plan.columns;
      }
      for (int round = 0; (pending = emit(plan, pending, out)) > 0; round++) {
        if (round == LONGEST_DROUGHT) {
          throw drought();
        }
        Checkpoint.pass();
        draw(plan, pending);
      }
    }
  }

  /** Returns the normalised log density of the variables at one value of the inputs. */
  double[] logDensity(double[] values, double[][] points) {
    double[] logs = new double[points[0].length];
    for (int first = 0; first < logs.length; first += capacity) {
      int count = Math.min(capacity, logs.length - first);
      double[][] part = Points.slice(points, first, count);
      locate(new Table(values, 0, 0), 0, count);
      target.allow(at, part, count, passed);
      weighModel(part, count);
      for (int row = 0; row < count; row++) {
        logs[first + row] = passed[row] ? logDensities[row] : Double.NEGATIVE_INFINITY;
      }
    }
    return logs;
  }

  long bytes() {
    return cursor.bytes()
        + target.bytes()
        + (writer == null ? 0 : writer.bytes())
        + stencils.stream().mapToLong(Stencil::bytes).sum()
        + Double.BYTES * (axes.length + derived.length + 5L) * capacity;
  }

  private void locate(Table inputs, int first, int count) {
    if (inputs.stride == 0) {
      Stencil only = stencil(0, inputs.values, inputs.offset);
      if (!allAtFirst) {
        Arrays.fill(at, only);
      }
      allAtFirst = true;
      return;
    }
    allAtFirst = false;
    for (int row = 0, used = 0; row < count; row++) {
      int offset = inputs.offset + (first + row) * inputs.stride;
      boolean repeated = row > 0 && at[row - 1].isAt(inputs.values, offset);
      at[row] = repeated ? at[row - 1] : stencil(used++, inputs.values, offset);
    }
  }

  private Stencil stencil(int number, double[] values, int offset) {
    if (number == stencils.size()) {
      stencils.add(family.newStencil());
    }
    Stencil stencil = stencils.get(number);
    if (!stencil.isAt(values, offset)) {
      stencil.moveTo(values, offset);
    }
    return stencil;
  }

  /** Draws each row once, and returns whether all are known to have passed. */
  private boolean draw(Plan plan, int count) {
    boolean corrected = plan.options.correction() != Correction.NONE;
    cursor.draw(at, allAtFirst, 0, corrected ? Family.TAIL_SHARE : 0, axes, count);
    boolean all = target.allow(at, axes, count, passed);
    if (corrected) {
      correct(plan, count);
    } else if (plan.options.logDensity()) {
      weighModel(axes, count);
    }
    return all && !corrected;
  }

  private void weighModel(double[][] points, int count) {
    cursor.load(points, count);
    cursor.logDensity(Law.MODEL, at, count, logDensities);
    for (int row = 0; row < count; row++) {
      logDensities[row] -= Elementary.log(at[row].keptShare());
    }
  }

  private void correct(Plan plan, int count) {
    cursor.load(axes, count);
    cursor.logDensity(Law.MODEL, at, count, logDensities);
    cursor.logDensity(Law.TAILS, at, count, spare);
    RejectionBound.mix(Family.TAIL_SHARE, logDensities, spare, count);
    target.findLogIntegrals(at, count);
    target.logDensity(at, axes, count, passed, spare);
    boolean rejects = plan.options.correction() == Correction.REJECT;
    double mass = 0;
    double excess = 0;
    int undefined = 0;
    for (int row = 0; row < count; row++) {
      double logTarget = spare[row] - at[row].logIntegral();
      double logWeight = logTarget - logDensities[row];
      undefined += logTarget < Double.POSITIVE_INFINITY ? 0 : 1;
      // Overflow far out in the tails counts as no density, as it does in the fit.
      passed[row] = Double.isFinite(logWeight);
      if (!passed[row]) {
        continue;
      }
      Accuracy accuracy = at[row].accuracy();
      double chance = rejects ? Elementary.exp(logWeight - accuracy.logBound()) : 1;
      mass += Math.min(chance, 1);
      excess += Math.max(chance - 1, 0);
      if (rejects) {
        cursor.random().use(row);
        passed[row] = cursor.random().nextDouble() < chance;
        logDensities[row] = logTarget;
      } else {
        double logKept =
            Elementary.log(
                (1 - Family.TAIL_SHARE) * at[row].keptShare()
                    + Family.TAIL_SHARE * accuracy.keptTails());
        logDensities[row] -= logKept;
        logWeights[row] = logWeight + logKept;
      }
    }
    plan.watch.note(mass, excess, undefined);
  }

  /** Writes the rows that passed, moves the others to the front, and returns their number. */
  private int emit(Plan plan, int count, double[] out) {
    int size = 0;
    for (int row = 0; row < count; row++) {
      chosen[size] = row;
      size += passed[row] ? 1 : 0;
    }
    int column = writer == null ? axes.length : derived.length;
    if (writer == null) {
      for (int axis = 0; axis < axes.length; axis++) {
        copy(axes[axis], size, axis, out);
      }
    } else if (size > 0) {
      derive(plan, writer, count, size, out);
    }
    if (plan.options.logDensity()) {
      copy(logDensities, size, column++, out);
    }
    if (column < plan.columns) {
      copy(logWeights, size, column, out);
    }
    if (size == count && writer == null) {
      return 0;
    }
    int left = 0;
    for (int row = 0; row < count; row++) {
      if (!passed[row]) {
        at[left] = at[row];
        places[left] = places[row];
        cursor.random().move(row, left++);
      }
    }
    return left;
  }

  private void copyAll(double[] values, int count, int first, double[] out) {
    if (axes.length == 1) {
      System.arraycopy(values, 0, out, first, count);
      return;
    }
    for (int row = 0; row < count; row++) {
      out[first + row * axes.length] = values[row];
    }
  }

  private void copy(double[] values, int size, int column, double[] out) {
    for (int i = 0; i < size; i++) {
      out[places[chosen[i]] + column] = values[chosen[i]];
    }
  }

  private void derive(Plan plan, Outputs.Writer outputs, int count, int size, double[] out) {
    UniformRandomProvider inTurn =
        new UniformRandomProvider() {
          private int turn;

          @Override
          public long nextLong() {
            cursor.random().use(chosen[turn++ % size]);
            return cursor.random().nextLong();
          }
        };
    int failures =
        outputs.write(target.withInputs(at, axes, count, passed), size, inTurn, derived, spare);
    if (failures > 0 && !plan.warned.getAndSet(true)) {
      plan.options.warnings().accept(OutputBlocks.failureOf(family.outputs().orElseThrow()));
    }
    for (int i = 0; i < size; i++) {
      int row = chosen[i];
      passed[row] = !Double.isNaN(spare[i]);
      logDensities[row] -= spare[i];
      for (int column = 0; column < derived.length; column++) {
        out[places[row] + column] = derived[column][i];
      }
    }
  }

  private PsdFluxException drought() {
    double[] values =
        IntStream.range(0, family.inputs().size()).mapToDouble(at[0]::value).toArray();
    return new PsdFluxException(
        ErrorCode.FIT_FAILED,
        LONGEST_DROUGHT
            + " draws in a row were refused at "
            + InputValues.describe(family.inputs(), values)
            + ", so the model does not match its density there; check that it has mass, and fit a narrower range");
  }
}
