package dev.psdflux.server;

import dev.psdflux.api.FitProgress;
import java.util.function.Consumer;
import reactor.core.publisher.Mono;

/** Where sessions get their models. No method works at length on the caller's thread. */
interface Models {
  /** Gives the model with this id, or fails with {@code unknown-model}. */
  Mono<ServedModel> find(String id);

  /** Fits a problem's text, and keeps the model. Cancelling stops the fit. */
  Mono<ServedModel> fit(String problem, Consumer<FitProgress> progress);
}
