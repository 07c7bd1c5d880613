package dev.psdflux.cli;

import dev.psdflux.io.text.Values;
import dev.psdflux.stan.Builtins;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "functions",
    description = "List the functions and distributions that Stan programs can use.",
    footerHeading = "%nExamples:%n",
    footer = {"  psdflux functions", "  psdflux functions normal"})
final class FunctionsCommand implements Action {
  @Parameters(
      arity = "0..1",
      paramLabel = "WORD",
      description = "Show the signatures of those whose names hold this word.")
  @Nullable String word;

  @Override
  public void run(Terminal terminal) {
    Map<String, List<String>> all = Builtins.signatures();
    String wanted = word;
    List<String> lines =
        wanted == null
            ? List.copyOf(all.keySet())
            : all.entrySet().stream()
                .filter(entry -> entry.getKey().contains(wanted))
                .flatMap(entry -> entry.getValue().stream())
                .toList();
    if (lines.isEmpty()) {
      throw Main.usage(
          "no supported function has " + Values.shown(String.valueOf(wanted)) + " in its name");
    }
    terminal.result(String.join("\n", lines));
  }
}
