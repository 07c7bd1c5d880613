package dev.psdflux.fit;

import dev.psdflux.api.Box;
import dev.psdflux.warp.BoundsLayer;
import dev.psdflux.warp.TriangularLayer;
import dev.psdflux.warp.Tunable;
import dev.psdflux.warp.TunableTriangle;
import dev.psdflux.warp.Warp;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * A warp under training, read as a distribution: a standard normal seen through the warp.
 *
 * @param walls the walls that are sent to infinity first
 * @param whitening a fixed affine map, which keeps the knobs near 1 in size
 * @param stages the tuned layers
 */
record Flow(Box walls, TriangularLayer whitening, List<Tunable> stages) {
  static Flow of(Box walls, Whitening whitening) {
    return new Flow(walls, whitening.layer(), List.of());
  }

  /** Returns the part of the warp that training leaves alone. */
  Warp fixed() {
    boolean open = walls.equals(Box.unbounded(walls.dimension()));
    return (open ? Warp.NONE : Warp.NONE.then(new BoundsLayer(walls))).then(whitening);
  }

  Warp warp() {
    Warp warp = fixed();
    for (Tunable stage : stages) {
      warp = stage.knobs().length == 0 ? warp : warp.then(stage.layer());
    }
    return warp;
  }

  /** Returns the warp without its curves, which alone can squeeze a tail down to nothing. */
  Warp withoutCurves() {
    return withStages(stages.stream().filter(TunableTriangle.class::isInstance).toList()).warp();
  }

  Flow withStages(List<Tunable> others) {
    return new Flow(walls, whitening, List.copyOf(others));
  }

  Flow inserting(int position, Tunable stage) {
    List<Tunable> more = new ArrayList<>(stages);
    more.add(position, stage);
    return withStages(more);
  }

  Flow then(Tunable stage) {
    return inserting(stages.size(), stage);
  }

  double[] knobs() {
    return stages.stream().map(Tunable::knobs).flatMapToDouble(Arrays::stream).toArray();
  }

  Flow withKnobs(double[] knobs) {
    List<Tunable> turned = new ArrayList<>();
    int from = 0;
    for (Tunable stage : stages) {
      int to = from + stage.knobs().length;
      turned.add(stage.withKnobs(Arrays.copyOfRange(knobs, from, to)));
      from = to;
    }
    return withStages(turned);
  }

  Flow without(boolean[] idle) {
    List<Tunable> kept = new ArrayList<>();
    int from = 0;
    for (Tunable stage : stages) {
      int to = from + stage.knobs().length;
      kept.add(stage.without(Arrays.copyOfRange(idle, from, to)));
      from = to;
    }
    return withStages(kept);
  }
}
