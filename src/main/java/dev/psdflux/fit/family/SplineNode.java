package dev.psdflux.fit.family;

import dev.psdflux.family.Spline;
import dev.psdflux.numeric.Points;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A box in a spline's tree while it grows: a leaf, or two halves. */
final class SplineNode {
  final double[] low;
  final double[] width;
  final double volume;

  /** The error per volume at further points, if the leaf meets the edge of a constraint. */
  double edgeError;

  private int axis = Spline.LEAF;
  private List<SplineNode> halves = List.of();
  private @Nullable CubicPatch patch;

  private SplineNode(double[] low, double[] width) {
    this.low = low;
    this.width = width;
    volume = Arrays.stream(width).reduce(1, (a, b) -> a * b);
  }

  /** Returns the cube that reaches this far from 0. */
  static SplineNode root(int dimension, double reach) {
    double[] low = new double[dimension];
    Arrays.fill(low, -reach);
    return new SplineNode(low, Points.scaled(-2, low));
  }

  /** Cuts a leaf in two, and returns the halves, which have no patches yet. */
  List<SplineNode> split(int along) {
    double[] half = width.clone();
    half[along] /= 2;
    double[] middle = low.clone();
    middle[along] += half[along];
    axis = along;
    patch = null;
    halves = List.of(new SplineNode(low, half), new SplineNode(middle, half));
    return halves;
  }

  /** Returns the axis of the split, or {@link Spline#LEAF}. */
  int axis() {
    return axis;
  }

  boolean isLeaf() {
    return halves.isEmpty();
  }

  CubicPatch patch() {
    return Objects.requireNonNull(patch);
  }

  void setPatch(CubicPatch fitted) {
    patch = fitted;
  }

  double mass() {
    return volume * patch().mass;
  }

  double error() {
    return volume * Math.max(patch().error, edgeError);
  }

  double[] latticePoint(int index) {
    double[] point = new double[low.length];
    Arrays.setAll(point, k -> low[k] + width[k] * CubicPatch.place(index, k));
    return point;
  }

  /** Returns the leaf's polynomial at a point inside it. */
  double valueAt(double[] point) {
    double[] unit = new double[low.length];
    Arrays.setAll(unit, k -> Math.max(0, Math.min(1, (point[k] - low[k]) / width[k])));
    return patch().at(unit);
  }

  /** Returns the leaf nearest to a point. */
  SplineNode leafAt(double[] point) {
    SplineNode node = this;
    while (!node.isLeaf()) {
      SplineNode upper = node.halves.get(1);
      node = point[node.axis] < upper.low[node.axis] ? node.halves.get(0) : upper;
    }
    return node;
  }

  /** Returns all the nodes, each before its halves. */
  List<SplineNode> preorder() {
    List<SplineNode> nodes = new ArrayList<>();
    Deque<SplineNode> waiting = new ArrayDeque<>(List.of(this));
    while (!waiting.isEmpty()) {
      SplineNode node = waiting.pop();
      nodes.add(node);
      for (int half = node.halves.size() - 1; half >= 0; half--) {
        waiting.push(node.halves.get(half));
      }
    }
    return nodes;
  }
}
