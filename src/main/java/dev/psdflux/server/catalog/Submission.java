package dev.psdflux.server.catalog;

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

  public Submission(String text) {
    this.text = text;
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
