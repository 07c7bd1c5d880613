package dev.psdflux.target;

import java.util.Arrays;
import java.util.List;

/** What a formula tells the search about its free axes, once the others are fixed. */
final class FixedStructure implements Structure {
  private final Structure inner;
  private final FixedAxes fixed;
  private final int[] free;

  /** Takes the structure of a density of this many axes, counting the fixed ones. */
  FixedStructure(Structure inner, FixedAxes fixed, int dimension) {
    this.fixed = fixed;
    free = fixed.free(dimension);
    this.inner = inner;
  }

  @Override
  public List<Term> terms(int most) {
    return inner.terms(most).stream()
        .map(
            term ->
                new Term(
                    renumbered(term.axes()),
                    term.cost(),
                    point -> term.log().applyAsDouble(fixed.fill(point))))
        .filter(term -> term.axes().length > 0)
        .toList();
  }

  @Override
  public double logBound(double[] low, double[] high) {
    return inner.logBound(fixed.fill(low), fixed.fill(high));
  }

  @Override
  public double boundCost() {
    return inner.boundCost();
  }

  @Override
  public int[] periodicAxes() {
    return renumbered(inner.periodicAxes());
  }

  private int[] renumbered(int[] axes) {
    return Arrays.stream(axes)
        .map(axis -> Arrays.binarySearch(free, axis))
        .filter(axis -> axis >= 0)
        .toArray();
  }
}
