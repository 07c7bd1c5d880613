package dev.psdflux.sample.engine;

import dev.psdflux.numeric.AliasTable;
import dev.psdflux.numeric.Checkpoint;
import dev.psdflux.numeric.IndexedRandom;
import java.util.List;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * Rejection under the ceilings of a tree's leaves. One table picks a leaf together with either the
 * part below its floor, which is accepted with no test, or the part above, which a linear squeeze
 * mostly decides. The few proposals left wait for one evaluation of the model on all of them.
 *
 * <p>Each row runs its own rejection loop, and a rejection starts again from the choice of a leaf,
 * so the rows are i.i.d. from f and no leaf's true mass is ever needed.
 */
final class LeafEnvelope implements Engine {
  private static final int FLOOR = 0;
  private static final int GAP = 1;
  private static final int VALUE = 2;
  private static final int REMAINDER = 3;
  private static final int SLOPES = 4;

  private final UnitModel model;
  private final int dimension;
  private final AliasTable table;
  // Apart from the squeezes, so that the common path touches little memory.
  private final double[] boxes;
  private final double[] squeezes;

  LeafEnvelope(UnitModel model, List<LeafTree.Node> nodes) {
    this.model = model;
    dimension = model.dimension;
    double[] weights = new double[2 * nodes.size()];
    boxes = new double[nodes.size() * 2 * dimension];
    squeezes = new double[nodes.size() * (SLOPES + dimension)];
    for (int index = 0; index < nodes.size(); index++) {
      LeafTree.Node node = nodes.get(index);
      Leaf leaf = node.leaf();
      weights[2 * index] = node.floorMass();
      weights[2 * index + 1] = node.slack();
      int at = index * (SLOPES + dimension);
      squeezes[at + FLOOR] = leaf.floor() * leaf.floor();
      squeezes[at + GAP] = leaf.ceiling() * leaf.ceiling() - squeezes[at + FLOOR];
      squeezes[at + VALUE] = leaf.value();
      squeezes[at + REMAINDER] = leaf.remainder();
      for (int axis = 0; axis < dimension; axis++) {
        boxes[2 * (index * dimension + axis)] = leaf.center()[axis];
        boxes[2 * (index * dimension + axis) + 1] = leaf.half()[axis];
        squeezes[at + SLOPES + axis] = leaf.slopes()[axis];
      }
    }
    table = new AliasTable(weights);
  }

  @Override
  public long bytes() {
    return table.bytes() + (long) Double.BYTES * (boxes.length + squeezes.length);
  }

  @Override
  public void draw(UniformRandomProvider random, double[][] axes, int count, Scratch scratch) {
    int fresh = 0;
    int rejected = 0;
    while (fresh < count || rejected > 0) {
      Checkpoint.pass();
      int waiting = 0;
      for (int i = 0; i < rejected; i++) {
        waiting += propose(random, axes, scratch.slots[i], scratch, waiting);
      }
      while (fresh < count && waiting < Scratch.CHUNK) {
        int end = Math.min(count, fresh + Scratch.CHUNK - waiting);
        waiting = proposeRows(random, axes, fresh, end, scratch, waiting);
        fresh = end;
      }
      rejected = settle(scratch, waiting);
    }
  }

  // Tight loops place every row as if it had picked a floor part; the few others are then redone.
  private int proposeRows(
      UniformRandomProvider random,
      double[][] axes,
      int first,
      int end,
      Scratch scratch,
      int alreadyWaiting) {
    int[] picks = scratch.picks;
    int count = end - first;
    for (int i = 0; i < count; i++) {
      picks[i] = table.pick(random.nextLong());
    }
    for (int axis = 0; axis < dimension; axis++) {
      place(random, picks, count, axis, axes[axis], first);
    }
    int[] rows = scratch.rows;
    int above = 0;
    for (int i = 0; i < count; i++) {
      int pick = picks[i];
      picks[above] = pick >> 1;
      rows[above] = first + i;
      above += pick & 1;
    }
    // Reading the squeezes in a loop of their own overlaps their cache misses too.
    double[] levels = scratch.values;
    for (int j = 0; j < above; j++) {
      levels[j] = level(random, picks[j]);
    }
    int waiting = alreadyWaiting;
    for (int j = 0; j < above; j++) {
      int verdict = tryAboveFloor(random, picks[j], levels[j], axes, rows[j], scratch, waiting);
      waiting += verdict >= 0 ? verdict : propose(random, axes, rows[j], scratch, waiting);
    }
    return waiting;
  }

  /** Returns a uniform number from -1 up to 1. */
  private static double offset(UniformRandomProvider random) {
    return 2 * IndexedRandom.oneToTwo(random.nextLong()) - 3;
  }

  private void place(
      UniformRandomProvider random, int[] picks, int count, int axis, double[] out, int first) {
    for (int i = 0; i < count; i++) {
      out[first + i] = offset(random);
    }
    // A loop this short has many of its cache misses in flight at once.
    for (int i = 0; i < count; i++) {
      int at = 2 * ((picks[i] >> 1) * dimension + axis);
      out[first + i] = boxes[at] + boxes[at + 1] * out[first + i];
    }
  }

  // Proposes for one row until a point is accepted (0) or has to wait for the model (1).
  private int propose(
      UniformRandomProvider random, double[][] axes, int row, Scratch scratch, int place) {
    while (true) {
      int pick = table.pick(random.nextLong());
      if ((pick & 1) == 0) {
        for (int axis = 0; axis < dimension; axis++) {
          int at = pick * dimension + 2 * axis;
          axes[axis][row] = boxes[at] + boxes[at + 1] * offset(random);
        }
        return 0;
      }
      int verdict =
          tryAboveFloor(random, pick >> 1, level(random, pick >> 1), axes, row, scratch, place);
      if (verdict >= 0) {
        return verdict;
      }
    }
  }

  /** Returns a uniform height between a leaf's floor and its ceiling. */
  private double level(UniformRandomProvider random, int leaf) {
    int at = leaf * (SLOPES + dimension);
    return squeezes[at + FLOOR] + squeezes[at + GAP] * random.nextDouble();
  }

  // Returns 0 to accept, -1 to reject, or 1 after queueing the point at this place of the scratch.
  private int tryAboveFloor(
      UniformRandomProvider random,
      int leaf,
      double level,
      double[][] axes,
      int row,
      Scratch scratch,
      int place) {
    int at = leaf * (SLOPES + dimension);
    double linear = squeezes[at + VALUE];
    for (int axis = 0; axis < dimension; axis++) {
      double offset = offset(random);
      int box = 2 * (leaf * dimension + axis);
      axes[axis][row] = boxes[box] + boxes[box + 1] * offset;
      linear += squeezes[at + SLOPES + axis] * offset;
    }
    double excess = Math.abs(linear) - Math.sqrt(level);
    if (Math.abs(excess) > squeezes[at + REMAINDER]) {
      return excess > 0 ? 0 : -1;
    }
    for (int axis = 0; axis < dimension; axis++) {
      scratch.points[axis][place] = axes[axis][row];
    }
    scratch.levels[place] = level;
    scratch.slots[place] = row;
    return 1;
  }

  // Leaves the rows whose proposals fail in the scratch's first slots, and returns their number.
  private int settle(Scratch scratch, int waiting) {
    scratch.evaluateFastest(model, waiting);
    int rejected = 0;
    for (int i = 0; i < waiting; i++) {
      scratch.slots[rejected] = scratch.slots[i];
      rejected += scratch.levels[i] < scratch.values[i] ? 0 : 1;
    }
    return rejected;
  }
}
