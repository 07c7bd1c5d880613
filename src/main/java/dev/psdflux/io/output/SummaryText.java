package dev.psdflux.io.output;

import dev.psdflux.api.Box;
import dev.psdflux.api.CellError;
import dev.psdflux.api.Estimate;
import dev.psdflux.query.Summary;
import dev.psdflux.query.Summary.Variable;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A summary as a table for people. Each figure ends at the first digit of its standard error. */
public final class SummaryText {
  private static final int MOST_ROWS = 40;
  private static final int ELEMENTS_SHOWN = 3;
  private static final int MOST_PAIRS = 5;
  private static final double LEAST_CORRELATION = 0.3;
  private static final double CORRELATION_STEP = 0.01;
  // Even an exact figure is the model's, so finer digits than this share of the spread say nothing.
  private static final double FINEST_SHARE = 1e-3;

  private record Pair(String names, Estimate correlation) {}

  private SummaryText() {}

  /**
   * Returns the lines, with no final line break.
   *
   * @param whole whether every column gets its row, however many there are
   */
  public static String text(Summary summary, boolean whole) {
    List<Variable> variables = summary.variables();
    TextTable table = new TextTable();
    table.add(
        Stream.concat(
                Stream.of("", "mean", "s.e.", "sd"),
                Summary.LEVELS.stream().map(level -> Rounding.within(100 * level, 0) + "%"))
            .toList());
    List<Integer> shown =
        whole || variables.size() <= MOST_ROWS
            ? IntStream.range(0, variables.size()).boxed().toList()
            : abridged(variables);
    int next = 0;
    for (int place : shown) {
      addGap(table, place - next);
      table.add(row(variables.get(place)));
      next = place + 1;
    }
    addGap(table, variables.size() - next);
    List<String> notes = new ArrayList<>();
    if (shown.size() < variables.size()) {
      notes.add(
          "Showing "
              + shown.size()
              + " of "
              + variables.size()
              + " columns; --table shows all, and --columns picks some.");
    }
    return Stream.of(table.lines(), notes, correlations(variables), extras(summary))
        .filter(part -> !part.isEmpty())
        .map(part -> String.join("\n", part))
        .collect(Collectors.joining("\n\n"));
  }

  /** Returns the first few elements of each vector, so that a long one hides no other name. */
  private static List<Integer> abridged(List<Variable> variables) {
    return ColumnNames.vectors(variables.stream().map(Variable::name).toList()).values().stream()
        .flatMap(
            places ->
                places.stream()
                    .limit(places.size() > ELEMENTS_SHOWN + 1 ? ELEMENTS_SHOWN : places.size()))
        .sorted()
        .limit(MOST_ROWS)
        .toList();
  }

  private static void addGap(TextTable table, int rows) {
    if (rows > 0) {
      table.add(List.of("... " + rows + " more"));
    }
  }

  private static List<String> row(Variable variable) {
    List<Estimate> quantiles = variable.quantiles();
    double range =
        quantiles.get(Summary.LEVELS.indexOf(0.75)).value()
            - quantiles.get(Summary.LEVELS.indexOf(0.25)).value();
    double finest = FINEST_SHARE * (range > 0 ? range : variable.standardDeviation().value());
    Estimate mean = variable.mean();
    List<String> cells = new ArrayList<>();
    cells.add(variable.name());
    cells.add(figure(mean, finest));
    cells.add(mean.samples() == 0 ? "exact" : Rounding.upward(mean.standardError()));
    cells.add(figure(variable.standardDeviation(), finest));
    quantiles.forEach(quantile -> cells.add(figure(quantile, finest)));
    return cells;
  }

  private static String figure(Estimate estimate, double finest) {
    double error = estimate.standardError();
    return Rounding.within(
        estimate.value(), Double.isNaN(error) || finest > error ? finest : error);
  }

  private static List<String> correlations(List<Variable> variables) {
    int covered = variables.get(0).correlations().size();
    List<Pair> pairs = new ArrayList<>();
    for (int first = 0; first < covered; first++) {
      for (int second = first + 1; second < covered; second++) {
        Estimate correlation = variables.get(first).correlations().get(second);
        if (Math.abs(correlation.value()) >= LEAST_CORRELATION) {
          pairs.add(
              new Pair(
                  variables.get(first).name() + ", " + variables.get(second).name(), correlation));
        }
      }
    }
    if (pairs.isEmpty()) {
      return List.of();
    }
    TextTable table = new TextTable();
    table.add(
        List.of(
            "Strongest correlations"
                + (covered < variables.size()
                    ? " among the first " + covered + " columns:"
                    : ":")));
    pairs.stream()
        .sorted(Comparator.comparingDouble(pair -> -Math.abs(pair.correlation.value())))
        .limit(MOST_PAIRS)
        .forEach(
            pair ->
                table.add(List.of("  " + pair.names, figure(pair.correlation, CORRELATION_STEP))));
    return table.lines();
  }

  private static List<String> extras(Summary summary) {
    List<String> lines = new ArrayList<>();
    Estimate probability = summary.probability();
    if (probability != null) {
      lines.add(
          "Probability of the box: "
              + Rounding.withError(probability.value(), probability.standardError()));
    }
    Box support = summary.support();
    for (int axis = 0; support != null && axis < support.dimension(); axis++) {
      double step = FINEST_SHARE * (support.high(axis) - support.low(axis));
      lines.add(
          "Support of "
              + summary.variables().get(axis).name()
              + ": "
              + Rounding.within(support.low(axis), step)
              + " to "
              + Rounding.within(support.high(axis), step));
    }
    CellError error = summary.rhoBounds();
    if (error != null) {
      lines.add(
          "Error of rho: at most "
              + Rounding.upward(error.totalVariation())
              + " in total variation, "
              + Rounding.upward(error.hellinger())
              + " in Hellinger distance and "
              + Rounding.upward(error.wasserstein())
              + " in Wasserstein distance");
    }
    return lines.stream().map(TextTable::printable).toList();
  }
}
