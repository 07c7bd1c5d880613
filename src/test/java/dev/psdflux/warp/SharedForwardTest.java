package dev.psdflux.warp;

import static org.assertj.core.api.Assertions.assertThat;

import dev.psdflux.api.Box;
import dev.psdflux.numeric.Dense;
import java.util.List;
import org.junit.jupiter.api.Test;

class SharedForwardTest {
  @Test
  void eachWarpGivesItsOwnResultWhateverCameBefore() {
    Warp wide = Warp.NONE.then(new BoundsLayer(Box.unbounded(2).with(0, 0, 5)));
    Warp narrow = Warp.NONE.then(new BoundsLayer(Box.unbounded(2).with(0, 1, 3)));
    Layer scaling = TriangularLayer.standardising(new double[] {1, 2}, new double[] {3, 4});
    double[][] points = {{0.5, 2, 4, 7}, {-1, 0, 1, 2}};
    SharedForward shared = new SharedForward(Dense.copy(points), 4);
    double[][] mapped = new double[2][4];
    double[] logJacobian = new double[4];
    for (Warp warp :
        List.of(wide.then(scaling), wide, Warp.NONE, narrow, Warp.NONE.then(scaling), wide)) {
      double[][] expected = Dense.copy(points);
      double[] expectedJacobian = new double[4];
      warp.forward(expected, 4, expectedJacobian);
      shared.map(warp, mapped, logJacobian);
      assertThat(mapped).isDeepEqualTo(expected);
      assertThat(logJacobian).isEqualTo(expectedJacobian);
    }
  }
}
