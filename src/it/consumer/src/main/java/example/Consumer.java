package example;

import dev.psdflux.FittedModel;
import dev.psdflux.PsdFlux;
import dev.psdflux.api.SampleOptions;
import java.util.List;

/** Fits, saves and samples with nothing but what the library's pom brings. */
public final class Consumer {
  private static final List<String> UNWANTED =
      List.of("picocli", "flink", "slf4j-simple", "logback", "netty", "micrometer");

  private Consumer() {}

  /** Fails unless the class path is lean and the samples are right. */
  public static void main(String[] arguments) {
    for (String library : UNWANTED) {
      if (System.getProperty("java.class.path").contains(library)) {
        throw new IllegalStateException("the library brought " + library);
      }
    }
    FittedModel fitted = PsdFlux.fitText("{variables: {x: [0, inf]}, density: x*exp(-x)}").block();
    SampleOptions options = SampleOptions.ofSeed(1).withCorrection(SampleOptions.Correction.REJECT);
    double mean =
        FittedModel.fromBytes(fitted.toBytes()).expect(x -> x[0], 0.002, options).block().value();
    // Five standard errors: a false alarm in 1.7 million runs.
    if (!(Math.abs(mean - 2) < 0.01)) {
      throw new IllegalStateException("the mean is " + mean + ", not 2");
    }
    System.out.println("the mean is " + mean);
  }
}
