package dev.psdflux.sample.engine;

import dev.psdflux.mixture.Component;
import dev.psdflux.mixture.Mixture;
import dev.psdflux.model.PsdModel;
import dev.psdflux.numeric.AliasTable;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.numeric.Lazy;
import dev.psdflux.warp.Warp;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.IntConsumer;
import java.util.function.IntFunction;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * Exact draws from a mixture, and their density, before any draw is refused. It is thread-safe and
 * cheap to create; its tables are built on first use and shared by its cursors.
 */
public final class MixtureSampler {
  private final int dimension;
  private final List<Component> components;
  private volatile Tables tables;
  private final AliasTable chooser;
  private final Lazy<Optional<ComponentIndex>> componentIndex;
  private final int mostCenters;
  private final int mostRoots;

  /** Each component's engines, and the memory that they have taken so far. */
  private record Tables(List<FastEngines> engines, AtomicLong bytes) {}

  /** Creates the sampler, and builds nothing yet. */
  public MixtureSampler(Mixture mixture) {
    dimension = mixture.dimension();
    components = mixture.components().stream().filter(part -> part.weight() > 0).toList();
    tables = newTables(components);
    chooser = new AliasTable(components.stream().mapToDouble(Component::weight).toArray());
    componentIndex = new Lazy<>(() -> ComponentIndex.of(components, dimension));
    mostCenters = largest(PsdModel::size);
    mostRoots = largest(PsdModel::rank);
  }

  private static Tables newTables(List<Component> components) {
    AtomicLong bytes = new AtomicLong();
    // Half of the time and memory for tables goes by weight, and half in equal parts.
    return new Tables(
        components.stream()
            .map(
                part ->
                    new FastEngines(
                        part, (part.weight() + 1.0 / components.size()) / 2, bytes::addAndGet))
            .toList(),
        bytes);
  }

  /** Returns about how much memory the tables that have been built take. */
  public long tableBytes() {
    return tables.bytes().get();
  }

  /** Frees the tables. Later draws build the same ones again. */
  public void dropTables() {
    tables = newTables(components);
  }

  /** Returns new scratch space, for use by one thread at a time. */
  public Cursor newCursor() {
    return new Cursor();
  }

  /**
   * Returns about how many nanoseconds one of a cursor's draws takes. It is computed, not timed.
   */
  public double drawCost() {
    return IntStream.range(0, components.size())
        .mapToDouble(
            index -> components.get(index).weight() * tables.engines().get(index).cost(Stage.FIRST))
        .sum();
  }

  /** Returns about how many nanoseconds the density at one point takes. */
  public double densityCost() {
    boolean indexed = componentIndex.get().isPresent();
    return components.stream()
        .mapToDouble(
            part -> {
              double own =
                  8.0 * dimension * part.warp().layers().size() + 2.0 * part.model().size();
              return indexed ? part.weight() * (500 + 3 * own) : own;
            })
        .sum();
  }

  /** Returns the components that can be drawn from. */
  public List<Component> components() {
    return components;
  }

  /** Returns the fast engine of each component, at one stage. */
  public IntFunction<Engine> fastEngines(Stage stage) {
    List<FastEngines> built = tables.engines();
    return index -> built.get(index).engine(stage);
  }

  FastEngines engines(int index) {
    return tables.engines().get(index);
  }

  Scratch newScratch() {
    return new Scratch(dimension, mostCenters, mostRoots);
  }

  private int largest(ToIntFunction<PsdModel> measure) {
    return components.stream().map(Component::model).mapToInt(measure).max().orElseThrow();
  }

  /** One thread's access to the sampler. Blocks hold one array per axis, and have any size. */
  public final class Cursor {
    private final Scratch scratch = newScratch();
    private final int[] counts = new int[components.size()];
    private final int[] lastRows = new int[components.size()];
    private double[][] warpScratch = new double[Warp.SCRATCH_ARRAYS][0];
    private double[][] partAxes = new double[dimension][0];
    private int[] earlierRows = new int[0];

    private Cursor() {}

    /** Writes i.i.d. draws in the user's coordinates. They depend on the generator and count. */
    public void draw(UniformRandomProvider random, double[][] axes, int count) {
      draw(fastEngines(Stage.FIRST), random, axes, count);
    }

    /**
     * Writes the log density of {@link #draw} at each point, and leaves the points unchanged. It is
     * never NaN, and is minus infinity where the density is below about 1e-300 of its peak.
     */
    public void logDensity(double[][] axes, int count, double[] out) {
      Arrays.fill(out, 0, count, Double.NEGATIVE_INFINITY);
      for (int first = 0; first < count; first += Scratch.CHUNK) {
        int size = Math.min(Scratch.CHUNK, count - first);
        Optional<ComponentIndex> cells = componentIndex.get();
        if (cells.isPresent()) {
          addCells(cells.get(), axes, first, size, out);
          continue;
        }
        Arrays.setAll(scratch.slots, i -> i);
        for (int index = 0; index < components.size(); index++) {
          load(axes, first, size);
          addComponent(index, size, false, out, first);
        }
      }
    }

    /** Returns about how much memory this takes. */
    public long bytes() {
      return scratch.bytes()
          + 2L * Integer.BYTES * counts.length
          + (long) Double.BYTES * warpScratch[0].length * (Warp.SCRATCH_ARRAYS + dimension + 1);
    }

