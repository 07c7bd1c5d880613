package dev.psdflux.mixture;

import dev.psdflux.api.Box;
import dev.psdflux.latent.Conditional;
import dev.psdflux.target.Density;
import dev.psdflux.target.Outputs;
import java.util.List;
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
    @Nullable Conditional latent)
    implements Model {

  /** Creates a fit whose mixture is of all the variables. */
  public Fitted(Mixture mixture, RejectionBound bound, Report report, @Nullable Density density) {
    this(mixture, bound, report, density, null);
  }

  @Override
  public Box box() {
    return latent == null ? mixture.box() : latent.split().box();
  }

  @Override
  public List<Mixture> mixtures() {
    return List.of(mixture);
  }

  /** Returns whether the samples' columns are the mixture's axes. */
  public boolean isDirect() {
    return latent == null && outputs().isEmpty();
  }

  /** Returns the fit without any columns that are merely added to its variables. */
  public Fitted withoutAddedColumns() {
    return outputs().filter(Outputs::extendsPoint).isPresent() ? showing(parameters()) : this;
  }

  @Override
  public Fitted showing(List<String> columns) {
    return new Fitted(mixture, bound, report.naming(columns, List.of()), density, latent);
  }
}
