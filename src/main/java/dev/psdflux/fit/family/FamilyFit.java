package dev.psdflux.fit.family;

import static dev.psdflux.fit.family.FamilyTuning.MOST_VALIDATIONS;
import static dev.psdflux.fit.family.FamilyTuning.POOR_SPLINE;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.FitOptions;
import dev.psdflux.api.Input;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.family.Accuracy;
import dev.psdflux.family.Cell;
import dev.psdflux.family.Family;
import dev.psdflux.family.Knot;
import dev.psdflux.family.Member;
import dev.psdflux.family.Region;
import dev.psdflux.family.Shape;
import dev.psdflux.family.Spline;
import dev.psdflux.fit.run.FitRun;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.mixture.Report;
import dev.psdflux.target.InputValues;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * Fits a family: knots over the whole range of the inputs, and then halvings of the cells that
 * interpolate worst. Every value gets the same care, since each knot is normalised by itself.
 */
public final class FamilyFit {
  private static final int MOST_WARNINGS = 5;
  // With more inputs, the first knots between the corners only follow the modes of others.
  private static final int FULLY_SEARCHED_INPUTS = 2;

  private final FitRun run;
  private final FamilyRun family;
  private final Function<FitRun, Fitted> ordinary;

  private FamilyFit(FitRun run, Function<FitRun, Fitted> ordinary) {
    this.run = run;
    this.ordinary = ordinary;
    family = new FamilyRun(run);
  }

  /**
   * Fits the density of a run, which has inputs.
   *
   * @param ordinary fits a density without inputs
   */
  public static Family fit(FitRun run, Function<FitRun, Fitted> ordinary) {
    check(run);
    return new FamilyFit(run, ordinary).fit();
  }

  private static void check(FitRun run) {
    List<Input> inputs = run.density.inputs();
    if (inputs.size() > Input.MAX_COUNT) {
      throw new PsdFluxException(
          ErrorCode.TOO_LARGE, inputs.size() + " inputs are past the limit of " + Input.MAX_COUNT);
    }
    Set<String> names = new HashSet<>(run.density.names());
    for (Input input : inputs) {
      if (!names.add(input.name())) {
        throw new PsdFluxException(
            ErrorCode.BAD_PROBLEM, "the input " + input.name() + " needs a name of its own");
      }
    }
    if (run.options.method() != FitOptions.Method.AUTO || !run.options.warp()) {
      throw new PsdFluxException(
          ErrorCode.BAD_PROBLEM, "a problem with inputs needs the method auto, with warps allowed");
    }
  }

  private Family fit() {
    run.report("search", 0);
    KnotFitter fitter;
    CellTree tree;
    try {
      fitter =
          run.dimension <= Spline.MAX_DIMENSION
              ? new SplineKnots(family)
              : new PsdKnots(family, ordinary);
      Lattice whole = firstKnots(fitter);
      Optional<KnotFitter> better =
          fitter instanceof SplineKnots ? betterThanSplines(whole) : Optional.empty();
      fitter = better.orElse(fitter);
      tree = new CellTree(family, fitter, better.map(this::firstKnots).orElse(whole));
    } catch (FamilyRun.Exhausted exhausted) {
      throw new PsdFluxException(
          ErrorCode.FIT_FAILED,
          "the cap of "
              + family.evaluations()
              + " evaluations ran out before the range of the inputs was covered; raise maxEvaluations");
    }
    try {
      refine(fitter, tree);
    } catch (FamilyRun.Exhausted exhausted) {
      run.warn(
          "the evaluations ran out before the family was validated, so it may be worse than reported; raise maxEvaluations");
    }
    Family fitted = finish(tree);
    run.report("done", 1, family.evaluations());
    return run.density.outputs().map(outputs -> fitted.showing(outputs.names())).orElse(fitted);
  }

  /** Fits the middle first, then the corners, and then the knots between them. */
  private Lattice firstKnots(KnotFitter fitter) {
    int inputs = family.scale.count();
    double[] low = new double[inputs];
    double[] high = DoubleStream.generate(() -> 1).limit(inputs).toArray();
    List<double[]> points = Lattice.points(low, high);
    int center = points.size() / 2;
    FittedKnot middle = fitter.fit(points.get(center), List.of(), true);
    Map<Integer, FittedKnot> knots = new TreeMap<>(Map.of(center, middle));
    for (boolean corners : new boolean[] {true, false}) {
      List<Integer> wanted =
          IntStream.range(0, points.size())
              .filter(i -> i != center && isCorner(i) == corners)
              .boxed()
              .toList();
      boolean search = corners || inputs <= FULLY_SEARCHED_INPUTS;
      List<FittedKnot> fitted =
          family.map(
              wanted,
              fitter.isParallel(),
              i -> fitter.fit(points.get(i), corners ? List.of(middle) : around(i, knots), search));
      IntStream.range(0, wanted.size()).forEach(i -> knots.put(wanted.get(i), fitted.get(i)));
      run.report("search", corners ? 0.05 : 0.1, family.evaluations());
    }
    return new Lattice(low, high, List.copyOf(knots.values()));
  }

