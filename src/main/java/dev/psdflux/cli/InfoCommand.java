package dev.psdflux.cli;

import dev.psdflux.io.modelfile.ModelFile;
import dev.psdflux.io.output.ReportJson;
import dev.psdflux.mixture.Model;
import dev.psdflux.mixture.Report;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "info",
    description = "Check a model file and print its report as JSON.",
    footerHeading = "%nExamples:%n",
    footer = {"  psdflux info ring.psd", "  psdflux info ring.psd | jq .hellinger"})
final class InfoCommand implements Action {
  @Parameters(paramLabel = "MODEL", description = "A model file, as `psdflux fit` writes it.")
  Path model = Path.of("");

  @Mixin GivenOption given = new GivenOption();

  @Override
  public void run(Terminal terminal) {
    Model whole = ModelFile.read(model);
    Report report = (given.isEmpty() ? whole : whole.given(given.values(whole.inputs()))).report();
    terminal.warnOf(report, "");
    terminal.result(ReportJson.text(report));
  }
}
