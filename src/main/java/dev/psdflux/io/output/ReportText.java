package dev.psdflux.io.output;

import dev.psdflux.api.FitReport;
import dev.psdflux.api.Input;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** The report of a fit as a few plain lines. Its warnings are shown apart. */
public final class ReportText {
  private static final int MOST_NAMES = 12;

  private ReportText() {}

  /** Returns the lines, with no final line break. */
  public static String text(FitReport report) {
    List<String> lines = new ArrayList<>();
    lines.add(line("status", status(report)));
    lines.add(line("columns", columns(report.variables())));
    report.dataRead().ifPresent(read -> lines.add(line("data", read)));
    if (!report.inputs().isEmpty()) {
      lines.add(
          line(
              "inputs",
              String.join(
                  ", ",
                  report.inputs().stream().map(input -> input(input, report.given())).toList())));
    }
    boolean open = !report.inputs().isEmpty() && report.given().isEmpty();
    lines.add(
        line(
            "log integral",
            Rounding.withError(report.logIntegral(), report.logIntegralError())
                + (open ? " in the middle of the ranges" : "")));
    lines.add(
        line(
            "size",
            count(report.centers(), "center")
                + ", from "
                + count(report.evaluations(), "evaluation")));
    return String.join("\n", lines);
  }

  /** Returns one more line in the same layout. */
  public static String line(String label, String content) {
    return String.format(Locale.ROOT, "%-13s %s", label, TextTable.printable(content));
  }

  private static String status(FitReport report) {
    Double tolerance = report.details().get("tolerance");
    return (report.converged() ? "converged" : "rough")
        + ", at Hellinger distance "
        + Rounding.upward(report.hellinger())
        + (tolerance == null ? "" : " (tolerance " + Rounding.within(tolerance, 0) + ")");
  }

  private static String columns(List<String> names) {
    List<String> parts = new ArrayList<>();
    ColumnNames.vectors(names)
        .forEach(
            (stem, places) ->
                parts.add(
                    places.size() == 1
                        ? names.get(places.get(0))
                        : stem + " (" + places.size() + ")"));
    return parts.size() <= MOST_NAMES
        ? String.join(", ", parts)
        : String.join(", ", parts.subList(0, MOST_NAMES)) + ", ... (" + names.size() + " in all)";
  }

  private static String input(Input input, Map<String, Double> given) {
    Double value = given.get(input.name());
    return input.name()
        + (value == null
            ? " from " + Rounding.within(input.low(), 0) + " to " + Rounding.within(input.high(), 0)
            : " = " + value);
  }

  private static String count(long number, String noun) {
    return String.format(Locale.ROOT, "%,d %s%s", number, noun, number == 1 ? "" : "s");
  }
}
