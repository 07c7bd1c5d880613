package dev.psdflux.io.modelfile;

import dev.psdflux.api.Batch;
import dev.psdflux.api.Box;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.mixture.Component;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.mixture.Mixture;
import dev.psdflux.mixture.Model;
import dev.psdflux.mixture.RejectionBound;
import dev.psdflux.mixture.Report;
import dev.psdflux.model.PsdModel;
import dev.psdflux.sample.stream.SampleStreams;
import dev.psdflux.target.Density;
import dev.psdflux.warp.BoundsLayer;
import dev.psdflux.warp.Warp;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;
import java.util.Map;

/** Fits written out by hand, for the tests of files, commands and sockets. */
public final class SavedFits {
  public static final String PROBLEM =
      "{\"variables\": {\"x\": [-3, 3], \"y\": [-3, 3]}, \"logDensity\": \"-(x^2 + y^2)\"}";

  /** A batch of given numbers. */
  public record Rows(long start, int size, int columns, double[] values) implements Batch {}

  private SavedFits() {}

  /** Returns two components, one warped and of rank two, on the box of {@link #PROBLEM}. */
  public static Fitted mixture(Density density, String... warnings) {
    Box box = Box.cube(2, -3, 3);
    double[][] centers = {{-0.5, 0.25}, {0.75, -1}};
    double[] precisions = {1, 2};
    PsdModel rankOne = PsdModel.ofRoots(centers, precisions, new double[] {1, -0.25});
    PsdModel rankTwo = PsdModel.ofRoots(centers, precisions, new double[][] {{1, 0.5}, {0, 2}});
    Warp warp = new Warp(List.of(new BoundsLayer(box)));
    List<Component> components =
        List.of(
            new Component(0.75, Warp.NONE, rankOne, box),
            new Component(0.25, warp, rankTwo, Box.unbounded(2)));
    Report report =
        new Report(
            warnings.length == 0,
            List.of("x", "y"),
            0.0078125,
            -1.5,
            0.001,
            12_345,
            4,
            List.of(warnings),
            Map.of("components", 2.0));
    return new Fitted(
        new Mixture(components, box, 1),
        new RejectionBound(0.01, 0.5, 0.6, 1e-6, 1),
        report,
        density);
  }

  /** Returns a stream's numbers, straight from the sampler. */
  public static double[] samples(Model fitted, SampleOptions options) {
    return new SampleStreams(fitted)
        .batches(options)
        .toStream()
        .flatMapToDouble(batch -> Arrays.stream(batch.values()))
        .toArray();
  }

  /** Returns the little-endian doubles from an offset to the end. */
  public static double[] doubles(byte[] bytes, int offset) {
    double[] values = new double[(bytes.length - offset) / Double.BYTES];
    ByteBuffer.wrap(bytes)
        .position(offset)
        .order(ByteOrder.LITTLE_ENDIAN)
        .asDoubleBuffer()
        .get(values);
    return values;
  }
}
