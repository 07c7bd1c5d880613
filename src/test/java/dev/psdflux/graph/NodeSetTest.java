package dev.psdflux.graph;

import static org.assertj.core.api.Assertions.assertThat;

import dev.psdflux.graph.op.Op;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class NodeSetTest {
  @Property(tries = 10, seed = "1")
  void sharesJustWhatAMapWouldAsItGrows(@ForAll long seed) {
    Random random = new Random(seed);
    NodeSet set = new NodeSet();
    List<Node> leaves = new ArrayList<>();
    for (int axis = 0; axis < 30; axis++) {
      leaves.add(set.intern(axis, Op.VARIABLE, List.of(), axis));
    }
    Map<List<Object>, Integer> ids = new HashMap<>();
    for (int id = leaves.size(); id < 3000; id++) {
      Op op = random.nextBoolean() ? Op.ADD : Op.SUBTRACT;
      List<Node> arguments = List.of(Graphs.pick(leaves, random), Graphs.pick(leaves, random));
      ids.putIfAbsent(List.of(op, arguments), id);
      assertThat(set.intern(id, op, arguments, 0).id).isEqualTo(ids.get(List.of(op, arguments)));
    }
  }

  @Test
  void keepsTheZerosApartAndSharesNaN() {
    NodeSet set = new NodeSet();
    double[] constants = {0.0, -0.0, Double.NaN, Double.longBitsToDouble(-1), 0.0};
    int[] ids = new int[constants.length];
    for (int id = 0; id < ids.length; id++) {
      ids[id] = set.intern(id, Op.CONSTANT, List.of(), constants[id]).id;
    }
    assertThat(ids).containsExactly(0, 1, 2, 2, 0);
  }
}
