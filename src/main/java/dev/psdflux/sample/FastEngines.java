package dev.psdflux.sample;

import java.util.Arrays;
import java.util.List;

/** One component's exact samplers, each chosen by computed cost and built when first needed. */
final class FastEngines {
  private final Lazy<UnitModel> model;
  private final Lazy<Engine> mixture;
  private final List<Lazy<Engine>> stages;

  FastEngines(Component component, double share) {
    model = new Lazy<>(() -> new UnitModel(component.model(), component.domain()));
    mixture = new Lazy<>(() -> new MixtureEnvelope(model.get()));
    stages = Arrays.stream(Stage.values()).map(stage -> new Lazy<>(() -> choose(stage))).toList();
  }

  UnitModel model() {
    return model.get();
  }

  /** Returns the engine of a stage, which draws in the model's coordinates. */
  Engine engine(Stage stage) {
    Engine chosen = stages.get(stage.ordinal()).get();
    return (random, axes, count, scratch) -> {
      chosen.draw(random, axes, count, scratch);
      model.get().toModel(axes, count);
    };
  }

  private Engine choose(Stage stage) {
    return mixture.get();
  }
}
