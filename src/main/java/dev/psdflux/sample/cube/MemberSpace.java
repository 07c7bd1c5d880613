package dev.psdflux.sample.cube;

import dev.psdflux.family.Affine;
import dev.psdflux.family.Family;
import dev.psdflux.family.FamilyTarget;
import dev.psdflux.family.Member;
import dev.psdflux.family.PsdShape;
import dev.psdflux.family.Shape;
import dev.psdflux.family.Spline;
import dev.psdflux.family.Stencil;
import dev.psdflux.mixture.Mixture;
import dev.psdflux.mixture.RejectionBound;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.sample.family.FamilyCursor;
import dev.psdflux.sample.family.FamilyCursor.Law;
import dev.psdflux.sample.family.PsdShapes;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A family at one value of its inputs: a mixture of the nearest knots' shapes, in one frame. */
final class MemberSpace implements Space {
  private final Family family;
  private final int dimension;
  private final Stencil stencil;
  private final Stencil[] at;
  private final boolean[] everyRow;
  private final FamilyTarget target;
  private final FamilyCursor cursor;

  /** Creates the space, for blocks of up to this many rows. */
  MemberSpace(Member member, int capacity) {
    family = member.family();
    dimension = family.box().dimension();
    stencil = family.newStencil();
    stencil.moveTo(member.values(), 0);
    at = new Stencil[capacity];
    Arrays.fill(at, stencil);
    everyRow = new boolean[capacity];
    Arrays.fill(everyRow, true);
    target = family.newTarget(capacity);
    cursor = new FamilyCursor(family.walls(), new PsdShapes(), capacity);
  }

  /** Returns the PSD models that the map may need. */
  List<Mixture> mixtures() {
    return IntStream.range(0, stencil.corners())
        .mapToObj(corner -> stencil.shape(stencil.knotAt(corner)))
        .distinct()
        .flatMap(
            shape ->
                shape instanceof PsdShape psd ? Stream.of(psd.fitted().mixture()) : Stream.empty())
        .toList();
  }

  @Override
  public Transport model() {
    Map<Shape, Transport> shapes = new HashMap<>();
    Transport standard =
        new Choice(
            IntStream.range(0, stencil.corners()).mapToDouble(stencil::weight).toArray(),
            IntStream.range(0, stencil.corners())
                .map(stencil::knotAt)
                .mapToObj(
                    knot ->
                        moved(
                            shapes.computeIfAbsent(
                                stencil.shape(knot), shape -> Transports.lazy(() -> of(shape))),
                            stencil.toStandard(knot)))
                .toList());
    return walled(moved(standard, stencil.frame()));
  }

  @Override
  public Transport proposal() {
    Transport tails = Transports.student(dimension, cursor.freedom(), FamilyCursor.TAIL_WIDTH);
    return new Choice(
        new double[] {1 - Family.TAIL_SHARE, Family.TAIL_SHARE},
        List.of(model(), walled(moved(tails, stencil.moments()))));
  }

  @Override
  public void allow(double[][] axes, int count, boolean[] allowed) {
    target.allow(at, axes, count, allowed);
  }

  @Override
  public double[] logWeights(double[][] axes, int count) {
    double[] proposal = new double[count];
    double[] logs = new double[count];
    cursor.load(axes, count);
    cursor.logDensity(Law.MODEL, at, count, proposal);
    cursor.logDensity(Law.TAILS, at, count, logs);
    RejectionBound.mix(Family.TAIL_SHARE, proposal, logs, count);
    target.findLogIntegrals(at, 1);
    target.logDensity(at, axes, count, everyRow, logs);
    double kept =
        (1 - Family.TAIL_SHARE) * stencil.keptShare()
            + Family.TAIL_SHARE * stencil.accuracy().keptTails();
    double logScale = Elementary.log(kept) - stencil.logIntegral();
    Arrays.setAll(logs, i -> logs[i] - proposal[i] + logScale);
    return logs;
  }

  @Override
  public double[][] forOutputs(double[][] axes, int count) {
    return target.withInputs(at, axes, count, everyRow);
  }

  /** Returns a shape's map, to the coordinates without walls. */
  private Transport of(Shape shape) {
    if (shape instanceof Spline spline) {
      return new SplineRosenblatt(spline, dimension);
    }
    Transport fit = new FittedSpace(((PsdShape) shape).fitted()).model();
    return (axes, count) -> {
      fit.apply(axes, count);
      double[] logJacobians = new double[count];
      family.walls().forward(Arrays.copyOf(axes, dimension), count, logJacobians);
      for (int row = 0; row < count; row++) {
        axes[0][row] = Double.isFinite(logJacobians[row]) ? axes[0][row] : Double.NaN;
      }
    };
  }

  private Transport moved(Transport inner, Affine map) {
    return (axes, count) -> {
      inner.apply(axes, count);
      map.apply(Arrays.copyOf(axes, dimension), count, new double[count]);
    };
  }

  private Transport walled(Transport inner) {
    return (axes, count) -> {
      inner.apply(axes, count);
      family.walls().inverse(Arrays.copyOf(axes, dimension), count, new double[0][]);
    };
  }
}
