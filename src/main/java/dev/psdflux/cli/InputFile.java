package dev.psdflux.cli;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.FitOptions;
import dev.psdflux.api.FitProgress;
import dev.psdflux.api.Input;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.fit.Fitter;
import dev.psdflux.io.modelfile.ModelFile;
import dev.psdflux.io.problem.External;
import dev.psdflux.io.problem.Problem;
import dev.psdflux.io.problem.ProblemReader;
import dev.psdflux.io.problem.PsdJson;
import dev.psdflux.io.text.FileErrors;
import dev.psdflux.io.text.ProblemLimits;
import dev.psdflux.io.text.TextFile;
import dev.psdflux.mixture.Model;
import dev.psdflux.target.DelegatedDensity;
import dev.psdflux.target.Density;
import java.io.IOException;
import java.io.PushbackInputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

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

  /** Reads a problem or a model. It opens a pipe only once. */
  static InputFile read(Path path, DataOption data) {
    InputFile input = read(path, data, true);
    if (data.isGiven() && input instanceof Saved) {
      throw Main.usage(
          path + " is a fitted model, which has its own data; leave out --data and --input");
    }
    return input;
  }

  /** Reads a problem. */
  static InputFile readProblem(Path path, DataOption data) {
    return read(path, data, false);
  }

  private static InputFile read(Path path, DataOption data, boolean modelAllowed) {
    try (var in = new PushbackInputStream(Files.newInputStream(path), SNIFFED_BYTES)) {
      byte[] start = in.readNBytes(SNIFFED_BYTES);
      in.unread(start);
      if (!modelAllowed && ModelFile.hasMagic(start)) {
        throw new PsdFluxException(
            ErrorCode.BAD_PROBLEM,
            path + " is a fitted model, not a problem; try `psdflux sample`");
      }
      String name = path.toString().toLowerCase(Locale.ROOT);
      boolean emptyProblem = start.length == 0 && name.matches("(?s).*\\.(ya?ml|json|stan)");
      if (modelAllowed && ModelFile.isBinary(start) && !emptyProblem) {
        return new Saved(List.of(path), ModelFile.read(in, path.toString()));
      }
      String text = TextFile.read(in, path, ProblemLimits.DEFAULT.textLength());
      if (modelAllowed && !name.endsWith(".stan") && PsdJson.matches(text)) {
        return new Saved(List.of(path), PsdJson.read(path.toString(), text));
      }
      return problem(path, text, data, modelAllowed && name.endsWith(".psd"));
    } catch (IOException e) {
      throw FileErrors.of("read", path.toString(), e);
    }
  }

  private static InputFile problem(Path path, String text, DataOption data, boolean namedAsModel) {
    try {
      Problem problem =
          ProblemReader.read(/* file= */ path, text, /* data= */ data.file, data.inputs());
      return new Unfitted(
          Stream.concat(Stream.of(path), problem.tables().stream()).toList(), problem);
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
    public Model fitted(UnaryOperator<FitOptions> changes, Terminal terminal) {
      FitOptions options =
          changes.apply(problem.options()).withProgress(progress -> show(progress, terminal));
      try {
        return Objects.requireNonNull(Fitter.fitModel(density(terminal), options).block());
      } finally {
        terminal.endProgress();
      }
    }

    private Density density(Terminal terminal) {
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
