package dev.psdflux.server.catalog;

import dev.psdflux.api.FitProgress;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** Where sessions get their models. No method works at length on the caller's thread. */
public interface Models {
  /** Gives the model with this id, or fails with {@code unknown-model}. */
  Mono<ServedModel> find(String id);

  /**
   * Fits a problem's text, and keeps the model. The fit stops when its last subscriber cancels.
   *
   * @param client evaluates a remote density, and may block; null if the transport has no such
   *     thing
   */
  Mono<ServedModel> fit(
      Submission problem,
      Consumer<FitProgress> progress,
      @Nullable Function<double[][], double[]> client);
}
