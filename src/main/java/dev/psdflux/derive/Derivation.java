package dev.psdflux.derive;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.FitOptions;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.mixture.Model;
import dev.psdflux.mixture.Report;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CancellationException;
import java.util.function.Supplier;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Marginals and conditionals of any fit. Each runs anew for each subscriber, until cancelled. */
public final class Derivation {
  private static final int MOST_NAMES_SHOWN = 20;

  private Derivation() {}

  /** Returns a model as the one fit that it must be. */
  public static Fitted source(Model model) {
    if (model instanceof Fitted fitted) {
      return fitted;
    }
    throw new PsdFluxException(
        ErrorCode.BAD_REQUEST,
        "nothing can be derived from a family; use its samples, or fit the problem with its inputs as constants");
  }

  /** Returns the default options, with the tolerance that this model was fitted to. */
  public static FitOptions optionsFor(Fitted source) {
    return FitOptions.defaults().withTolerance(tolerance(source.report()));
  }

  /** Returns the model of these columns, in this order. */
  public static Mono<Fitted> marginal(Fitted source, List<String> names, FitOptions options) {
    List<String> kept = List.copyOf(names);
    return offThread(() -> Marginals.of(source, kept, options));
  }

  /** Returns the model of the other columns, given these values. */
  public static Mono<Fitted> conditional(
      Fitted source, Map<String, Double> values, FitOptions options) {
    Map<String, Double> given = Map.copyOf(values);
    return offThread(() -> Conditionals.of(source, given, options));
  }

  /** Fails with {@code bad-request} unless these are one or more different columns of the model. */
  public static void requireColumns(List<String> columns, List<String> names) {
    for (String name : names) {
      if (!columns.contains(name)) {
        throw refusal(
            "there is no variable '"
                + name
                + "'; the variables are "
                + columns.subList(0, Math.min(columns.size(), MOST_NAMES_SHOWN))
                + (columns.size() > MOST_NAMES_SHOWN ? " and more" : ""));
      }
    }
    if (names.isEmpty() || names.stream().distinct().count() != names.size()) {
      throw refusal("name one or more different variables, and not " + names);
    }
  }

  static double tolerance(Report report) {
    return report.details().getOrDefault("tolerance", FitOptions.defaults().tolerance());
  }

  static PsdFluxException refusal(String why) {
    return new PsdFluxException(ErrorCode.BAD_REQUEST, why);
  }

  static <T> Mono<T> offThread(Supplier<Mono<T>> work) {
    return Mono.defer(
            () -> {
              try {
                return work.get();
              } catch (CancellationException cancelled) {
                // Cancelling interrupts the work, and nobody is then left to hear of an error.
                return Thread.currentThread().isInterrupted()
                    ? Mono.never()
                    : Mono.error(cancelled);
              }
            })
        .subscribeOn(Schedulers.boundedElastic());
  }
}
