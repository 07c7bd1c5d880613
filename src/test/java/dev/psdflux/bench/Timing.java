package dev.psdflux.bench;

import dev.psdflux.api.Batch;
import java.util.Arrays;
import java.util.Locale;
import java.util.function.LongSupplier;
import reactor.core.publisher.Flux;

/** Stopwatches for the benchmarks. */
final class Timing {
  private static final int ROUNDS = 5;
  private static final long ROUND_NANOS = 300_000_000;
  private static final int WARM_UP_ROUNDS = 4;

  private static final int TURNS = 25;
  private static final long TURN_NANOS = 30_000_000;

  private Timing() {}

  /** Returns the median nanoseconds per item, of work that returns how many items it made. */
  static double nanosPerItem(LongSupplier work) {
    double[] costs = new double[ROUNDS];
    for (int round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
      costs[Math.max(round, 0)] = round(work, ROUND_NANOS);
    }
    return median(costs);
  }

  /** Returns the cost of one kind of item over another's. Short turns share the machine's moods. */
  static double ratio(LongSupplier work, LongSupplier rival) {
    double[] ratios = new double[TURNS];
    for (int turn = -TURNS; turn < TURNS; turn++) {
      ratios[Math.max(turn, 0)] = round(work, TURN_NANOS) / round(rival, TURN_NANOS);
    }
    return median(ratios);
  }

  /** Returns the nanoseconds per item in one round, of work that is warm. */
  static double turn(LongSupplier work) {
    return round(work, ROUND_NANOS);
  }

  private static double round(LongSupplier work, long nanos) {
    long began = System.nanoTime();
    long items = 0;
    while (System.nanoTime() - began < nanos) {
      items += work.getAsLong();
    }
    return (System.nanoTime() - began) / (double) items;
  }

  /** Returns the median nanoseconds per sample of a finite stream. */
  static double drain(Flux<Batch> batches) {
    return nanosPerItem(() -> count(batches));
  }

  /** Does the same from one pass, of a long stream that is warm. */
  static double drainOnce(Flux<Batch> batches) {
    return turn(() -> count(batches));
  }

  private static long count(Flux<Batch> batches) {
    return batches.reduce(0L, (count, batch) -> count + batch.size()).block();
  }

  static double seconds(Runnable work) {
    long began = System.nanoTime();
    work.run();
    return (System.nanoTime() - began) / 1e9;
  }

  static double median(double[] values) {
    return Arrays.stream(values).sorted().toArray()[values.length / 2];
  }

  /** Returns a number with about three significant digits. */
  static String shown(double value) {
    if (!Double.isFinite(value)) {
      return "-";
    }
    String format =
        value >= 1e7 || (value < 0.001 && value > 0)
            ? "%.0e"
            : value >= 100 ? "%,.0f" : value >= 10 ? "%.1f" : value >= 0.1 ? "%.2f" : "%.3f";
    return String.format(Locale.ROOT, format, value);
  }
}
