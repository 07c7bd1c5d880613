package dev.psdflux.fit.transport;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.psdflux.fit.importance.HellingerEstimate;
import dev.psdflux.fit.importance.ImportanceSample;
import dev.psdflux.fit.run.FitRun;
import dev.psdflux.warp.TrainableTriangle;
import dev.psdflux.warp.TrainableTriangle.Shape;
import dev.psdflux.warp.Whitening;
import org.junit.jupiter.api.Test;

class BackfittingTest {
  @Test
  void aSplitFitsOverlappingNormalsThatOneMapCannot() {
    FitRun run =
        Fixtures.run(
            2,
            "log_sum_exp(log(0.3) + normal_lpdf(x0, -1.2, 0.6) + normal_lpdf(x1, 0, 1),"
                + " log(0.7) + normal_lpdf(x0, 0.6, 0.7) + normal_lpdf(x1, 0.3*x0, 0.8))",
            2);
    TransportMap one =
        Fixtures.normal(2, 0, 1)
            .then(TrainableTriangle.of(Whitening.naturalOrder(2), Shape.AFFINE));
    ImportanceSample sample = Fixtures.draw(run, one, 2000);
    Backfitting whole = new Backfitting(run, Fixtures.alone(one), sample);
    Backfitting halves = new Backfitting(run, Fixtures.alone(one), sample);
    halves.split();
    assertThat(halves.mixture().maps()).hasSize(2);
    ImportanceSample fresh = Fixtures.draw(run, one, 2000);
    assertThat(afterSweeps(run, whole, fresh).distance()).isGreaterThan(0.04);
    HellingerEstimate estimate = afterSweeps(run, halves, fresh);
    assertThat(estimate.distance()).isLessThan(0.02);
    assertThat(estimate.logRatio()).isCloseTo(0, within(0.005));
  }

  @Test
  void aNewMapCoversMassThatNoMapReaches() {
    FitRun run =
        Fixtures.run(
            2,
            "log_sum_exp(log(0.97) + normal_lpdf(x0, 0, 1) + normal_lpdf(x1, 0, 1),"
                + " log(0.03) + normal_lpdf(x0, 5, 0.5) + normal_lpdf(x1, x0 - 5, 0.5))",
            2);
    TransportMap bulk = Fixtures.normal(2, 0, 1);
    TransportMap wide = Fixtures.normal(2, 1, 3);
    ImportanceSample sample = Fixtures.draw(run, wide, 6000);
    Backfitting alone = new Backfitting(run, Fixtures.alone(bulk), sample);
    Backfitting covered = new Backfitting(run, Fixtures.alone(bulk), sample);
    covered.cover();
    ImportanceSample fresh = Fixtures.draw(run, wide, 6000);
    assertThat(afterSweeps(run, alone, fresh).distance()).isGreaterThan(0.1);
    assertThat(afterSweeps(run, covered, fresh).distance()).isLessThan(0.02);
    assertThat(covered.mixture().weights())
        .containsExactly(new double[] {0.97, 0.03}, within(0.003));
  }

  @Test
  void aMixtureThatIsOnlyOffCenterGetsNoNewMap() {
    FitRun run = Fixtures.run(2, "-(x0^2 + x1^2)/2", 2);
    TransportMap shifted = Fixtures.normal(2, 0.1, 1);
    Backfitting fit =
        new Backfitting(run, Fixtures.alone(shifted), Fixtures.draw(run, shifted, 2000));
    fit.cover();
    assertThat(fit.mixture().maps()).hasSize(1);
  }

  private static HellingerEstimate afterSweeps(
      FitRun run, Backfitting fit, ImportanceSample fresh) {
    for (int sweep = 0; sweep < 25; sweep++) {
      fit.sweep();
    }
    return HellingerEstimate.of(fresh, fit.mixture().responsibilities(run, fresh).logTotal());
  }
}
