package dev.psdflux.cli;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.cli.option.InlineProblem;
import dev.psdflux.io.text.Failures;
import dev.psdflux.io.text.Values;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ParseResult;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.UnmatchedArgumentException;

/** The command line. */
@Command(
    name = "psdflux",
    description = "Fits a model to a density once, then streams independent samples from it.",
    synopsisSubcommandLabel = "COMMAND",
    footerHeading = "%nExamples:%n",
    footer = {
      "  psdflux summary --density 'x*exp(-x)' --var x=0:inf",
      "  psdflux sample config/ring.yaml -n 1e6 -o ring.csv",
      "  psdflux fit config/ring.yaml -o ring.psd",
      "  psdflux serve ring.psd",
      "  psdflux help sample"
    })
public final class Main {
  private static final List<Class<?>> COMMANDS =
      List.of(
          FitCommand.class,
          SampleCommand.class,
          InfoCommand.class,
          SummaryCommand.class,
          ExpectCommand.class,
          EvalCommand.class,
          PlotCommand.class,
          DeriveCommand.class,
          ServeCommand.class,
          FunctionsCommand.class,
          HelpCommands.Completion.class,
          HelpCommands.Help.class);

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      scope = ScopeType.INHERIT,
      description = "Show this help.")
  boolean help;

  @Option(
      names = {"-V", "--version"},
      versionHelp = true,
      description = "Show the version.")
  boolean version;

  private final Terminal terminal;

  private Main(Terminal terminal) {
    this.terminal = terminal;
  }

  /** Runs a command and exits with its status. */
  public static void main(String[] arguments) {
    configureLogging();
    Terminal terminal = Terminal.ofProcess();
    // Reactor throws fatal errors on its own threads, and the command would wait for ever.
    Thread.setDefaultUncaughtExceptionHandler(
        (thread, failure) -> System.exit(report(failure, terminal)));
    System.exit(run(terminal, arguments));
  }

  static void configureLogging() {
    System.getProperties().putIfAbsent("org.slf4j.simpleLogger.defaultLogLevel", "warn");
    System.getProperties().putIfAbsent("org.slf4j.simpleLogger.log.dev.psdflux.server", "info");
    System.getProperties().putIfAbsent("org.slf4j.simpleLogger.showDateTime", "true");
    System.getProperties().putIfAbsent("org.slf4j.simpleLogger.showThreadName", "false");
  }

  /** Dates the log, before its first use. Loading a calendar is too slow for a short command. */
  static void dateLog() {
    System.getProperties()
        .putIfAbsent("org.slf4j.simpleLogger.dateTimeFormat", "yyyy-MM-dd'T'HH:mm:ss.SSSXXX");
  }

  static int run(Terminal terminal, String... arguments) {
    try {
      execute(terminal, arguments);
      return 0;
    } catch (RuntimeException failure) {
      return report(failure, terminal);
    } finally {
      terminal.cleanUp();
    }
  }

  private static void execute(Terminal terminal, String[] arguments) {
    // Reading every command's options takes much of a short run.
    List<Class<?>> named =
        COMMANDS.stream()
            .filter(type -> arguments.length > 0 && arguments[0].equals(nameOf(type)))
            .toList();
    ParseResult parsed = parse(commands(terminal, named.isEmpty() ? COMMANDS : named), arguments);
    List<CommandLine> commands = parsed.asCommandLineList();
    CommandLine last = commands.get(commands.size() - 1);
    if (commands.stream().anyMatch(CommandLine::isUsageHelpRequested)) {
      HelpCommands.show(last, terminal);
    } else if (parsed.isVersionHelpRequested()) {
      String version = Main.class.getPackage().getImplementationVersion();
      terminal.result("psdflux " + Objects.requireNonNullElse(version, "(not packaged)"));
    } else if (last.getCommand() instanceof Action action) {
      action.run(terminal);
    } else {
      throw usage("name a command, such as fit, sample or serve; see `psdflux --help`");
    }
  }

  static CommandLine commands(Terminal terminal) {
    return commands(terminal, COMMANDS);
  }

  private static String nameOf(Class<?> command) {
    return command.getSimpleName().replace("Command", "").toLowerCase(Locale.ROOT);
  }

  private static CommandLine commands(Terminal terminal, List<Class<?>> types) {
    // A file may be named @something, and picocli would read arguments from it.
    CommandLine root = new CommandLine(new Main(terminal));
    types.forEach(root::addSubcommand);
    root.setExpandAtFiles(false);
    root.getSubcommands()
        .values()
        .forEach(command -> command.getCommandSpec().usageMessage().abbreviateSynopsis(true));
    return root;
  }

  static Terminal terminalOf(CommandSpec command) {
    return ((Main) command.root().userObject()).terminal;
  }

  private static ParseResult parse(CommandLine root, String[] arguments) {
    List<String> words = new ArrayList<>(List.of(arguments));
    CommandLine named = words.isEmpty() ? null : root.getSubcommands().get(words.get(0));
    boolean inline =
        named != null
            && named.getCommandSpec().findOption("--var") != null
            && InlineProblem.isAmong(words);
    if (inline) {
      words.add(1, InlineProblem.PLACE.toString());
    }
    try {
      return root.parseArgs(words.toArray(String[]::new));
    } catch (ParameterException e) {
      if (inline && InlineProblem.lacksFormula(words)) {
        throw usage(InlineProblem.RULE);
      }
      if (inline && e instanceof UnmatchedArgumentException extra && !extra.isUnknownOption()) {
        throw usage(
            Values.shown(extra.getUnmatched().get(0))
                + " is one argument too many; "
                + InlineProblem.RULE
                + ". Put a formula in quotes");
      }
      String hint =
          e instanceof UnmatchedArgumentException unmatched && !unmatched.getSuggestions().isEmpty()
              ? "did you mean " + String.join(" or ", unmatched.getSuggestions()) + "? See"
              : "see";
      String command = e.getCommandLine().getCommandSpec().qualifiedName();
      throw usage(e.getMessage() + "; " + hint + " `" + command + " --help`");
    }
  }

  static PsdFluxException usage(String message) {
    return new PsdFluxException(ErrorCode.BAD_REQUEST, message);
  }

  private static int report(Throwable thrown, Terminal terminal) {
    PsdFluxException failure = Failures.coded(thrown);
    terminal.note("error[" + failure.code().label() + "]: " + failure.getMessage());
    return switch (failure.code()) {
      case BAD_PROBLEM, BAD_MODEL, BAD_REQUEST, TOO_LARGE, BAD_DENSITY -> 2;
      case NO_MASS, NOT_INTEGRABLE, FIT_FAILED -> 3;
      default -> 1;
    };
  }
}
