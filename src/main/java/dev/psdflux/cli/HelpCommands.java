package dev.psdflux.cli;

import dev.psdflux.formula.Names;
import dev.psdflux.io.text.Values;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Help.Ansi;
import picocli.CommandLine.Parameters;

/** The commands that describe the others. */
final class HelpCommands {
  private HelpCommands() {}

  static void show(CommandLine command, Terminal terminal) {
    terminal.result(command.getUsageMessage(Ansi.OFF).stripTrailing());
  }

  @Command(name = "help", description = "Show the help of a command.")
  static final class Help implements Action {
    @Parameters(arity = "0..1", paramLabel = "COMMAND", description = "Such as sample.")
    @Nullable String name;

    @Override
    public void run(Terminal terminal) {
      CommandLine root = Main.commands(terminal);
      Map<String, CommandLine> commands = root.getSubcommands();
      CommandLine wanted = name == null ? root : commands.get(name);
      if (wanted == null) {
        String word = String.valueOf(name);
        throw Main.usage(
            "there is no command "
                + Names.quoted(word)
                + Names.suggestion(word, commands.keySet()));
      }
      show(wanted, terminal);
    }
  }

  @Command(
      name = "completion",
      description = "Print a script that completes commands and options in bash or zsh.",
      footerHeading = "%nPut this in ~/.bashrc or ~/.zshrc:%n",
      footer = "  eval \"$(psdflux completion)\"")
  static final class Completion implements Action {
    enum Shell {
      BASH,
      ZSH
    }

    @Parameters(
        arity = "0..1",
        paramLabel = "SHELL",
        description = "bash or zsh. One script serves both.")
    String shell = "bash";

    @Override
    public void run(Terminal terminal) {
      Values.choice("the shell", shell, Shell.class);
      String script = AutoComplete.bash("psdflux", Main.commands(terminal));
      // Within one eval zsh sees this alias but does not apply it, and complains at every Tab.
      terminal.result(script.replace("  alias compopt=complete\n", "").stripTrailing());
    }
  }

  /** What completion offers after --format. */
  static final class Formats implements Iterable<String> {
    @Override
    public Iterator<String> iterator() {
      return List.of("csv", "jsonl", "npy", "f64", "stan-csv").iterator();
    }
  }

  /** What completion offers after --correct. */
  static final class Corrections implements Iterable<String> {
    @Override
    public Iterator<String> iterator() {
      return List.of("reject", "weight").iterator();
    }
  }
}
