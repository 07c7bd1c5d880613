package dev.psdflux.warp;

import dev.psdflux.numeric.Elementary;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** Maps some axes by an increasing spline each, x_k = S_k(z_k), to model skew and tails. */
final class MarginalLayer implements Layer {
  static final String KIND = "marginal";
  private static final int FIELDS = 1 + Curve.KNOTS;

  private final int[] mapped;
  private final List<Curve> curves;

  MarginalLayer(int[] mapped, List<Curve> curves) {
    this.mapped = mapped;
    this.curves = List.copyOf(curves);
  }

  static MarginalLayer restore(int dimension, double[] numbers) {
    Warp.require(numbers.length % FIELDS == 0 && numbers.length <= dimension * FIELDS, KIND);
    int[] mapped = new int[numbers.length / FIELDS];
    List<Curve> curves = new ArrayList<>();
    for (int j = 0; j < mapped.length; j++) {
      mapped[j] = (int) numbers[j * FIELDS];
      int least = j == 0 ? 0 : mapped[j - 1] + 1;
      Warp.require(mapped[j] == numbers[j * FIELDS], KIND);
      Warp.require(mapped[j] >= least && mapped[j] < dimension, KIND);
      curves.add(Curve.restore(numbers, j * FIELDS + 1, KIND));
    }
    return new MarginalLayer(mapped, curves);
  }

  @Override
  public void forward(double[][] axes, int count, double[] logJacobian) {
    int[] cells = new int[count];
    double[] slopes = new double[count];
    for (int j = 0; j < mapped.length; j++) {
      Curve curve = curves.get(j);
      double[] values = axes[mapped[j]];
      curve.cellsOfValues(values, count, cells);
      for (int i = 0; i < count; i++) {
        slopes[i] = curve.slopeAtValue(cells[i], values[i]);
        values[i] = curve.solve(cells[i], values[i], slopes[i]);
      }
      for (int i = 0; i < count; i++) {
        logJacobian[i] -= Elementary.log(slopes[i]);
      }
    }
  }

  @Override
  public void inverse(double[][] axes, int count, double[][] scratch) {
    for (int j = 0; j < mapped.length; j++) {
      Curve curve = curves.get(j);
      double[] values = axes[mapped[j]];
      for (int i = 0; i < count; i++) {
        values[i] = curve.value(Curve.cell(values[i]), values[i]);
      }
    }
  }

  @Override
  public boolean tracksInverse() {
    return true;
  }

  @Override
  public void inverse(double[][] axes, int count, double[][] scratch, double[] logJacobian) {
    for (int j = 0; j < mapped.length; j++) {
      Curve curve = curves.get(j);
      double[] values = axes[mapped[j]];
      for (int i = 0; i < count; i++) {
        int cell = Curve.cell(values[i]);
        logJacobian[i] -= Elementary.log(curve.slope(cell, values[i]));
        values[i] = curve.value(cell, values[i]);
      }
    }
  }

  @Override
  public boolean isAxiswise() {
    return true;
  }

  @Override
  public Optional<Layer> restricted(int[] kept) {
    List<Integer> axes = Arrays.stream(mapped).boxed().toList();
    int[] places = IntStream.range(0, kept.length).filter(k -> axes.contains(kept[k])).toArray();
    return Optional.of(
        new MarginalLayer(
            places,
            Arrays.stream(places).mapToObj(k -> curves.get(axes.indexOf(kept[k]))).toList()));
  }

  @Override
  public String kind() {
    return KIND;
  }

  @Override
  public double[] parameters() {
    double[] numbers = new double[mapped.length * FIELDS];
    for (int j = 0; j < mapped.length; j++) {
      numbers[j * FIELDS] = mapped[j];
      System.arraycopy(curves.get(j).knotSlopes(), 0, numbers, j * FIELDS + 1, Curve.KNOTS);
    }
    return numbers;
  }
}
