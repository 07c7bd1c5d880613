package dev.psdflux.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.psdflux.api.PsdFluxException;
import org.junit.jupiter.api.Test;

class PsdModelTest {
  private static final double[][] CENTERS = {{0, 1}, {0.5, -1}, {-1, 0}};
  private static final double[] ETAS = {0.7, 0.2};

  @Test
  void evaluatesAGeneralMatrixByItsDefinition() {
    double[][] matrix = {{2, -1, 0.5}, {-1, 3, 1}, {0.5, 1, 1}};
    PsdModel model = PsdModel.ofMatrix(CENTERS, ETAS, matrix);
    double[] out = new double[1];
    model.values(new double[][] {{0.3}, {-0.4}}, 1, out, new double[model.scratchArrays()][1]);
    double expected = 0;
    for (int i = 0; i < 3; i++) {
      for (int j = 0; j < 3; j++) {
        expected += matrix[i][j] * kernel(i, 0.3, -0.4) * kernel(j, 0.3, -0.4);
      }
    }
    assertThat(out[0]).isCloseTo(expected, withinPercentage(1e-10));
  }

  @Test
  void findsTheRankOfAnOuterProduct() {
    double[][] matrix = {{1, -2, 3}, {-2, 4, -6}, {3, -6, 9}};
    assertThat(PsdModel.ofMatrix(CENTERS, ETAS, matrix).rank()).isEqualTo(1);
  }

  @Test
  void refusesABadMatrixByName() {
    assertRefused(new double[][] {{1, 2, 0}, {2, 1, 0}, {0, 0, 1}}, "positive semidefinite");
    assertRefused(new double[][] {{1, 0.5, 0}, {0, 1, 0}, {0, 0, 1}}, "symmetric");
    assertRefused(new double[3][3], "not all zero");
    assertRefused(new double[3][2], "square");
  }

  private static void assertRefused(double[][] matrix, String cause) {
    assertThatThrownBy(() -> PsdModel.ofMatrix(CENTERS, ETAS, matrix))
        .isInstanceOf(PsdFluxException.class)
        .hasMessageContaining(cause);
  }

  private static double kernel(int i, double x, double y) {
    return Math.exp(
        -ETAS[0] * Math.pow(x - CENTERS[i][0], 2) - ETAS[1] * Math.pow(y - CENTERS[i][1], 2));
  }
}
