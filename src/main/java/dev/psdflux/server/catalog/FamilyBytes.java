package dev.psdflux.server.catalog;

import dev.psdflux.family.Affine;
import dev.psdflux.family.Cell;
import dev.psdflux.family.Family;
import dev.psdflux.family.Shape;
import dev.psdflux.family.Spline;

/** Estimates the memory that a family derives from its file, and keeps for as long as it lives. */
final class FamilyBytes {
  // A knot has its place, two frames, and a map to each.
  private static final long MAPS_PER_KNOT = 5;
  private static final long BYTES_PER_MAP = 80;
  // A spline builds its alias table on first use.
  private static final long BYTES_PER_COEFFICIENT = 12;
  private static final long BYTES_PER_NODE_AND_AXIS = 16;

  private FamilyBytes() {}

  static long of(Family family) {
    int dimension = family.box().dimension();
    long map = BYTES_PER_MAP + (long) Double.BYTES * (Affine.parameterCount(dimension) + dimension);
    // A cell has two tables of its knots' frames, and two lists.
    long perCell =
        2L
            * Double.BYTES
            * (Affine.parameterCount(dimension) + 1)
            * Cell.knotCount(family.inputs().size());
    long bytes =
        family.root().cells().mapToLong(cell -> map * cell.ownMaps() + perCell).sum()
            + MAPS_PER_KNOT * map * family.knots().size();
    for (Shape shape : family.shapes()) {
      if (shape instanceof Spline spline) {
        bytes +=
            BYTES_PER_COEFFICIENT * spline.masses().length
                + BYTES_PER_NODE_AND_AXIS * dimension * spline.nodes().length;
      }
    }
    return bytes;
  }
}
