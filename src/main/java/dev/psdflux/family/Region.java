package dev.psdflux.family;

import java.util.stream.Stream;

/** A box in the unit cube of the inputs: a cell, or two halves. */
public sealed interface Region permits Cell, Region.Halves {
  /** A box that is cut in the middle of one axis. */
  record Halves(int axis, double middle, Region lower, Region upper) implements Region {}

  /** Returns the cell that holds a point. */
  default Cell cellAt(double[] unit) {
    Region region = this;
    while (region instanceof Halves halves) {
      region = unit[halves.axis] < halves.middle ? halves.lower : halves.upper;
    }
    return (Cell) region;
  }

  /** Returns the cells, with lower halves first. */
  default Stream<Cell> cells() {
    return this instanceof Halves halves
        ? Stream.concat(halves.lower.cells(), halves.upper.cells())
        : Stream.of((Cell) this);
  }
}
