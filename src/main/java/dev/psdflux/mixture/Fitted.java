package dev.psdflux.mixture;

import dev.psdflux.api.Box;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.latent.Conditional;
import dev.psdflux.target.Density;
import dev.psdflux.target.Outputs;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * All that a fit produces, a model file stores and a stream needs.
 *
 * @param mixture the model
 * @param bound what corrected streams need
 * @param report how good the model is
 * @param density the target; absent after loading a model whose target was code and not a formula
 * @param latent if present, the mixture is of the hard variables alone, and this gives the others
 */
public record Fitted(
    Mixture mixture,
    RejectionBound bound,
    Report report,
    @Nullable Density density,
    @Nullable Conditional latent) {

  /** Creates a fit whose mixture is of all the variables. */
  public Fitted(Mixture mixture, RejectionBound bound, Report report, @Nullable Density density) {
    this(mixture, bound, report, density, null);
  }

  /** Returns the bounds of all the variables. */
  public Box box() {
    return latent == null ? mixture.box() : latent.split().box();
  }

  /** Returns whether the samples' columns are the mixture's axes. */
  public boolean isDirect() {
    return latent == null && outputs().isEmpty();
  }

  /**
   * Returns how a sample's columns follow from its point, unless the report names just the axes.
   */
  public Optional<Outputs> outputs() {
    if (density == null || density.names().equals(report.variables())) {
      return Optional.empty();
    }
    return Optional.of(
        density
            .outputs()
            .filter(outputs -> outputs.names().equals(report.variables()))
            .orElseThrow(
                () ->
                    new PsdFluxException(
                        ErrorCode.BAD_MODEL, "the model's columns are not those of its program")));
  }

  /** Returns the columns that determine a point, and of which the model has a density. */
  public List<String> parameters() {
    return report
        .variables()
        .subList(0, outputs().map(Outputs::parameterCount).orElse(box().dimension()));
  }

  /** Returns a copy whose report names these columns. */
  public Fitted showing(List<String> columns) {
    return new Fitted(
        mixture,
        bound,
        new Report(
            report.converged(),
            columns,
            report.hellinger(),
            report.logIntegral(),
            report.logIntegralError(),
            report.evaluations(),
            report.centers(),
            report.warnings(),
            report.details()),
        density,
        latent);
  }

  /** Returns whether a `where` constraint refuses some of the draws. */
  public boolean constrained() {
    return density != null && density.constrained();
  }
}
