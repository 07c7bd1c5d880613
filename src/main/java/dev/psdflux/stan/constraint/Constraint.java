package dev.psdflux.stan.constraint;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.stan.value.Value;

/**
 * A constrained vector or matrix of given sizes, such as a simplex, with a one-to-one map onto it
 * from a box of free coordinates. It is immutable.
 */
public interface Constraint {
  /**
   * The image of some free coordinates.
   *
   * @param logJacobian with every constant, against the measure on which Stan's distributions of
   *     this type are normalised, so that the integral of a program is its evidence
   */
  record Image(Value value, Node logJacobian) {}

  /** Returns the sizes of the vector or matrix. */
  int[] sizes();

  int freeCount();

  /** Returns a free coordinate's lower bound, which may be infinite. */
  double low(int coordinate);

  double high(int coordinate);

  Image constrain(Graph graph, Node[] free);

  /** Returns the free coordinates of a value that {@link #holds}, given row by row. */
  double[] unconstrain(double[] value);

  /** Returns 1 where a value meets the constraint, within Stan's tolerance; else 0 or NaN. */
  Node holds(Graph graph, Value value);

  /** Returns what must hold, to follow a name: "must be positive and sum to 1". */
  String rule();
}
