package dev.psdflux.sample.engine;

import dev.psdflux.mixture.Component;
import dev.psdflux.numeric.Lazy;
import java.util.EnumMap;
import java.util.Map;
import java.util.Objects;
import java.util.function.IntConsumer;
import java.util.function.LongConsumer;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * One component's exact samplers, one for each stage. Each is built when first needed, and chosen
 * by costs that are computed from the model, never timed, so the choice is the same everywhere.
 */
final class FastEngines {
  // Memory bounds for a whole mixture, which its components share.
  private static final int MOST_LEAF_AXES = 1 << 19;
  private static final int MOST_LEAVES = 1 << 16;
  private static final int MOST_PAIRS = 1 << 22;

  // Above this, a tree that fits in memory beats only a mixture envelope with much cancellation.
  private static final int TREE_DIMENSIONS = 4;
  private static final int TOLERABLE_EVALUATIONS = 16;

  private final double share;
  private final LongConsumer onBuilt;
  private final Lazy<UnitModel> whole;
  private final NormalAxes normalAxes;

  // The model without its normal axes, which is what the engines draw from.
  private final Lazy<UnitModel> model;
  private final Lazy<Double> mixtureCost;
  private final Lazy<Engine> mixture;
  private final Lazy<CeilingGrid> ceilingGrid;
  private final Map<Stage, Lazy<Priced>> stages = new EnumMap<>(Stage.class);

  /** An engine, with about how many nanoseconds it takes for a sample. */
  record Priced(Engine engine, double cost) {}

  /**
   * Creates the samplers of a component that may use this share of the time and memory.
   *
   * @param onBuilt is told the bytes of each table that is built
   */
  FastEngines(Component component, double share, LongConsumer onBuilt) {
    this.share = share;
    this.onBuilt = onBuilt;
    whole = new Lazy<>(() -> counted(new UnitModel(component.model(), component.domain())));
    normalAxes = new NormalAxes(component);
    model = normalAxes.isEmpty() ? whole : new Lazy<>(() -> counted(normalAxes.core()));
    double pairs = component.model().size() * (component.model().size() / 2.0);
    mixtureCost =
        new Lazy<>(
            () ->
                pairs <= share * MOST_PAIRS
                    ? MixtureEnvelope.cost(model.get())
                    : Double.POSITIVE_INFINITY);
    mixture = new Lazy<>(() -> counted(new MixtureEnvelope(model.get())));
    ceilingGrid =
        new Lazy<>(
            () -> {
              CeilingGrid grid = new CeilingGrid(whole.get());
              onBuilt.accept(grid.bytes());
              return grid;
            });
    for (Stage stage : Stage.values()) {
      stages.put(stage, new Lazy<>(() -> inModelCoordinates(choose(stage))));
    }
  }

  UnitModel model() {
    return whole.get();
  }

  CeilingGrid ceilingGrid() {
    return ceilingGrid.get();
  }

  /** Returns the engine of a stage, which draws in the model's coordinates. */
  Engine engine(Stage stage) {
    return Objects.requireNonNull(stages.get(stage)).get().engine();
  }

  double cost(Stage stage) {
    return Objects.requireNonNull(stages.get(stage)).get().cost();
  }

  /** Builds the cheapest engine for a stage. It draws in the units of the core. */
  Priced choose(Stage stage) {
    UnitModel unit = model.get();
    if (unit.size == 1 && IntStream.range(0, unit.dimension).noneMatch(unit::walled)) {
      return new Priced(new NormalEngine(unit.dimension), LeafTree.leastCost(unit));
    }
    double descentCost = DescentEngine.cost(unit);
    double rivalCost = Math.min(mixtureCost.get(), descentCost);
    double tolerable =
        TOLERABLE_EVALUATIONS * (Scratch.evaluationCost(unit) + LeafTree.leastCost(unit));
    if (unit.dimension <= TREE_DIMENSIONS || rivalCost > tolerable) {
      LeafTree tree = new LeafTree(unit);
      int mostLeaves = (int) (share * Math.min(MOST_LEAVES, MOST_LEAF_AXES / unit.dimension));
      tree.grow(stage, share, mostLeaves, rivalCost);
      if (tree.cost() < rivalCost) {
        return new Priced(counted(new LeafEnvelope(unit, tree.nodes())), tree.cost());
      }
    }
    return new Priced(
        mixtureCost.get() <= descentCost ? mixture.get() : new DescentEngine(unit), rivalCost);
  }

  private Engine counted(Engine engine) {
    onBuilt.accept(engine.bytes());
    return engine;
  }

  private UnitModel counted(UnitModel unit) {
    onBuilt.accept(unit.bytes());
    return unit;
  }

  private Priced inModelCoordinates(Priced priced) {
    UnitModel unit = model.get();
    Engine core =
        new Engine() {
          @Override
          public void draw(
              UniformRandomProvider random, double[][] axes, int count, Scratch scratch) {
            priced.engine().draw(random, axes, count, scratch);
            unit.toModel(axes, count);
          }

          @Override
          public void drawEach(
              UniformRandomProvider random,
              IntConsumer turn,
              double[][] axes,
              int count,
              Scratch scratch) {
            priced.engine().drawEach(random, turn, axes, count, scratch);
            unit.toModel(axes, count);
          }
        };
    return new Priced(normalAxes.isEmpty() ? core : normalAxes.around(core), priced.cost());
  }
}
