package dev.psdflux.stan.ode;

import dev.psdflux.graph.Kernel;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/** Makes a solver's scratch space only as wide as its blocks, since data needs just one lane. */
final class GrowingRunner implements Kernel.Runner {
  private final int widest;
  private final IntFunction<Kernel.Runner> ofWidth;
  private Kernel.@Nullable Runner runner;
  private int width;

  GrowingRunner(int widest, IntFunction<Kernel.Runner> ofWidth) {
    this.widest = widest;
    this.ofWidth = ofWidth;
  }

  @Override
  public void run(double[][] arguments, double[][] results, int count) {
    if (runner == null || width < Math.min(widest, count)) {
      width = Math.min(widest, Math.max(count, 2 * width));
      runner = ofWidth.apply(width);
    }
    runner.run(arguments, results, count);
  }

  @Override
  public long bytes() {
    return runner == null ? 0 : runner.bytes();
  }
}
