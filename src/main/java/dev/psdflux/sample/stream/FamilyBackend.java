package dev.psdflux.sample.stream;

import dev.psdflux.api.ConditionalSampler;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.Input;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.family.Family;
import dev.psdflux.sample.family.PsdShapes;
import dev.psdflux.target.InputValues;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;

/** Fills the blocks of a family: at one value of its inputs, or at a new one for each sample. */
final class FamilyBackend implements Backend {
  // As for one fit, a stalled stream holds some 64 KB.
  private static final int BLOCK_NUMBERS = 1 << 13;
  private static final int MOST_ROWS = 4096;

  private final Family family;
  private final PsdShapes shapes;
  private final WorkspacePool<FamilyWorkspace> workspaces;
  private final double[] given;

  FamilyBackend(Family family) {
    this.family = family;
    PsdShapes shared = new PsdShapes();
    shapes = shared;
    workspaces =
        new WorkspacePool<>(() -> new FamilyWorkspace(family, shared), FamilyWorkspace::bytes);
    given = new double[0];
  }

  private FamilyBackend(FamilyBackend whole, double[] given) {
    family = whole.family;
    shapes = whole.shapes;
    workspaces = whole.workspaces;
    this.given = given;
  }

  /** Returns a view at values that have been checked. */
  FamilyBackend at(double[] values) {
    return new FamilyBackend(this, values);
  }

  @Override
  public List<String> variables() {
    return family.report().variables();
  }

  @Override
  public void check(SampleOptions options) {
    if (options.rho().isPresent() || options.engine() != SampleOptions.Engine.FAST) {
      throw new PsdFluxException(
          ErrorCode.BAD_REQUEST,
          "rho and the paper engine need one PSD model, but this is a family");
    }
    if (options.correction() != SampleOptions.Correction.NONE) {
      Backend.trueDensity(family);
    }
  }

  @Override
  public Filler filler(SampleOptions options) {
    return filler(options, values(), 0);
  }

  /** Returns the stream whose samples, from the options' start on, take these inputs row by row. */
  Filler filler(SampleOptions options, double[] table) {
    requireRows(table);
    return filler(options, table, family.inputs().size());
  }

  ConditionalSampler sampler(SampleOptions options) {
    FamilyWorkspace.Plan plan = plan(options);
    int inputs = family.inputs().size();
    return new ConditionalSampler() {
      private final FamilyWorkspace workspace = new FamilyWorkspace(family, shapes);
      private long next = options.start();

      @Override
      public double[] next(double... values) {
        double[] sample = at(next, values);
        next++;
        return sample;
      }

      @Override
      public void fill(double[] table, double[] samples) {
        requireRows(table);
        int rows = table.length / inputs;
        if (samples.length / plan.columns() < rows) {
          throw new PsdFluxException(
              ErrorCode.BAD_REQUEST,
              rows + " samples need room for " + plan.columns() + " numbers each");
        }
        requireIndices(next, rows);
        workspace.fill(plan, next, new FamilyWorkspace.Table(table, 0, inputs), rows, samples);
        next += rows;
      }

      @Override
      public double[] at(long index, double... values) {
        double[] checked = InputValues.checked(family.inputs(), values);
        requireIndices(index, 1);
        double[] sample = new double[plan.columns()];
        workspace.fill(plan, index, new FamilyWorkspace.Table(checked, 0, 0), 1, sample);
        return sample;
      }
    };
  }

  @Override
  public double[] logDensity(double[][] axes) {
    double[] values = values();
    FamilyWorkspace workspace = workspaces.borrow();
    double[] logs = workspace.logDensity(values, axes);
    workspaces.giveBack(workspace);
    return logs;
  }

  @Override
  public long cachedBytes() {
    return shapes.tableBytes() + workspaces.bytes();
  }

  @Override
  public void release() {
    shapes.dropTables();
    workspaces.clear();
  }

  private Filler filler(SampleOptions options, double[] table, int stride) {
    FamilyWorkspace.Plan plan = plan(options);
    int rows =
        Math.min(MOST_ROWS, Integer.highestOneBit(Math.max(1, BLOCK_NUMBERS / variables().size())));
    return new Filler() {
      @Override
      public int rows() {
        return rows;
      }

      @Override
      public void fill(long index, int count, int columns, double[] out) {
        int offset = (int) ((index - options.start()) * stride);
        FamilyWorkspace workspace = workspaces.borrow();
        workspace.fill(plan, index, new FamilyWorkspace.Table(table, offset, stride), count, out);
        // A workspace that failed is not reused.
        workspaces.giveBack(workspace);
      }
    };
  }

  private FamilyWorkspace.Plan plan(SampleOptions options) {
    check(options);
    boolean rejects = options.correction() == SampleOptions.Correction.REJECT;
    double massAbove = rejects ? family.report().details().getOrDefault("massAboveBound", 0.0) : 1;
    return new FamilyWorkspace.Plan(
        options,
        variables().size() + Backend.extraColumns(options),
        new BoundWatch(massAbove, options.warnings()),
        new AtomicBoolean());
  }

  private double[] values() {
    if (given.length == 0) {
      throw InputValues.missing(family.inputs());
    }
    return given;
  }

  private void requireRows(double[] table) {
    List<Input> inputs = family.inputs();
    if (table.length % inputs.size() != 0) {
      InputValues.requireCount(inputs, table.length % inputs.size());
    }
    for (int k = 0; k < inputs.size(); k++) {
      Input input = inputs.get(k);
      for (int at = k; at < table.length; at += inputs.size()) {
        if (!input.contains(table[at])) {
          InputValues.requireInRange(
              input, table[at], "at index " + at / inputs.size() + " of the rows, ");
        }
      }
    }
  }

  private static void requireIndices(long first, int count) {
    if (first < 0 || (count > 0 && first + (count - 1) < 0)) {
      throw new PsdFluxException(
          ErrorCode.BAD_REQUEST, "a sample's index must be from 0 to 2^63 - 1");
    }
  }
}
