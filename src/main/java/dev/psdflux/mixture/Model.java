package dev.psdflux.mixture;

import dev.psdflux.api.Box;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.Input;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.target.Density;
import dev.psdflux.target.InputValues;
import dev.psdflux.target.Outputs;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What can be saved, served and sampled: one fit, a family, or a family at one value. */
public interface Model {
  /** Returns how good the model is. */
  Report report();

  /** Returns the target; absent after loading a model whose target was code and not a formula. */
  @Nullable Density density();

  /** Returns the bounds of all the variables. */
  Box box();

  /** Returns the PSD models inside, whose size decides what their tables cost. */
  List<Mixture> mixtures();

  /** Returns the inputs that the model depends on, whether or not they have values yet. */
  default List<Input> inputs() {
    return report().inputs();
  }

  /**
   * Returns the model at these values, or fails with {@code bad-request} unless there is one in
   * range for each input.
   */
  default Model given(double... values) {
    InputValues.requireCount(List.of(), values.length);
    return this;
  }

  /** Does the same with values by name. */
  default Model given(Map<String, Double> values) {
    return given(InputValues.ordered(inputs(), values));
  }

  /**
   * Returns how a sample's columns follow from its point, unless the report names just the axes.
   */
  default Optional<Outputs> outputs() {
    Density density = density();
    List<String> columns = report().variables();
    if (density == null || density.names().equals(columns)) {
      return Optional.empty();
    }
    return Optional.of(
        density
            .outputs()
            .filter(outputs -> outputs.names().equals(columns))
            .orElseThrow(
                () ->
                    new PsdFluxException(
                        ErrorCode.BAD_MODEL, "the model's columns are not those of its program")));
  }

  /** Returns the columns that determine a point, and of which the model has a density. */
  default List<String> parameters() {
    return report()
        .variables()
        .subList(0, outputs().map(Outputs::parameterCount).orElse(box().dimension()));
  }

  /** Returns whether a `where` constraint refuses some of the draws. */
  default boolean constrained() {
    Density density = density();
    return density != null && density.constrained();
  }

  /** Returns a copy whose report names these columns. */
  Model showing(List<String> columns);
}
