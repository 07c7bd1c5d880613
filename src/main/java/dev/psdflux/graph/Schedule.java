package dev.psdflux.graph;

import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;

/**
 * Orders the work for several results. What the later ones add runs as soon as the first has made
 * its arguments, so a gradient over many rows needs no more registers than the value does.
 */
final class Schedule {
  // A value with more readers than this stays alive anyway, so reading it is not urgent.
  private static final int FEW_USES = 16;

  private Schedule() {}

  static Order of(List<Node> roots, Supplier<Order> newOrder) {
    Order plain = newOrder.get();
    roots.stream().limit(1).forEach(plain::add);
    int primal = plain.size();
    roots.forEach(plain::add);
    if (primal == 0 || plain.size() == primal) {
      return plain;
    }
    int[] times = earliestTimes(plain, primal);
    int[] firstAt = new int[primal];
    int[] following = new int[plain.size()];
    Arrays.fill(firstAt, -1);
    for (int at = plain.size() - 1; at >= primal; at--) {
      if (times[at] >= 0) {
        following[at] = firstAt[times[at]];
        firstAt[times[at]] = at;
      }
    }
    Order eager = newOrder.get();
    for (int at = 0; at < primal; at++) {
      eager.add(plain.get(at));
      for (int later = firstAt[at]; later >= 0; later = following[later]) {
        eager.add(plain.get(later));
      }
    }
    roots.forEach(eager::add);
    return eager;
  }

  /** Returns how often each node is read. */
  static int[] uses(Order order) {
    int[] uses = new int[order.size()];
    for (int at = 0; at < uses.length; at++) {
      Node node = order.get(at);
      for (int j = order.arity(node) - 1; j >= 0; j--) {
        int from = order.position(order.argument(node, j));
        if (from >= 0) {
          uses[from]++;
        }
      }
    }
    return uses;
  }

  /**
   * Returns the position of the first result's step after which each node can run. It is
   * complemented for a node that frees nothing, which waits until it is needed.
   */
  private static int[] earliestTimes(Order order, int primal) {
    int[] uses = uses(order);
    int[] times = new int[order.size()];
    for (int at = 0; at < times.length; at++) {
      Node node = order.get(at);
      int time = at < primal ? at : 0;
      boolean urgent = at < primal && order.arity(node) > 0;
      for (int j = at < primal ? -1 : order.arity(node) - 1; j >= 0; j--) {
        int from = order.position(order.argument(node, j));
        if (from >= 0) {
          time = Math.max(time, times[from] < 0 ? ~times[from] : times[from]);
          urgent |= times[from] >= 0 && uses[from] <= FEW_USES;
        }
      }
      times[at] = urgent ? time : ~time;
    }
    return times;
  }
}
