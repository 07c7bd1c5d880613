package dev.psdflux.api;

import java.util.List;
import java.util.Map;
import java.util.Optional;

/** How good a fit is. Only psdflux implements this; later releases may add methods. */
public interface FitReport {
  /** Returns whether the tolerance was reached. If not, the fit is rough and warns why. */
  boolean converged();

  /** Returns the variables' names, in column order. */
  List<String> variables();

  /** Returns an upper estimate of the Hellinger distance to the target, from 0 to sqrt 2. */
  double hellinger();

  /** Returns the logarithm of the target's integral. */
  double logIntegral();

  /** Returns the standard error of {@link #logIntegral()}. */
  double logIntegralError();

  /** Returns how often the density was evaluated, validation included. */
  long evaluations();

  /** Returns the number of kernel centers, over all components. */
  int centers();

  /** Returns the inputs of a family, or none. */
  default List<Input> inputs() {
    return List.of();
  }

  /**
   * Returns the values of the inputs at which the figures hold. Without them a family's report
   * covers the worst value found, but for its integral, which is that in the middle of the ranges.
   */
  default Map<String, Double> given() {
    return Map.of();
  }

  /**
   * Returns a line that says which data were fitted, if any, such as "read 20 rows of load and
   * length from spring.csv". After loading a model, or from a server, it names no file.
   */
  default Optional<String> dataRead() {
    return Optional.empty();
  }

  /** Returns what the user should know, with what to try. */
  List<String> warnings();

  /** Returns further figures by the names that they have in the JSON report. */
  Map<String, Double> details();
}
