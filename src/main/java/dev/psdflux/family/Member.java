package dev.psdflux.family;

import dev.psdflux.api.Box;
import dev.psdflux.api.Input;
import dev.psdflux.mixture.Mixture;
import dev.psdflux.mixture.Model;
import dev.psdflux.mixture.Report;
import dev.psdflux.numeric.Lazy;
import dev.psdflux.target.Density;
import dev.psdflux.target.InputValues;
import dev.psdflux.target.Slices;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A family at one value of its inputs. It is a view, and computes nothing until it is asked. */
public final class Member implements Model {
  /** How the warning of a rough family starts. A member has its own, or none. */
  public static final String ROUGH = "the fit is rough";

  private final Family family;
  private final double[] values;
  private final Supplier<Report> report;
  private final Supplier<Optional<Density>> density;

  Member(Family family, double[] values) {
    this.family = family;
    this.values = values;
    report = new Lazy<>(this::newReport);
    density =
        new Lazy<>(
            () ->
                Optional.ofNullable(family.density())
                    .map(whole -> new Slices(whole, count -> {}).at(values)));
  }

  public Family family() {
    return family;
  }

  public double[] values() {
    return values.clone();
  }

  @Override
  public Report report() {
    return report.get();
  }

  @Override
  public @Nullable Density density() {
    return density.get().orElse(null);
  }

  @Override
  public List<Mixture> mixtures() {
    return family.mixtures();
  }

  @Override
  public Box box() {
    return family.box();
  }

  @Override
  public List<Input> inputs() {
    return family.inputs();
  }

  @Override
  public Member given(double... others) {
    return family.given(others);
  }

  @Override
  public Member showing(List<String> columns) {
    return new Member(family.showing(columns), values);
  }

  private Report newReport() {
    Stencil stencil = family.newStencil();
    stencil.moveTo(values, 0);
    family.newTarget(1).findLogIntegrals(new Stencil[] {stencil}, 1);
    Accuracy accuracy = stencil.accuracy();
    Report whole = family.report();
    Map<String, Double> details = new LinkedHashMap<>(whole.details());
    details.put("acceptanceRate", accuracy.acceptanceRate());
    details.put("massAboveBound", accuracy.massAbove());
    double tolerance = details.getOrDefault("tolerance", 0.0);
    boolean converged = accuracy.hellinger() <= tolerance;
    List<String> warnings = new ArrayList<>(whole.warnings());
    warnings.removeIf(warning -> warning.startsWith(ROUGH));
    if (!converged) {
      warnings.add(
          String.format(
              Locale.ROOT,
              "%s at %s: its Hellinger distance is up to %.3g against a tolerance of %.3g. %s",
              ROUGH,
              InputValues.describe(inputs(), values),
              accuracy.hellinger(),
              tolerance,
              accuracy.advice()));
    }
    return new Report(
        converged,
        whole.variables(),
        accuracy.hellinger(),
        stencil.logIntegral(),
        stencil.logIntegralError(),
        whole.evaluations(),
        whole.centers(),
        warnings,
        details,
        inputs(),
        InputValues.named(inputs(), values),
        whole.data());
  }
}
