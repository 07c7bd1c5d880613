package dev.psdflux.fit.family;

import static dev.psdflux.fit.family.FamilyTuning.FRESH_VALUES_PER_CELL;
import static dev.psdflux.fit.family.FamilyTuning.FRESH_VALUES_PER_INPUT;

import dev.psdflux.fit.family.CellCheck.Witness;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * Tries a refined family at fresh values of its inputs. A cell whose figures one of them refutes is
 * checked again with that value among its probes, so that its report is true and it can be split.
 */
final class FamilyValidation {
  // The chance that a coordinate lies on a face, where errors tend to be largest.
  private static final double FACE_SHARE = 0.25;

  private final FamilyRun family;
  private final KnotFitter fitter;
  private final CellTree tree;
  private final UniformRandomProvider random;

  FamilyValidation(FamilyRun family, KnotFitter fitter, CellTree tree) {
    this.family = family;
    this.fitter = fitter;
    this.tree = tree;
    random = family.run.newRandom();
  }

  /**
   * Returns how many cells were refuted.
   *
   * @param audit whether to search all of space at some of the values, for mass that no knot has
   */
  int refute(boolean audit) {
    int count =
        Math.min(
            FRESH_VALUES_PER_INPUT * family.scale.count(),
            FRESH_VALUES_PER_CELL * (tree.leaves().size() + 4));
    List<Witness> fresh = new ArrayList<>();
    if (audit) {
      List<double[]> places =
          Stream.generate(() -> anywhere(tree.leaves().size() > 1)).limit(fitter.audits()).toList();
      fresh.addAll(
          family.map(
              places,
              fitter.isParallel(),
              unit -> new Witness(unit, fitter.fit(unit, nearest(unit), true))));
    }
    for (int i = 0; i < count; i++) {
      // Half go by volume, and half by cell, since small cells lie where the density changes fast.
      fresh.add(new Witness(anywhere(i % 2 == 0), null));
    }
    List<Boolean> refutes = family.map(fresh, true, this::refutes);
    Map<CellTree.Node, List<Witness>> refuted = new LinkedHashMap<>();
    for (int i = 0; i < fresh.size(); i++) {
      if (refutes.get(i)) {
        refuted
            .computeIfAbsent(
                tree.leafAt(fresh.get(i).unit()), leaf -> new ArrayList<>(leaf.check.witnesses))
            .add(fresh.get(i));
      }
    }
    refuted.forEach(
        (leaf, witnesses) ->
            leaf.check = tree.check(leaf.check.lattice, leaf.check.cell().alignment(), witnesses));
    return refuted.size();
  }

  private boolean refutes(Witness witness) {
    CellCheck check = tree.leafAt(witness.unit()).check;
    return check.isRefutedBy(tree.withProber(prober -> witness.probe(prober, check.cell())));
  }

  private List<FittedKnot> nearest(double[] unit) {
    List<FittedKnot> knots = tree.leafAt(unit).check.lattice.knots();
    return List.of(knots.get(knots.size() / 2));
  }

  private double[] anywhere(boolean byVolume) {
    if (byVolume) {
      return IntStream.range(0, family.scale.count()).mapToDouble(k -> share()).toArray();
    }
    return tree.leaves()
        .get(random.nextInt(tree.leaves().size()))
        .check
        .lattice
        .point(k -> share());
  }

  private double share() {
    boolean onFace = family.scale.count() > 1 && random.nextDouble() < FACE_SHARE;
    return onFace ? random.nextInt(2) : random.nextDouble();
  }
}
