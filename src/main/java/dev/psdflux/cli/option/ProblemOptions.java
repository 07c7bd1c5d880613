package dev.psdflux.cli.option;

import dev.psdflux.api.Input;
import dev.psdflux.formula.Names;
import dev.psdflux.io.problem.Problem;
import dev.psdflux.io.problem.ProblemChanges;
import dev.psdflux.io.problem.ProblemReader;
import dev.psdflux.io.text.Numerals;
import dev.psdflux.io.text.Values;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options that state a problem or change one. None applies to a saved model. */
public final class ProblemOptions {
  private static final Pattern RANGE = Pattern.compile("([^=]*)=([^:]*):(.*)");

  @Mixin InlineProblem inline = new InlineProblem();

  @Option(
      names = "--data",
      paramLabel = "FILE",
      description = "A table in place of the problem's, or a Stan program's data as JSON.")
  @Nullable Path file;

  @Option(
      names = "--set",
      paramLabel = "NAME=VALUE",
      description =
          "Replace an entry of the problem's `let`, or name a value for --density. Repeatable.")
  List<String> assignments = new ArrayList<>();

  @Option(
      names = "--input",
      paramLabel = "NAME=LOW:HIGH",
      description =
          "Fit a family over this range of a name in --density, or of a real in a Stan program's data. Repeatable.")
  List<String> ranges = new ArrayList<>();

  @Option(
      names = "--tolerance",
      paramLabel = "H",
      description = "The Hellinger distance to aim for. Default: the problem's, or 0.01.")
  @Nullable Double tolerance;

  /** Returns the options for one of several files, where the data are the Stan programs' alone. */
  public ProblemOptions forOneOfMany(Path path) {
    if (!assignments.isEmpty()) {
      throw Usage.wrong("--set goes with a single problem");
    }
    ProblemOptions rest = new ProblemOptions();
    rest.tolerance = tolerance;
    return path.toString().endsWith(".stan") || path.equals(InlineProblem.PLACE) ? this : rest;
  }

  /** Returns whether any option would change a problem. */
  public boolean changesAny() {
    return !given().isEmpty();
  }

  private List<String> given() {
    List<String> given = new ArrayList<>();
    given.addAll(file == null ? List.of() : List.of("--data"));
    given.addAll(assignments.isEmpty() ? List.of() : List.of("--set"));
    given.addAll(ranges.isEmpty() ? List.of() : List.of("--input"));
    given.addAll(tolerance == null ? List.of() : List.of("--tolerance"));
    return given;
  }

  /** Fails if any was given for this saved model. */
  public void requireNone(String model) {
    if (changesAny()) {
      throw Usage.wrong(
          model
              + " is a fitted model, which has its own data and settings; leave out "
              + String.join(" and ", given())
              + ", or give the problem to fit again");
    }
  }

  /** Returns the problem that the options state. */
  public Problem stated(StandardInput input) {
    return withTolerance(inline.read(changes(input)));
  }

  /** Returns the problem in a file, or on standard input, after the changes. */
  public Problem changed(Path path, String text, StandardInput input) {
    ProblemChanges changes = changes(input);
    return withTolerance(
        StandardInput.isDash(path)
            ? ProblemReader.readUnsaved(StandardInput.NAME, text, changes)
            : ProblemReader.read(path, text, changes));
  }

  private Problem withTolerance(Problem problem) {
    return tolerance == null
        ? problem
        : problem.withOptions(problem.options().withTolerance(tolerance));
  }

  private ProblemChanges changes(StandardInput input) {
    Map<String, String> lets = new LinkedHashMap<>();
    for (String assignment : assignments) {
      String[] sides = assignment.split("=", 2);
      if (sides.length < 2 || sides[0].isBlank() || sides[1].isBlank()) {
        throw Usage.wrong("--set takes NAME=VALUE, but got " + Values.shown(assignment));
      }
      if (lets.put(Names.canonical(sides[0].strip()), sides[1]) != null) {
        throw Usage.wrong("--set names " + Values.shown(sides[0]) + " twice");
      }
    }
    List<Input> inputs = inputs();
    return new ProblemChanges(file == null ? null : input.asFile(file, "--data"), inputs, lets);
  }

  private List<Input> inputs() {
    Map<String, Input> inputs = new LinkedHashMap<>();
    for (String range : ranges) {
      Input input = parse(range);
      if (inputs.put(input.name(), input) != null) {
        throw Usage.wrong("--input names " + Values.shown(input.name()) + " twice");
      }
    }
    return List.copyOf(inputs.values());
  }

  private static Input parse(String range) {
    Matcher parts = RANGE.matcher(range);
    if (parts.matches() && Names.isValid(parts.group(1).strip())) {
      double low = Numerals.parse(parts.group(2));
      double high = Numerals.parse(parts.group(3));
      if (low < high && Double.isFinite(high - low)) {
        return new Input(parts.group(1).strip(), low, high);
      }
    }
    throw Usage.wrong(
        "--input needs a name and a finite range, lower end first, as in sigma=0.5:2, but got "
            + Values.shown(range));
  }
}
