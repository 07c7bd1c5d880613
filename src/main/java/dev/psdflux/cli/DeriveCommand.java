package dev.psdflux.cli;

import dev.psdflux.api.FitOptions;
import dev.psdflux.cli.option.ProblemOptions;
import dev.psdflux.derive.Derivation;
import dev.psdflux.io.text.Assignment;
import dev.psdflux.io.text.Values;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.query.PlainModel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import reactor.core.publisher.Mono;

@Command(
    name = "derive",
    description =
        "Make a product, conditional or marginal of a model. The steps run in the order shown.",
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
      description = "Multiply by another model of the same variables. Neither may have a warp.")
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
    InputFile other =
        factor == null ? null : InputFile.read(factor, new ProblemOptions(), terminal);
    List<Path> inputs = new ArrayList<>(model.files());
    inputs.addAll(other == null ? List.of() : other.files());
    output.save(inputs, model.input().density(), () -> derive(other, terminal), terminal);
  }

  private Fitted derive(@Nullable InputFile other, Terminal terminal) {
    Map<String, Double> given = given();
    int most = centers == null ? 0 : (int) Values.whole("--centers", centers, 1, Integer.MAX_VALUE);
    Fitted fitted = Derivation.source(model.fitted(terminal));
    if (other != null) {
      fitted =
          PlainModel.of(fitted, "a product")
              .times(PlainModel.of(other.fitted(options -> options, terminal), "a product"));
    }
    if (!kept.isEmpty()) {
      List<String> left = new ArrayList<>(fitted.report().variables());
      left.removeAll(given.keySet());
      Derivation.requireColumns(left, kept);
    }
    // Compression needs a model without a warp, which the step before it must then fit.
    FitOptions options = Derivation.optionsFor(fitted);
    FitOptions last = options.withWarp(centers == null);
    if (!given.isEmpty()) {
      fitted = await(Derivation.conditional(fitted, given, kept.isEmpty() ? last : options));
    }
    if (!kept.isEmpty()) {
      fitted = await(Derivation.marginal(fitted, kept, last));
    }
    return centers == null ? fitted : PlainModel.of(fitted, "compression").compressed(most);
  }

  private Map<String, Double> given() {
    Map<String, Double> given = new LinkedHashMap<>();
    for (String condition : conditions) {
      Assignment assignment = Assignment.of("--given", "NAME=VALUE", condition, 1);
      if (given.put(assignment.name(), assignment.numbers()[0]) != null) {
        throw Main.usage("--given names " + assignment.name() + " twice");
      }
    }
    return given;
  }

  private static Fitted await(Mono<Fitted> step) {
    return Objects.requireNonNull(step.block());
  }
}
