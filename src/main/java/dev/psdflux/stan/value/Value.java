package dev.psdflux.stan.value;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.graph.Node;
import dev.psdflux.source.SourceException;
import java.util.Arrays;
import java.util.Objects;
import java.util.function.IntFunction;
import java.util.function.UnaryOperator;

/**
 * A Stan value: a type, sizes, and a node for each number, with the last index fastest (a matrix is
 * row by row). An element is a constant unless it depends on a parameter or a random draw, and that
 * holds for ints too. Only the variable that owns a value changes it.
 */
public final class Value {
  /** The most numbers in one value, which bounds what one call can allocate. */
  public static final int MOST_ELEMENTS = 50_000_000;

  private static final int[] NO_SIZES = {};

  private final Type type;
  private final int[] sizes;
  private final Node[] store;
  private final int offset;
  private final int count;

  /** Gives the element in a row and a column, each counted from 0. */
  public interface Cell {
    Node at(int row, int column);
  }

  private Value(Type type, int[] sizes, Node[] store, int offset, int count) {
    this.type = type;
    this.sizes = sizes;
    this.store = store;
    this.offset = offset;
    this.count = count;
  }

  /** Returns a value that keeps both arrays. */
  public static Value of(Type type, int[] sizes, Node[] elements) {
    if (sizes.length != type.rank() || countOf(sizes) != elements.length) {
      throw new IllegalArgumentException(type + Arrays.toString(sizes) + " of " + elements.length);
    }
    return new Value(type, sizes, elements, 0, elements.length);
  }

  /** Returns a value made element by element, in order. Bad sizes are refused first. */
  public static Value of(Type type, int[] sizes, IntFunction<Node> element) {
    int count = countOf(sizes);
    Allowance.charge(count);
    Node[] elements = new Node[count];
    Arrays.setAll(elements, element);
    return of(type, sizes, elements);
  }

  public static Value scalar(Type type, Node node) {
    return new Value(type, NO_SIZES, new Node[] {node}, 0, 1);
  }

  public static Value real(Node node) {
    return scalar(Type.REAL, node);
  }

  public static Value integer(int value) {
    return scalar(Type.INT, Node.of(value));
  }

  /** Returns a vector, a row vector or an array of numbers. */
  public static Value list(Type type, int size, IntFunction<Node> element) {
    return of(type, new int[] {size}, element);
  }

  public static Value vector(Node... elements) {
    return of(Type.VECTOR, new int[] {elements.length}, elements);
  }

  public static Value matrix(int rows, int columns, Cell cell) {
    return of(Type.MATRIX, new int[] {rows, columns}, at -> cell.at(at / columns, at % columns));
  }

  /** Returns how many numbers these sizes hold, or refuses them. */
  public static int countOf(int... sizes) {
    double count = 1;
    for (int size : sizes) {
      if (size < 0) {
        throw new SourceException(
            SourceException.HERE, "a size cannot be negative, but is " + size);
      }
      count *= size;
    }
    if (count > MOST_ELEMENTS) {
      throw new SourceException(
          ErrorCode.TOO_LARGE,
          SourceException.HERE,
          "the sizes "
              + Arrays.toString(sizes)
              + " are past the limit of "
              + MOST_ELEMENTS
              + " numbers");
    }
    return (int) count;
  }

  public Type type() {
    return type;
  }

  public int[] sizes() {
    return sizes.clone();
  }

  public int size(int dimension) {
    return sizes[dimension];
  }

  public boolean hasSizesOf(Value other) {
    return Arrays.equals(sizes, other.sizes);
  }

  /** Returns how many numbers there are in all. */
  public int count() {
    return count;
  }

  /** Returns the rows of a matrix or a vector; 1 for a row vector. */
  public int rows() {
    return type.kind() == Type.Kind.ROW_VECTOR ? 1 : sizes[type.depth()];
  }

  /** Returns the columns of a matrix or a row vector; 1 for a vector. */
  public int columns() {
    return type.kind() == Type.Kind.VECTOR ? 1 : sizes[sizes.length - 1];
  }

  /** Returns a scalar's number. */
  public Node node() {
    return store[offset];
  }

  /** Returns a number by its place among all of them, counted from 0. */
  public Node get(int index) {
    return store[offset + Objects.checkIndex(index, count)];
  }

  /** Returns an element of a matrix, a vector or a row vector, counted from 0. */
  public Node get(int row, int column) {
    return get(row * columns() + column);
  }

  /** Returns a copy of all the numbers. */
  public Node[] elements() {
    return Arrays.copyOfRange(store, offset, offset + count);
  }

  /** Returns, with no copy, what one first index picks. It is counted from 0. */
  public Value element(int index) {
    int stride = count / sizes[0];
    return new Value(
        type.element(),
        sizes.length == 1 ? NO_SIZES : Arrays.copyOfRange(sizes, 1, sizes.length),
        store,
        offset + Objects.checkIndex(index, sizes[0]) * stride,
        stride);
  }

  /** Returns, with no copy, the numbers from one place on, under another type and sizes. */
  public Value view(Type other, int[] otherSizes, int first) {
    int length = countOf(otherSizes);
    return new Value(
        other,
        otherSizes,
        store,
        offset + Objects.checkFromIndexSize(first, length, count),
        length);
  }

  /** Returns the same numbers and sizes under another type of that rank. */
  public Value as(Type other) {
    return other.equals(type) ? this : new Value(other, sizes, store, offset, count);
  }

  /** Returns a value of this shape, with reals in place of ints, and a function applied to each. */
  public Value map(UnaryOperator<Node> function) {
    return of(type.promoted(), sizes, at -> function.apply(get(at)));
  }

  /** Returns a value that shares nothing with this one. */
  public Value copy() {
    return new Value(type, sizes, elements(), 0, count);
  }

  public boolean isConstant() {
    return Arrays.stream(store, offset, offset + count).allMatch(Node::isConstant);
  }

  /** Changes a number. Only an assignment to a variable may. */
  public void set(int index, Node node) {
    store[offset + Objects.checkIndex(index, count)] = node;
  }

  /** Returns the type and sizes as a message shows them. */
  public String shape() {
    return type + (sizes.length == 0 ? "" : " of size " + Arrays.toString(sizes));
  }
}
