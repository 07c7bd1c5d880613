package dev.psdflux.cli;

import dev.psdflux.io.text.Assignment;
import dev.psdflux.io.text.Values;
import dev.psdflux.mixture.Model;
import dev.psdflux.query.PlainModel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "derive",
    description =
        "Make a new model from an unwarped one, in closed form. The steps run in the order shown.",
    sortOptions = false,
    sortSynopsis = false,
    footerHeading = "%nExamples:%n",
    footer = {
      "  psdflux derive ring.psd --given y=1.5 -o slice.psd",
      "  psdflux derive ring.psd --keep x --centers 20 -o x.psd"
    })
final class DeriveCommand implements Action {
  @Mixin ModelArgument model = new ModelArgument();

  @Option(
      names = "--times",
      paramLabel = "MODEL",
      description = "Multiply by another model of the same variables.")
  @Nullable Path factor;

  @Option(
      names = "--given",
      paramLabel = "NAME=VALUE",
      description = "Condition on a variable's value.")
  List<String> conditions = new ArrayList<>();

  @Option(
      names = "--keep",
      paramLabel = "NAME",
      split = ",",
      description = "Keep these variables, and integrate out the others.")
  List<String> kept = new ArrayList<>();

  @Option(
      names = "--centers",
      paramLabel = "M",
      description = "Compress to at most this many centers.")
  @Nullable String centers;

  @Mixin ModelOutput output = new ModelOutput();

  @Override
  public void run(Terminal terminal) {
    InputFile other = factor == null ? null : InputFile.read(factor, new DataOption());
    List<Path> inputs = new ArrayList<>(model.files());
    inputs.addAll(other == null ? List.of() : other.files());
    output.save(inputs, () -> derive(other, terminal), terminal);
  }

  private Model derive(@Nullable InputFile other, Terminal terminal) {
    Model fitted = model.fitted(terminal);
    if (other != null) {
      fitted =
          PlainModel.of(fitted, "a product")
              .times(PlainModel.of(other.fitted(options -> options, terminal), "a product"));
    }
    for (String condition : conditions) {
      Assignment given = Assignment.of("--given", "NAME=VALUE", condition, 1);
      fitted = PlainModel.of(fitted, "a conditional").conditional(given.name(), given.numbers()[0]);
    }
    if (!kept.isEmpty()) {
      fitted = PlainModel.of(fitted, "a marginal").marginal(kept);
    }
    if (centers != null) {
      fitted =
          PlainModel.of(fitted, "compression")
              .compressed((int) Values.whole("--centers", centers, 1, Integer.MAX_VALUE));
    }
    return fitted;
  }
}
