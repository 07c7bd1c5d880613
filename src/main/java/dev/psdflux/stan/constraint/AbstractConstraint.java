package dev.psdflux.stan.constraint;

import dev.psdflux.graph.Node;
import dev.psdflux.stan.value.Allowance;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.Arrays;

/** What constraints share. A free coordinate is unbounded unless a subclass says otherwise. */
abstract class AbstractConstraint implements Constraint {
  private final int freeCount;
  private final String rule;
  private final int[] sizes;

  AbstractConstraint(int freeCount, String rule, int... sizes) {
    this.freeCount = freeCount;
    this.rule = rule;
    this.sizes = sizes;
  }

  @Override
  public final int[] sizes() {
    return sizes.clone();
  }

  @Override
  public final int freeCount() {
    return freeCount;
  }

  @Override
  public double low(int coordinate) {
    return Double.NEGATIVE_INFINITY;
  }

  @Override
  public double high(int coordinate) {
    return Double.POSITIVE_INFINITY;
  }

  @Override
  public final String rule() {
    return rule;
  }

  /** Returns the number of entries in the strict lower triangle of a square. */
  static int triangle(int size) {
    return size * (size - 1) / 2;
  }

  /** Returns room for the value's numbers, row by row, each of them 0. */
  final Node[] zeros() {
    int count = Value.countOf(sizes);
    Allowance.charge(count);
    Node[] elements = new Node[count];
    Arrays.fill(elements, Node.ZERO);
    return elements;
  }

  final Image image(Node[] elements, Node logJacobian) {
    Type type = sizes.length == 1 ? Type.VECTOR : Type.MATRIX;
    return new Image(Value.of(type, sizes(), elements), logJacobian);
  }
}
