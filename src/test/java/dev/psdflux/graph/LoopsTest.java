package dev.psdflux.graph;

import static org.assertj.core.api.Assertions.assertThat;

import dev.psdflux.graph.op.Loops;
import dev.psdflux.graph.op.Op;
import dev.psdflux.graph.op.Operand;
import dev.psdflux.graph.op.Scalars;
import java.util.EnumSet;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class LoopsTest {
  private static final double[] AWKWARD = {
    0, -0.0, 1, -1, 0.3, -2.5, 1e-18, 1e300, Double.NaN, 1 / 0.0, -1 / 0.0
  };
  private static final int COUNT = 64;

  @Property(tries = 40, seed = "1")
  void everyLoopGivesTheBitsOfItsScalarOperation(@ForAll long seed, @ForAll boolean few) {
    int count = few ? 10 : COUNT;
    Random random = new Random(seed);
    for (Op op : EnumSet.range(Op.ADD, Op.values()[Op.values().length - 1])) {
      for (int varying = 0; varying < 8; varying++) {
        Operand a = operand(random, (varying & 1) != 0);
        Operand b = operand(random, (varying & 2) != 0);
        Operand c = operand(random, (varying & 4) != 0);
        double[] expected = new double[COUNT + 1];
        double[] out = new double[COUNT + 1];
        for (int i = 0; i < count; i++) {
          expected[i] = Scalars.apply(op, a.at(i), b.at(i), c.at(i));
        }
        Loops.apply(op, a, b, c, out, count);
        assertThat(out).as("%s, operands %d varying", op, varying).isEqualTo(expected);
      }
    }
  }

  private static Operand operand(Random random, boolean varies) {
    double[] lanes =
        random.ints(COUNT + 1, 0, AWKWARD.length).mapToDouble(i -> AWKWARD[i]).toArray();
    Operand operand = new Operand();
    if (varies) {
      operand.set(lanes);
    } else {
      operand.set(lanes[0]);
    }
    return operand;
  }
}
