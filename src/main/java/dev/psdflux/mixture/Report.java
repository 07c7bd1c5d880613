package dev.psdflux.mixture;

import dev.psdflux.api.FitReport;
import dev.psdflux.api.Input;
import dev.psdflux.target.DataRead;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The figures of a finished fit. All are finite. */
public record Report(
    boolean converged,
    List<String> variables,
    double hellinger,
    double logIntegral,
    double logIntegralError,
    long evaluations,
    int centers,
    List<String> warnings,
    Map<String, Double> details,
    List<Input> inputs,
    Map<String, Double> given,
    @Nullable DataRead data)
    implements FitReport {
  /** Copies the collections, keeping their order. */
  public Report {
    variables = List.copyOf(variables);
    warnings = List.copyOf(warnings);
    details = Collections.unmodifiableMap(new LinkedHashMap<>(details));
    inputs = List.copyOf(inputs);
    given = Collections.unmodifiableMap(new LinkedHashMap<>(given));
  }

  /** Creates the report of a density without inputs. */
  public Report(
      boolean converged,
      List<String> variables,
      double hellinger,
      double logIntegral,
      double logIntegralError,
      long evaluations,
      int centers,
      List<String> warnings,
      Map<String, Double> details) {
    this(
        converged,
        variables,
        hellinger,
        logIntegral,
        logIntegralError,
        evaluations,
        centers,
        warnings,
        details,
        List.of(),
        Map.of(),
        null);
  }

  /** Returns a copy that names these columns, and has these inputs. */
  public Report naming(List<String> columns, List<Input> ranges) {
    return with(columns, ranges, data);
  }

  /** Returns a copy that names these data. */
  public Report reading(@Nullable DataRead read) {
    return with(variables, inputs, read);
  }

  private Report with(List<String> columns, List<Input> ranges, @Nullable DataRead read) {
    return new Report(
        converged,
        columns,
        hellinger,
        logIntegral,
        logIntegralError,
        evaluations,
        centers,
        warnings,
        details,
        ranges,
        given,
        read);
  }

  @Override
  public Optional<String> dataRead() {
    return Optional.ofNullable(data).map(DataRead::text);
  }
}
