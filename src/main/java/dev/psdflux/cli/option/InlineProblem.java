package dev.psdflux.cli.option;

import dev.psdflux.api.Input;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.io.problem.Problem;
import dev.psdflux.io.problem.ProblemChanges;
import dev.psdflux.io.problem.ProblemReader;
import dev.psdflux.io.text.JsonText;
import dev.psdflux.io.text.Values;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Stack;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.IParameterConsumer;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;

/** The options that state a problem with no file. */
public final class InlineProblem {
  /**
   * Takes the place of the file among a command's arguments, so that the later ones keep theirs.
   */
  public static final Path PLACE = Path.of("(the command line)");

  /** How the options go together. */
  public static final String RULE =
      "a problem is either a file, or --density F or --log-density-of F with a --var for each variable";

  private static final String NAME = "the command line";
  private static final Pattern OWN_OPTION =
      Pattern.compile("(?s)--(?:density|log-density-of|var)(?:=.*)?");
  private static final Pattern VARIABLE = Pattern.compile("([^=:]+)(?:=([^:]*):([^:]*))?");

  @Option(
      names = "--density",
      paramLabel = "F",
      parameterConsumer = AnyText.class,
      description = "A density as a formula, in place of a file. It needs --var.")
  @Nullable String density;

  @Option(
      names = "--log-density-of",
      paramLabel = "F",
      parameterConsumer = AnyText.class,
      description = "The same, for a formula of the density's logarithm.")
  @Nullable String logDensity;

  @Option(
      names = "--var",
      paramLabel = "NAME=LOW:HIGH",
      description = "A variable of that formula, such as x=0:inf, or x for no bounds. Repeatable.")
  List<String> variables = new ArrayList<>();

  /** Takes a formula such as -n*x, which picocli would take for an option. */
  static final class AnyText implements IParameterConsumer {
    @Override
    @SuppressWarnings("JdkObsolete") // picocli's own signature
    public void consumeParameters(Stack<String> words, ArgSpec option, CommandSpec command) {
      if (words.isEmpty() || words.peek().matches("--\\p{Alpha}.*") || option.getValue() != null) {
        throw new ParameterException(
            command.commandLine(), ((OptionSpec) option).longestName() + " needs one formula");
      }
      option.setValue(words.pop());
    }
  }

  /** Returns whether a command's words hold any of these options. */
  public static boolean isAmong(List<String> words) {
    return words.stream()
        .takeWhile(word -> !word.equals("--"))
        .anyMatch(OWN_OPTION.asMatchPredicate());
  }

  /** Returns whether no word gives the formula, as when --log-density was taken to do so. */
  public static boolean lacksFormula(List<String> words) {
    return !isAmong(words.stream().filter(word -> !word.startsWith("--var")).toList());
  }

  /** Returns the problem, in which the changes add inputs and entries of `let`. */
  Problem read(ProblemChanges changes) {
    if ((density == null) == (logDensity == null) || variables.isEmpty()) {
      throw Usage.wrong(RULE + ", as in --density 'x*exp(-x)' --var x=0:inf");
    }
    StringBuilder yaml = new StringBuilder("variables:\n");
    variables.forEach(variable -> yaml.append(entry(variable)));
    yaml.append("inputs:\n");
    for (Input input : changes.inputs()) {
      yaml.append(entry(input.name() + "=" + input.low() + ":" + input.high()));
    }
    yaml.append("let:\n");
    changes
        .lets()
        .forEach(
            (name, value) ->
                yaml.append("  " + JsonText.quote(name) + ": " + JsonText.quote(value) + "\n"));
    yaml.append(density == null ? "logDensity: " : "density: ")
        .append(JsonText.quote(Objects.requireNonNull(density == null ? logDensity : density)));
    try {
      return ProblemReader.readUnsaved(
          NAME, yaml.toString(), new ProblemChanges(changes.data(), List.of(), Map.of()));
    } catch (PsdFluxException fault) {
      // The user never saw these lines, so their numbers would not help.
      throw new PsdFluxException(
          fault.code(),
          String.valueOf(fault.getMessage())
              .replaceFirst("^" + NAME + ", line \\d+, column \\d+: ", ""),
          fault);
    }
  }

  private static String entry(String variable) {
    Matcher parts = VARIABLE.matcher(variable);
    if (!parts.matches()) {
      throw Usage.wrong(
          "--var takes NAME=LOW:HIGH, as in x=0:inf, but got " + Values.shown(variable));
    }
    return "  "
        + JsonText.quote(parts.group(1).strip())
        + ": ["
        + bound(parts.group(2))
        + ", "
        + bound(parts.group(3))
        + "]\n";
  }

  private static String bound(@Nullable String text) {
    return text == null ? "null" : JsonText.quote(text.strip());
  }
}
