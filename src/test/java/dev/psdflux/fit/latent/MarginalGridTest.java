package dev.psdflux.fit.latent;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.psdflux.api.Box;
import dev.psdflux.numeric.Dense;
import java.util.Arrays;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.DoubleStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MarginalGridTest {
  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3})
  void aCubicIsExactUpToTheWalls(int axes) {
    Function<double[][], double[]> cubic =
        points ->
            Arrays.stream(Dense.transpose(points))
                .mapToDouble(x -> x[0] * x[0] * x[0] - 2 * x[0] * x[axes - 1] + x[axes / 2])
                .toArray();
    Box box = Box.unbounded(axes);
    double[][] points = new double[axes][];
    for (int axis = 0; axis < axes; axis++) {
      box = box.with(axis, -1, 1 + axis);
      points[axis] =
          DoubleStream.concat(
                  DoubleStream.of(-1, 1 + axis), new Random(axis).doubles(50, -1, 1 + axis))
              .toArray();
    }
    assertThat(new MarginalGrid(cubic, box).logs(points))
        .containsExactly(cubic.apply(points), within(1e-10));
  }

  @Test
  void whereThereIsNoDensityItStaysFiniteAndLow() {
    MarginalGrid grid =
        new MarginalGrid(
            points ->
                Arrays.stream(points[0]).map(x -> x > 0.5 ? Double.NEGATIVE_INFINITY : 0).toArray(),
            Box.cube(1, 0, 1));
    assertThat(grid.logs(new double[][] {{0.9}})[0]).isBetween(-1000.0, -50.0);
  }
}
