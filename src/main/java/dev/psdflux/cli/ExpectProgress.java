package dev.psdflux.cli;

import dev.psdflux.api.Estimate;
import dev.psdflux.api.EstimateOptions;
import dev.psdflux.query.Goal;
import java.util.Locale;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.LongSupplier;

/** Shows the estimate so far: in a bar on a screen, and elsewhere in ever rarer lines. */
final class ExpectProgress implements Consumer<Estimate> {
  // A quick run stays silent, and a long one adds a line a minute to a log.
  private static final long FIRST_PAUSE = TimeUnit.SECONDS.toNanos(5);
  private static final long LONGEST_PAUSE = TimeUnit.MINUTES.toNanos(1);

  private final Terminal terminal;
  private final EstimateOptions wanted;
  private final long limit;
  private final LongSupplier nanoClock;
  private long pause = FIRST_PAUSE;
  private long lastLine;

  ExpectProgress(Terminal terminal, EstimateOptions wanted, long limit, LongSupplier nanoClock) {
    this.terminal = terminal;
    this.wanted = wanted;
    this.limit = limit;
    this.nanoClock = nanoClock;
    lastLine = nanoClock.getAsLong();
  }

  @Override
  public void accept(Estimate estimate) {
    long now = nanoClock.getAsLong();
    if (terminal.progressDue()) {
      terminal.progress(fraction(estimate), text(estimate));
    } else if (!terminal.errIsScreen() && now - lastLine >= pause) {
      terminal.note(
          String.format(
              Locale.ROOT,
              "so far: %s, about %.0f %% done",
              text(estimate),
              100 * fraction(estimate)));
      lastLine = now;
      pause = Math.min(2 * pause, LONGEST_PAUSE);
    }
  }

  // The squared error falls as one over the samples.
  private double fraction(Estimate estimate) {
    double ratio =
        Goal.error(wanted, estimate.value()) / Math.max(estimate.standardError(), Double.MIN_VALUE);
    return Math.min(1, Math.max(ratio * ratio, estimate.samples() / (double) limit));
  }

  private static String text(Estimate estimate) {
    String error =
        estimate.reliable()
            ? String.format(Locale.ROOT, "+- %.2g", estimate.standardError())
            : "(unreliable)";
    return String.format(
        Locale.ROOT, "%.6g %s from %,d samples", estimate.value(), error, estimate.samples());
  }
}
