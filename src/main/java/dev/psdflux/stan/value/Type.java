package dev.psdflux.stan.value;

import java.util.Locale;

/**
 * A Stan type without its sizes.
 *
 * @param depth the number of array dimensions around the kind
 */
public record Type(Kind kind, int depth) {
  public static final Type INT = new Type(Kind.INT, 0);
  public static final Type REAL = new Type(Kind.REAL, 0);
  public static final Type VECTOR = new Type(Kind.VECTOR, 0);
  public static final Type ROW_VECTOR = new Type(Kind.ROW_VECTOR, 0);
  public static final Type MATRIX = new Type(Kind.MATRIX, 0);
  public static final Type FUNCTION = new Type(Kind.FUNCTION, 0);

  /** What an array holds. */
  public enum Kind {
    INT,
    REAL,
    VECTOR,
    ROW_VECTOR,
    MATRIX,
    /** The name of a user's function, as a solver's argument. */
    FUNCTION
  }

  /** Returns the number of sizes that a value has: those of the array, then those of the kind. */
  public int rank() {
    return depth
        + (kind == Kind.MATRIX ? 2 : kind == Kind.VECTOR || kind == Kind.ROW_VECTOR ? 1 : 0);
  }

  public boolean isScalar() {
    return depth == 0 && (kind == Kind.INT || kind == Kind.REAL);
  }

  /** Returns the type of an array of these. */
  public Type array() {
    return new Type(kind, depth + 1);
  }

  /** Returns the type after one index: an array's element, a matrix's row or a vector's number. */
  public Type element() {
    return depth > 0 ? new Type(kind, depth - 1) : kind == Kind.MATRIX ? ROW_VECTOR : REAL;
  }

  /** Returns the same shape with reals in place of ints. */
  public Type promoted() {
    return kind == Kind.INT ? new Type(Kind.REAL, depth) : this;
  }

  /** Returns whether a value of that type can stand where this one is wanted. */
  public boolean accepts(Type other) {
    return equals(other) || equals(other.promoted());
  }

  @Override
  public String toString() {
    String name = kind.name().toLowerCase(Locale.ROOT);
    return depth == 0 ? name : "array[" + ",".repeat(depth - 1) + "] " + name;
  }
}