    /** Draws with the given engine for each component. */
    public void draw(
        IntFunction<Engine> engineOf, UniformRandomProvider random, double[][] axes, int count) {
      reserve(count);
      if (components.size() == 1) {
        drawComponent(engineOf, 0, random, axes, count);
        return;
      }
      // Each row picks its component; the rows of one component form a chain.
      Arrays.fill(counts, 0);
      for (int row = 0; row < count; row++) {
        int index = chooser.pick(random.nextLong());
        earlierRows[row] = lastRows[index];
        lastRows[index] = row;
        counts[index]++;
      }
      for (int index = 0; index < counts.length; index++) {
        drawComponent(engineOf, index, random, partAxes, counts[index]);
        scatter(index, axes);
      }
    }

    /**
     * Draws each row from a generator of its own, which is slower.
     *
     * @param turn points the generator at a row
     */
    public void drawEach(
        IntFunction<Engine> engineOf,
        UniformRandomProvider random,
        IntConsumer turn,
        double[][] axes,
        int count) {
      reserve(count);
      if (components.size() == 1) {
        engineOf.apply(0).drawEach(random, turn, axes, count, scratch);
        components.get(0).warp().inverse(axes, count, warpScratch);
        return;
      }
      int[] chosen = new int[count];
      for (int row = 0; row < count; row++) {
        turn.accept(row);
        chosen[row] = chooser.pick(random.nextLong());
      }
      for (int index : Arrays.stream(chosen).distinct().toArray()) {
        int[] rows = IntStream.range(0, count).filter(row -> chosen[row] == index).toArray();
        engineOf
            .apply(index)
            .drawEach(random, i -> turn.accept(rows[i]), partAxes, rows.length, scratch);
        components.get(index).warp().inverse(partAxes, rows.length, warpScratch);
        for (int axis = 0; axis < dimension; axis++) {
          for (int i = 0; i < rows.length; i++) {
            axes[axis][rows[i]] = partAxes[axis][i];
          }
        }
      }
    }

    private void scatter(int index, double[][] axes) {
      for (int i = 0, row = lastRows[index]; i < counts[index]; i++, row = earlierRows[row]) {
        for (int axis = 0; axis < dimension; axis++) {
          axes[axis][row] = partAxes[axis][i];
        }
      }
    }

    private void drawComponent(
        IntFunction<Engine> engineOf,
        int index,
        UniformRandomProvider random,
        double[][] axes,
        int count) {
      if (count > 0) {
        engineOf.apply(index).draw(random, axes, count, scratch);
        components.get(index).warp().inverse(axes, count, warpScratch);
      }
    }

    private void load(double[][] axes, int first, int count) {
      for (int axis = 0; axis < dimension; axis++) {
        System.arraycopy(axes[axis], first, scratch.points[axis], 0, count);
      }
    }

    /** Evaluates each component at just those points of a chunk that its domain may hold. */
    private void addCells(
        ComponentIndex cells, double[][] axes, int first, int count, double[] out) {
      load(axes, first, count);
      cells.prepare(scratch.points, count, scratch.levels);
      LongStream.Builder found = LongStream.builder();
      for (int i = 0; i < count; i++) {
        long row = i;
        cells.visit(scratch.points, i, index -> found.add((long) index << Integer.SIZE | row));
      }
      long[] pairs = found.build().sorted().toArray();
      for (int at = 0; at < pairs.length; ) {
        int index = (int) (pairs[at] >> Integer.SIZE);
        int size = 0;
        for (; at < pairs.length && pairs[at] >> Integer.SIZE == index; at++, size++) {
          scratch.slots[size] = (int) pairs[at];
          for (int axis = 0; axis < dimension; axis++) {
            scratch.points[axis][size] = axes[axis][first + scratch.slots[size]];
          }
        }
        addComponent(index, size, true, out, first);
      }
    }

    /** Adds a component's density at the scratch's points to the rows that its slots name. */
    private void addComponent(int index, int count, boolean fewPoints, double[] out, int first) {
      UnitModel model = tables.engines().get(index).model();
      Component component = components.get(index);
      double[] logFactors = scratch.levels;
      Arrays.fill(logFactors, 0, count, Elementary.log(component.weight()) + model.logNormaliser);
      component.warp().forward(scratch.points, count, logFactors);
      model.fromModel(scratch.points, count, logFactors);
      if (fewPoints) {
        scratch.evaluateEach(model, count);
      } else {
        scratch.evaluate(model, count);
      }
      for (int i = 0; i < count; i++) {
        if (scratch.values[i] >= Double.MIN_NORMAL) {
          double term = logFactors[i] + Elementary.log(scratch.values[i]);
          if (Double.isFinite(term)) {
            int row = first + scratch.slots[i];
            out[row] =
                out[row] == Double.NEGATIVE_INFINITY ? term : Elementary.logAddExp(out[row], term);
          }
        }
      }
    }

    private void reserve(int count) {
      if (warpScratch[0].length < count) {
        warpScratch = new double[Warp.SCRATCH_ARRAYS][count];
        if (components.size() > 1) {
          partAxes = new double[dimension][count];
          earlierRows = new int[count];
        }
      }
    }
  }
}
