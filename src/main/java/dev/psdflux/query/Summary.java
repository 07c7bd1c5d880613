package dev.psdflux.query;

import dev.psdflux.api.Box;
import dev.psdflux.api.CellError;
import dev.psdflux.api.Estimate;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The figures of each variable of a model, and whichever extras were asked for. */
public record Summary(
    List<Variable> variables,
    @Nullable Estimate probability,
    @Nullable Box support,
    @Nullable CellError rhoBounds) {
  /** The probabilities at which quantiles are given. */
  public static final List<Double> LEVELS = List.of(0.025, 0.25, 0.5, 0.75, 0.975);

  /** One variable, with a quantile for each level and its correlations with the first variables. */
  public record Variable(
      String name,
      Estimate mean,
      Estimate standardDeviation,
      List<Estimate> quantiles,
      List<Estimate> correlations) {}
}
