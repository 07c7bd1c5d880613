package dev.psdflux.family;

import dev.psdflux.api.Box;
import dev.psdflux.mixture.Mixture;
import dev.psdflux.mixture.Model;
import dev.psdflux.mixture.Report;
import dev.psdflux.target.Density;
import dev.psdflux.target.InputValues;
import dev.psdflux.warp.BoundsLayer;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A model of a density at every value of its inputs.
 *
 * @param walls the map to the coordinates in which frames act
 * @param root the cells, which tile the unit cube of {@link InputScale}
 * @param report the figures of the worst cell, and the inputs
 */
public record Family(
    Box box, BoundsLayer walls, Region root, Report report, @Nullable Density density)
    implements Model {
  /** The share of a correction's proposals that come from heavy tails. Stored bounds rest on it. */
  public static final double TAIL_SHARE = 0.06;

  @Override
  public Member given(double... values) {
    return new Member(this, InputValues.checked(inputs(), values));
  }

  @Override
  public Family showing(List<String> columns) {
    return new Family(box, walls, root, report.naming(columns, inputs()), density);
  }

  @Override
  public List<Mixture> mixtures() {
    return shapes().stream()
        .flatMap(
            shape ->
                shape instanceof PsdShape psd ? Stream.of(psd.fitted().mixture()) : Stream.empty())
        .toList();
  }

  public Stencil newStencil() {
    return new Stencil(new InputScale(inputs()), root, box.dimension());
  }

  public FamilyTarget newTarget(int capacity) {
    return new FamilyTarget(density, box, walls, inputs().size(), capacity);
  }

  /** Returns each knot once, in the order of the cells. */
  public List<Knot> knots() {
    return root.cells().flatMap(cell -> cell.knots().stream()).distinct().toList();
  }

  /** Returns each shape once, in the order of the knots. */
  public List<Shape> shapes() {
    return knots().stream().map(Knot::shape).distinct().toList();
  }
}
