package dev.psdflux.cli;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.FitOptions;
import dev.psdflux.api.FitProgress;
import dev.psdflux.api.Input;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.cli.option.InlineProblem;
import dev.psdflux.cli.option.ProblemOptions;
import dev.psdflux.cli.option.StandardInput;
import dev.psdflux.fit.Fitter;
import dev.psdflux.io.modelfile.ModelFile;
import dev.psdflux.io.problem.External;
import dev.psdflux.io.problem.Problem;
import dev.psdflux.io.problem.PsdJson;
import dev.psdflux.io.text.FileErrors;
import dev.psdflux.io.text.ProblemLimits;
import dev.psdflux.io.text.TextFile;
import dev.psdflux.mixture.Model;
import dev.psdflux.target.DelegatedDensity;
import dev.psdflux.target.Density;
import dev.psdflux.target.Outputs;
import java.io.IOException;
import java.io.PushbackInputStream;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A file named on the command line: a problem or a saved model, told apart by content. */
sealed interface InputFile {
  /** How many bytes tell text from binary. */
  int SNIFFED_BYTES = 512;

  /** Returns the files that were read, which no output may replace. */
  List<Path> files();

  /** Returns the inputs of a family, which are known before it is fitted. */
  List<Input> inputs();

  /** Returns the saved fit, or fits the problem with its own settings after these changes. */
  Model fitted(UnaryOperator<FitOptions> changes, Terminal terminal);

  /** Returns the names of a sample's columns, which are also known before the fit. */
  List<String> columns();

  /** Returns the density, if there is one. */
  @Nullable Density density();

  /** Reads a problem or a model. It opens a pipe only once. */
  static InputFile read(Path path, ProblemOptions options, Terminal terminal) {
    InputFile input = read(path, options, terminal.in(), true);
    if (input instanceof Saved) {
      options.requireNone(StandardInput.nameOf(path));
    }
    return input;
  }

  /** Reads a problem. */
  static InputFile readProblem(Path path, ProblemOptions options, Terminal terminal) {
    return read(path, options, terminal.in(), false);
  }

  private static InputFile read(
      Path path, ProblemOptions options, StandardInput standard, boolean modelAllowed) {
    if (path.equals(InlineProblem.PLACE)) {
      Problem problem = options.stated(standard);
      return new Unfitted(problem.tables(), problem);
    }
    String shown = StandardInput.nameOf(path);
    List<Path> own = StandardInput.isDash(path) ? List.of() : List.of(path);
    try (var in =
        new PushbackInputStream(standard.open(path, "the problem or model"), SNIFFED_BYTES)) {
      byte[] start = in.readNBytes(SNIFFED_BYTES);
      in.unread(start);
      if (start.length == 0 && own.isEmpty()) {
        throw Main.usage(shown + " is empty");
      }
      if (!modelAllowed && ModelFile.hasMagic(start)) {
        throw new PsdFluxException(
            ErrorCode.BAD_PROBLEM,
            shown + " is a fitted model, not a problem; try `psdflux sample`");
      }
      String name = shown.toLowerCase(Locale.ROOT);
      boolean emptyProblem = start.length == 0 && name.matches("(?s).*\\.(ya?ml|json|stan)");
      if (modelAllowed && ModelFile.isBinary(start) && !emptyProblem) {
        return new Saved(own, ModelFile.read(in, shown));
      }
      String text =
          TextFile.read(
              in, own.isEmpty() ? Path.of(shown) : path, ProblemLimits.DEFAULT.textLength());
      if (modelAllowed && !name.endsWith(".stan") && PsdJson.matches(text)) {
        return new Saved(own, PsdJson.read(shown, text));
      }
      Problem problem =
          problem(
              path,
              () -> options.changed(path, text, standard),
              modelAllowed && name.endsWith(".psd"));
      return new Unfitted(Stream.concat(own.stream(), problem.tables().stream()).toList(), problem);
    } catch (IOException e) {
      throw FileErrors.of("read", shown, e);
    }
  }

  private static Problem problem(Path path, Supplier<Problem> reader, boolean namedAsModel) {
    try {
      return reader.get();
    } catch (PsdFluxException e) {
      if (namedAsModel && e.code() == ErrorCode.BAD_PROBLEM) {
        throw new PsdFluxException(
            ErrorCode.BAD_MODEL,
            path + " is text, not a psdflux model file, and no problem either: " + e.getMessage());
      }
      throw e;
    }
  }

  /** A model file. */
  record Saved(List<Path> files, Model model) implements InputFile {
    @Override
    public List<Input> inputs() {
      return model.inputs();
    }

    @Override
    public List<String> columns() {
      return model.report().variables();
    }

    @Override
    public @Nullable Density density() {
      return model.density();
    }

    @Override
    public Model fitted(UnaryOperator<FitOptions> changes, Terminal terminal) {
      return model;
    }
  }

  /** A problem file. */
  record Unfitted(List<Path> files, Problem problem) implements InputFile {
    @Override
    public List<Input> inputs() {
      return problem.density().inputs();
    }

    @Override
    public List<String> columns() {
      return density().outputs().map(Outputs::names).orElse(density().names());
    }

    @Override
    public Density density() {
      return problem.density();
    }

    @Override
    public Model fitted(UnaryOperator<FitOptions> changes, Terminal terminal) {
      FitOptions options =
          changes.apply(problem.options()).withProgress(progress -> show(progress, terminal));
      try {
        return Objects.requireNonNull(Fitter.fitModel(started(terminal), options).block());
      } finally {
        terminal.endProgress();
      }
    }

    private Density started(Terminal terminal) {
      if (!(problem.external() instanceof External.Command command)) {
        return problem.density();
      }
      DensityProgram program = new DensityProgram(command, problem.density());
      terminal.atEnd(program::close);
      return new DelegatedDensity(problem.density(), program::evaluate);
    }

    private static void show(FitProgress progress, Terminal terminal) {
      if (terminal.progressDue()) {
        String text =
            String.format(
                Locale.ROOT, "%s, %,d evaluations", progress.stage(), progress.evaluations());
        if (progress.hellinger().isPresent()) {
          text += String.format(Locale.ROOT, ", H %.4f", progress.hellinger().getAsDouble());
        }
        terminal.progress(progress.fraction(), text);
      }
    }
  }
}