  private boolean isCorner(int index) {
    return IntStream.range(0, family.scale.count()).noneMatch(k -> Lattice.position(index, k) == 1);
  }

  /** Returns two corners that a knot lies half way between. */
  private List<FittedKnot> around(int index, Map<Integer, FittedKnot> knots) {
    int step =
        IntStream.range(0, family.scale.count())
            .filter(k -> Lattice.position(index, k) == 1)
            .map(Cell::knotCount)
            .sum();
    return List.of(
        Objects.requireNonNull(knots.get(index - step)),
        Objects.requireNonNull(knots.get(index + step)));
  }

  // A spline cannot follow a funnel or a pole along a constraint, which a warp takes in its stride.
  private Optional<KnotFitter> betterThanSplines(Lattice whole) {
    FittedKnot worst =
        Collections.max(whole.knots(), Comparator.comparingDouble(FittedKnot::distance));
    if (run.dimension == 1 || worst.distance() < POOR_SPLINE * family.tolerance) {
      return Optional.empty();
    }
    KnotFitter rival = new PsdKnots(family, ordinary);
    return Optional.of(rival)
        .filter(psd -> 2 * psd.fit(worst.unit(), List.of(), true).distance() < worst.distance());
  }

  private void refine(KnotFitter fitter, CellTree tree) {
    FamilyValidation validation = new FamilyValidation(family, fitter, tree);
    for (int round = 0; round < MOST_VALIDATIONS; round++) {
      // Validation may find the worst cells of all, so some of the budget is kept for them.
      while (tree.refine((round + 1.0 + MOST_VALIDATIONS) / (2 * MOST_VALIDATIONS + 1))) {
        run.report("cells", 0.1 + 0.8 * Math.min(1, tree.spent()), family.evaluations());
      }
      run.report("validation", 0.9, family.evaluations());
      int refuted = validation.refute(round == 0);
      FitRun.trace(
          "{} cells with {} knots spent {} and {} evaluations; {} are refuted",
          tree.leaves().size(),
          tree.knots().size(),
          tree.spent(),
          family.evaluations(),
          refuted);
      if (tree.spent() >= 1
          || (refuted == 0 && tree.leaves().stream().noneMatch(CellTree.Node::needsSplit))) {
        return;
      }
    }
    while (tree.refine(1)) {
      run.report("cells", 0.95, family.evaluations());
    }
  }

  private Family finish(CellTree tree) {
    List<CellCheck> cells = tree.leaves().stream().map(leaf -> leaf.check).toList();
    CellCheck worst =
        Collections.max(
            cells, Comparator.comparingDouble(check -> check.cell().accuracy().hellinger()));
    double distance = worst.cell().accuracy().hellinger();
    FittedKnot poorest =
        Collections.max(worst.lattice.knots(), Comparator.comparingDouble(FittedKnot::distance));
    double[] worstAt =
        poorest.distance() > worst.farthest().distance() ? poorest.unit() : worst.farthest().unit();
    Region root = tree.region();
    List<Accuracy> figures = root.cells().map(Cell::accuracy).toList();
    Map<String, Double> details = new LinkedHashMap<>();
    details.put("tolerance", family.tolerance);
    details.put(
        "acceptanceRate",
        figures.stream().mapToDouble(Accuracy::acceptanceRate).min().orElseThrow());
    details.put(
        "massAboveBound", figures.stream().mapToDouble(Accuracy::massAbove).max().orElseThrow());
    details.put("cells", (double) cells.size());
    InputValues.named(run.density.inputs(), family.scale.values(worstAt))
        .forEach((name, value) -> details.put("worst." + name, value));
    warnOfKnots(tree.knots());
    if (distance > family.tolerance) {
      run.warn(
          String.format(
              Locale.ROOT,
              "%s: its Hellinger distance reaches %.3g near %s, against a tolerance of %.3g. %s. `info --given` has the figures for any one value, and narrower ranges fit better",
              Member.ROUGH,
              distance,
              family.describe(worstAt),
              family.tolerance,
              worst.cell().accuracy().advice()));
    }
    // The first cell's knots come first, and its center is the middle of the ranges.
    FittedKnot middle = tree.knots().get(Cell.knotCount(family.scale.count()) / 2);
    int size =
        root.cells()
            .flatMap(cell -> cell.knots().stream())
            .map(Knot::shape)
            .distinct()
            .mapToInt(Shape::size)
            .sum();
    Report report =
        new Report(
            distance <= family.tolerance,
            run.density.names(),
            distance,
            middle.knot().logIntegral(),
            middle.logIntegralError(),
            family.evaluations(),
            size,
            run.warnings(),
            details,
            run.density.inputs(),
            Map.of(),
            run.density.data());
    return new Family(run.density.box(), family.walls, root, report, run.density);
  }

  private void warnOfKnots(List<FittedKnot> knots) {
    Set<String> said = new HashSet<>();
    for (FittedKnot knot : knots) {
      for (String warning : knot.warnings()) {
        if (said.size() < MOST_WARNINGS && said.add(warning)) {
          run.warn("at " + family.describe(knot.unit()) + ": " + warning);
        }
      }
    }
  }
}
