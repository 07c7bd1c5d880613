package dev.psdflux.cli;

import dev.psdflux.cli.option.StandardInput;
import dev.psdflux.cli.option.StyleOption;
import dev.psdflux.io.modelfile.ModelFile;
import dev.psdflux.io.output.ReportJson;
import dev.psdflux.io.output.ReportText;
import dev.psdflux.io.text.FileErrors;
import dev.psdflux.mixture.Model;
import dev.psdflux.mixture.Report;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "info",
    description = "Check a model file and print its report.",
    footerHeading = "%nExamples:%n",
    footer = {"  psdflux info ring.psd", "  psdflux info ring.psd | jq .hellinger"})
final class InfoCommand implements Action {
  @Parameters(
      paramLabel = "MODEL",
      description = "A model file, as `psdflux fit` writes it; - is standard input.")
  Path model = Path.of("");

  @Mixin GivenOption given = new GivenOption();

  @Mixin StyleOption style = new StyleOption();

  @Override
  public void run(Terminal terminal) {
    boolean plain = style.isPlain(terminal.outIsScreen());
    Model whole = read(terminal);
    Report report = (given.isEmpty() ? whole : whole.given(given.values(whole.inputs()))).report();
    terminal.warnOf(report, "");
    terminal.result(plain ? ReportText.text(report) : ReportJson.text(report));
  }

  private Model read(Terminal terminal) {
    String name = StandardInput.nameOf(model);
    try (InputStream in = terminal.in().open(model, "the model")) {
      return ModelFile.read(in, name);
    } catch (IOException e) {
      throw FileErrors.of("read", name, e);
    }
  }
}
