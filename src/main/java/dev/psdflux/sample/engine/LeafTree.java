package dev.psdflux.sample.engine;

import dev.psdflux.api.Box;
import dev.psdflux.numeric.Checkpoint;
import dev.psdflux.numeric.Elementary;
import java.util.Arrays;
import java.util.List;
import java.util.PriorityQueue;

/**
 * The leaves of a dyadic tree over a model's support, grown by always halving the leaf whose bounds
 * leave the most mass in doubt. It needs no integral per node, so cancellation does not harm it.
 */
final class LeafTree {
  /**
   * A leaf and its share of the support's volume.
   *
   * @param slack the mass between the leaf's floor and its ceiling
   */
  record Node(Leaf leaf, double volume, double slack) implements Comparable<Node> {
    static Node of(Leaf leaf, double volume) {
      double gap = leaf.ceiling() * leaf.ceiling() - leaf.floor() * leaf.floor();
      return new Node(leaf, volume, gap * volume);
    }

    double floorMass() {
      return leaf.floor() * leaf.floor() * volume;
    }

    @Override
    public int compareTo(Node other) {
      return Double.compare(other.slack, slack);
    }
  }

  private final UnitModel model;
  private final LeafBounds bounds;
  private final PriorityQueue<Node> nodes = new PriorityQueue<>();
  private final double mass;
  private List<Node> cheapest = List.of();
  private double cost = Double.POSITIVE_INFINITY;
  private double slackShare;

  /** Creates the tree of one leaf. */
  LeafTree(UnitModel model) {
    this.model = model;
    bounds = new LeafBounds(model);
    Box support = model.support();
    double[] center = new double[model.dimension];
    double[] half = new double[model.dimension];
    double logVolume = 0;
    for (int axis = 0; axis < model.dimension; axis++) {
      half[axis] = (support.high(axis) - support.low(axis)) / 2;
      center[axis] = support.low(axis) + half[axis];
      logVolume += Elementary.log(2 * half[axis]);
    }
    mass = Elementary.exp(model.logMass - logVolume);
    nodes.add(Node.of(bounds.of(center, half), 1));
    measure();
  }

  /** Returns the least nanoseconds that a sample from any tree takes. */
  static double leastCost(UnitModel model) {
    return 2 + 1.5 * model.dimension;
  }

  /** Returns about how many nanoseconds a sample from these leaves takes. */
  double cost() {
    return cost;
  }

  /** Returns the leaves as they were when samples were cheapest. */
  List<Node> nodes() {
    return cheapest;
  }

  /**
   * Splits leaves while that makes samples cheaper, and while the stage justifies the work.
   *
   * @param share this model's share of the work that the stage allows
   * @param rivalCost the nanoseconds that a sample takes without a tree
   */
  void grow(Stage stage, double share, int mostLeaves, double rivalCost) {
    double splitCost = 2 * LeafBounds.cost(model);
    while (true) {
      double affordable = share * stage.buildBudget(Math.min(cost, rivalCost)) / splitCost;
      int target = (int) Math.min(Math.min(mostLeaves, affordable), 2.0 * nodes.size());
      if (target <= nodes.size() + nodes.size() / 8) {
        return;
      }
      double before = cost;
      splitUntil(target);
      if (slackShare < 0.25 && cost > 0.97 * before) {
        return;
      }
    }
  }

  /** Splits until there are this many leaves. */
  void splitUntil(int leaves) {
    while (nodes.size() < leaves) {
      Checkpoint.pass();
      Node node = nodes.remove();
      double[] half = node.leaf().half().clone();
      int longest = 0;
      for (int axis = 1; axis < half.length; axis++) {
        longest = half[axis] > half[longest] ? axis : longest;
      }
      half[longest] /= 2;
      for (int side = -1; side <= 1; side += 2) {
        double[] center = Arrays.copyOf(node.leaf().center(), half.length);
        center[longest] += side * half[longest];
        nodes.add(Node.of(bounds.of(center, half), node.volume() / 2));
      }
    }
    measure();
  }

  // Sums afresh: running totals would keep the rounding error of the first, huge, ceilings.
  private void measure() {
    double floors = 0;
    double slack = 0;
    double undecided = 0;
    for (Node node : nodes) {
      Leaf leaf = node.leaf();
      double band = 4 * leaf.remainder() * Math.max(leaf.value(), leaf.remainder());
      floors += node.floorMass();
      slack += node.slack();
      undecided += Math.min(node.slack(), band * node.volume());
    }
    double megabytes = nodes.size() * (32 + 16.0 * model.dimension) / (1 << 20);
    // Tables that outgrow the processor's cache slow every proposal.
    double proposal = leastCost(model) + Math.min(3 * megabytes, 20);
    double squeeze = 25 + 3 * model.dimension;
    double evaluation = 3 * Scratch.evaluationCost(model);
    double total = ((floors + slack) * proposal + slack * squeeze + undecided * evaluation) / mass;
    slackShare = slack / mass;
    if (total > 0 && total < cost) {
      cost = total;
      cheapest = List.copyOf(nodes);
    }
  }
}
