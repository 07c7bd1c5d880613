package dev.psdflux.warp;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** A {@link MarginalLayer} with a few knobs per axis. */
public final class TunableMarginals implements Tunable {
  private static final double LAST_HINGE = 4;

  private final CurveBasis basis;
  private final int[] mapped;
  private final double[] knobs;
  private final List<Curve> curves = new ArrayList<>();
  private final List<Curve[]> tangents = new ArrayList<>();

  private TunableMarginals(CurveBasis basis, int[] mapped, double[] knobs) {
    this.basis = basis;
    this.mapped = mapped;
    this.knobs = knobs.clone();
    for (int j = 0; j < mapped.length; j++) {
      curves.add(basis.curve(knobs, j * basis.size()));
      tangents.add(basis.tangents(curves.get(j)));
    }
  }

  /** Returns the identity, able to follow details this many standard deviations wide. */
  public static TunableMarginals of(int dimension, double detail) {
    CurveBasis basis = new CurveBasis(-LAST_HINGE, 0, LAST_HINGE, detail);
    return new TunableMarginals(
        basis, IntStream.range(0, dimension).toArray(), new double[dimension * basis.size()]);
  }

  @Override
  public Layer layer() {
    return new MarginalLayer(mapped, curves);
  }

  @Override
  public double[] knobs() {
    return knobs.clone();
  }

  @Override
  public Tunable withKnobs(double[] values) {
    return new TunableMarginals(basis, mapped, values);
  }

  @Override
  public Tunable without(boolean[] idle) {
    int size = basis.size();
    int[] kept =
        IntStream.range(0, mapped.length)
            .filter(j -> IntStream.range(j * size, (j + 1) * size).anyMatch(k -> !idle[k]))
            .toArray();
    double[] keptKnobs = new double[kept.length * size];
    for (int j = 0; j < kept.length; j++) {
      System.arraycopy(knobs, kept[j] * size, keptKnobs, j * size, size);
    }
    return new TunableMarginals(
        basis, Arrays.stream(kept).map(j -> mapped[j]).toArray(), keptKnobs);
  }

  @Override
  public void backward(
      double[][] input, double[][] output, int count, double[][] gradient, double[][] byKnob) {
    for (int j = 0; j < mapped.length; j++) {
      Curve curve = curves.get(j);
      Curve[] byOwnKnob = tangents.get(j);
      for (int i = 0; i < count; i++) {
        double z = output[mapped[j]][i];
        int cell = Curve.cell(z);
        double flatness = 1 / curve.slope(cell, z);
        double byInput = (gradient[mapped[j]][i] - curve.bend(cell) * flatness) * flatness;
        gradient[mapped[j]][i] = byInput;
        for (int k = 0; k < byOwnKnob.length; k++) {
          byKnob[j * byOwnKnob.length + k][i] =
              -byInput * byOwnKnob[k].value(cell, z) - byOwnKnob[k].slope(cell, z) * flatness;
        }
      }
    }
  }
}
