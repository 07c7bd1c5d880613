package dev.psdflux.family;

import dev.psdflux.numeric.AliasTable;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import org.apache.commons.rng.UniformRandomProvider;
import org.jspecify.annotations.Nullable;

/**
 * A density on [-1, 1]^d that is cubic along each axis in each leaf of a tree of halvings.
 *
 * <p>A leaf's polynomial is in the Bernstein basis, with no coefficient below 0. Each basis
 * function is the density of an order statistic of four uniforms (Devroye 1986, "Non-Uniform Random
 * Variate Generation", I.4.3), so a draw takes one alias lookup and no rejection.
 */
public final class Spline implements Shape {
  public static final int MAX_DIMENSION = 3;

  /** The coefficients along one axis of a leaf. */
  public static final int ORDER = 4;

  /** In a tree's listing, a leaf with coefficients. Other entries are the axes of splits. */
  public static final int LEAF = -1;

  /** In a tree's listing, a leaf with no mass. */
  public static final int EMPTY = -2;

  private static final int ORDER_BITS = 2;

  private final int dimension;
  private final int[] nodes;
  private final float[] masses;
  private final double keptShare;
  private final double[] middles;
  // For a split its upper child, whose lower one follows it; for a leaf its number.
  private final int[] links;
  // For each leaf and axis, the lower end and the width.
  private final double[] boxes;
  private final int leaves;
  private final double normaliser;
  // Built on first use. Threads may race to build it, since it is immutable.
  private @Nullable AliasTable chooser;

  /**
   * Creates the spline.
   *
   * @param nodes a whole tree in preorder, with lower halves first
   * @param masses those of the basis functions of each leaf in turn, with the first axis fastest
   */
  public Spline(int dimension, int[] nodes, float[] masses, double keptShare) {
    this.dimension = dimension;
    this.nodes = nodes.clone();
    this.masses = masses.clone();
    this.keptShare = keptShare;
    leaves = masses.length / coefficientsPerLeaf(dimension);
    middles = new double[nodes.length];
    links = new int[nodes.length];
    boxes = new double[2 * dimension * leaves];
    layOut();
    normaliser = coefficientsPerLeaf(dimension) / Arrays.stream(weights()).sum();
  }

  public static int coefficientsPerLeaf(int dimension) {
    return 1 << (ORDER_BITS * dimension);
  }

  public int[] nodes() {
    return nodes.clone();
  }

  public float[] masses() {
    return masses.clone();
  }

  @Override
  public double keptShare() {
    return keptShare;
  }

  @Override
  public int size() {
    return masses.length;
  }

  /** Returns the table that chooses a basis function by its mass. */
  public AliasTable chooser() {
    AliasTable table = chooser;
    if (table == null) {
      table = new AliasTable(weights());
      chooser = table;
    }
    return table;
  }

  /** Returns which order statistic a basis function is along an axis. */
  public static int rank(int chosen, int axis) {
    return (chosen >>> (ORDER_BITS * axis)) & (ORDER - 1);
  }

  /** Returns the leaf of a basis function. */
  public static int leaf(int chosen, int dimension) {
    return chosen >>> (ORDER_BITS * dimension);
  }

  public double low(int leaf, int axis) {
    return boxes[2 * (dimension * leaf + axis)];
  }

  public double width(int leaf, int axis) {
    return boxes[2 * (dimension * leaf + axis) + 1];
  }

  /** Writes a uniform draw from a leaf, with all leaves alike. That favours tails and details. */
  public void drawEvenly(UniformRandomProvider random, double[] point) {
    int box = 2 * dimension * random.nextInt(leaves);
    for (int axis = 0; axis < dimension; axis++, box += 2) {
      point[axis] = boxes[box] + boxes[box + 1] * random.nextDouble();
    }
  }

  /** Returns the density of either kind of draw, and spoils the point. */
  public double density(double[] point, boolean evenly) {
    int leaf = leafOf(point);
    if (leaf < 0) {
      return 0;
    }
    double volume = 1;
    for (int axis = 0, box = 2 * dimension * leaf; axis < dimension; axis++, box += 2) {
      point[axis] = Math.min(1, (point[axis] - boxes[box]) / boxes[box + 1]);
      volume *= boxes[box + 1];
    }
    if (evenly) {
      return 1 / (leaves * volume);
    }
    int first = leaf * coefficientsPerLeaf(dimension);
    double value =
        dimension == 1
            ? line(first, point)
            : dimension == 2 ? plane(first, point) : solid(first, point);
    return normaliser * value / volume;
  }

  /** Returns the cubic with these Bernstein coefficients at a point of [0, 1]. */
  public static double cubic(double first, double second, double third, double fourth, double t) {
    double s = 1 - t;
    return s * s * (first * s + 3 * second * t) + t * t * (3 * third * s + fourth * t);
  }

  private double line(int at, double[] t) {
    return cubic(masses[at], masses[at + 1], masses[at + 2], masses[at + 3], t[0]);
  }

  private double plane(int at, double[] t) {
    return cubic(
        line(at, t), line(at + ORDER, t), line(at + 2 * ORDER, t), line(at + 3 * ORDER, t), t[1]);
  }

  private double solid(int at, double[] t) {
    int step = ORDER * ORDER;
    return cubic(
        plane(at, t), plane(at + step, t), plane(at + 2 * step, t), plane(at + 3 * step, t), t[2]);
  }

  private int leafOf(double[] point) {
    for (int axis = 0; axis < dimension; axis++) {
      if (!(Math.abs(point[axis]) <= 1)) {
        return -1;
      }
    }
    int node = 0;
    while (nodes[node] >= 0) {
      node = point[nodes[node]] < middles[node] ? node + 1 : links[node];
    }
    return nodes[node] == LEAF ? links[node] : -1;
  }

  private double[] weights() {
    double[] weights = new double[masses.length];
    Arrays.setAll(weights, i -> masses[i]);
    return weights;
  }

  private void layOut() {
    record Half(int parent, double[] box) {}
    double[] box = new double[2 * dimension];
    Arrays.setAll(box, i -> i % 2 == 0 ? -1 : 2);
    Deque<Half> waiting = new ArrayDeque<>();
    for (int node = 0, leaf = 0; node < nodes.length; node++) {
      int axis = nodes[node];
      if (axis >= 0) {
        box[2 * axis + 1] /= 2;
        middles[node] = box[2 * axis] + box[2 * axis + 1];
        double[] upper = box.clone();
        upper[2 * axis] = middles[node];
        waiting.push(new Half(node, upper));
        continue;
      }
      if (axis == LEAF) {
        System.arraycopy(box, 0, boxes, leaf * box.length, box.length);
        links[node] = leaf++;
      }
      if (!waiting.isEmpty()) {
        Half next = waiting.pop();
        links[next.parent] = node + 1;
        box = next.box;
      }
    }
  }
}
