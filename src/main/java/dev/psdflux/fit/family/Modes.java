package dev.psdflux.fit.family;

import dev.psdflux.family.Affine;
import dev.psdflux.fit.run.FitRun;
import dev.psdflux.fit.run.UnconstrainedTarget;
import dev.psdflux.fit.search.Mode;
import dev.psdflux.fit.search.ModeSearch;
import dev.psdflux.numeric.Points;
import java.util.ArrayList;
import java.util.List;

/**
 * The modes of a family's density at one value of the inputs, in coordinates without walls.
 *
 * @param all the heaviest few of each cluster, heaviest first
 */
record Modes(List<Mode> all, int clusters) {
  /** What is known of a density with too many variables to search. */
  static final Modes UNKNOWN = new Modes(List.of(), 0);

  private static final int MODES_PER_CLUSTER = 4;
  private static final int MOST_FOLLOWED = 24;
  // A narrowest mode that is this much wider, in logs, than at the knots around suggests a lost
  // one.
  private static final double SUSPECT_WIDENING = 1.4;

  /** Follows the modes of knots nearby, and searches if told to or if one seems lost. */
  static Modes find(FitRun run, UnconstrainedTarget target, List<FittedKnot> near, boolean search) {
    List<Modes> known = near.stream().map(FittedKnot::modes).toList();
    List<double[]> starts = starts(known).stream().map(target::toUser).toList();
    if (!search && !starts.isEmpty()) {
      ModeSearch ascents = new ModeSearch(run, target);
      ascents.followUp(starts);
      Modes found = of(ascents.clusters());
      if (found.clusters > 0 && known.stream().anyMatch(found::keepsAllOf)) {
        return found;
      }
    }
    ModeSearch whole = new ModeSearch(run, target);
    whole.explore();
    whole.followUp(starts);
    return of(whole.clusters());
  }

  Mode heaviest() {
    return all.get(0);
  }

  /** Returns the frame of a mode's normal approximation. */
  static Affine frameOf(Mode mode) {
    double[][] factor = mode.shape().factor();
    return Affine.of(mode.point(), (i, j) -> factor[i][j]);
  }

  private static Modes of(List<List<Mode>> clusters) {
    return new Modes(
        clusters.stream().flatMap(cluster -> cluster.stream().limit(MODES_PER_CLUSTER)).toList(),
        clusters.size());
  }

  // A narrow mode moves off its old place, but lies near the middle of its places on either side.
  private static List<double[]> starts(List<Modes> known) {
    List<double[]> starts = new ArrayList<>();
    for (int rank = 0; rank < MOST_FOLLOWED; rank++) {
      List<double[]> same = new ArrayList<>();
      for (Modes modes : known) {
        if (rank < modes.all.size()) {
          same.add(modes.all.get(rank).point());
        }
      }
      if (same.size() > 1) {
        starts.add(Points.scaled(0.5, Points.step(same.get(0), 1, same.get(1))));
      }
      if (same.size() == 1 || known.stream().anyMatch(modes -> modes.all.size() > 1)) {
        starts.addAll(same);
      }
    }
    return starts;
  }

  private boolean keepsAllOf(Modes other) {
    return clusters >= other.clusters && narrowest() < other.narrowest() + SUSPECT_WIDENING;
  }

  private double narrowest() {
    return all.stream().mapToDouble(mode -> mode.shape().logVolume()).min().orElse(0);
  }
}
