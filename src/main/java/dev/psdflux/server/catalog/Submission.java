package dev.psdflux.server.catalog;

import dev.psdflux.api.Input;
import dev.psdflux.io.problem.Problem;
import dev.psdflux.io.problem.ProblemReader;
import dev.psdflux.io.text.ProblemLimits;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/**
 * A problem's text on its way to a fit. It lets go of the text once that is read, so that the
 * sender's quota can be freed long before the fit ends.
 */
public final class Submission {
  private final Sinks.Empty<Void> read = Sinks.empty();
  private volatile String text;
  private volatile Consumer<List<Input>> inputsListener = inputs -> {};

  public Submission(String text) {
    this.text = text;
  }

  /** Sets who learns the problem's inputs while it is read. What that throws prevents the fit. */
  public void onInputs(Consumer<List<Input>> listener) {
    inputsListener = listener;
  }

  /** Reads the text as a problem, which can be done once. */
  Problem parse(ProblemLimits limits) {
    return read(
        typed -> {
          Problem problem = ProblemReader.parse(typed, limits);
          inputsListener.accept(problem.density().inputs());
          return problem;
        });
  }

  /** Reads the text, which can be done once. */
  public <T> T read(Function<String, T> reader) {
    try {
      return reader.apply(text);
    } finally {
      discard();
      read.tryEmitEmpty();
    }
  }

  /** Lets go of a text that nobody wants read any more. */
  void discard() {
    text = "";
  }

  /** Completes when the text has been read. */
  public Mono<Void> whenRead() {
    return read.asMono();
  }
}
