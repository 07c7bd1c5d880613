package dev.psdflux.graph;

import dev.psdflux.graph.op.Op;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.DoubleStream;

/**
 * An immutable list of steps that computes nodes from their inputs, in few registers. An operand is
 * a slot, or the complement of a constant's index.
 */
final class Program {
  /** The numbers in a step: its operation, three operands, and a slot that is none of them. */
  static final int STEP = 5;

  /** The nodes that the caller supplies. They fill the first slots, and registers follow. */
  final List<Node> inputs = new ArrayList<>();

  /** The kernels, one for each step that is a call, in order. */
  final List<Invocation> invocations = new ArrayList<>();

  final int[] code;
  final double[] constants;
  final int slots;
  final int[] results;

  record Invocation(Kernel kernel, int[] from, int[] to) {}

  Program(List<Node> roots, Predicate<Node> isInput, Table table) {
    Map<Node, RowSum> sums = new HashMap<>();
    Order order =
        Schedule.of(
            roots,
            () ->
                new Order(
                    isInput,
                    sum ->
                        sums.computeIfAbsent(sum, key -> new RowSum(key.arguments(), table))
                            .pointInputs()));
    Writer writer = new Writer(order, roots, isInput, sums);
    results = roots.stream().mapToInt(writer::read).toArray();
    code = Arrays.copyOf(writer.steps, writer.length);
    constants = writer.pool.build().toArray();
    slots = writer.slotCount;
  }

  int size() {
    return code.length / STEP;
  }

  /** Writes the steps. It hands out slots, and takes each back after its last reading. */
  private final class Writer {
    private final Order order;
    private final int[] uses;
    private final int[] slotOf;
    private final boolean[] fused;
    private final DoubleStream.Builder pool = DoubleStream.builder();
    private final int[] steps;
    private int[] free = new int[16];
    private int freeCount;
    private int poolSize;
    private int length;
    private int slotCount;

    Writer(Order order, List<Node> roots, Predicate<Node> isInput, Map<Node, RowSum> sums) {
      this.order = order;
      uses = Schedule.uses(order);
      slotOf = new int[uses.length];
      fused = new boolean[uses.length];
      roots.stream().mapToInt(order::position).filter(at -> at >= 0).forEach(at -> uses[at]++);
      int count = 0;
      for (int at = 0; at < uses.length; at++) {
        Node node = order.get(at);
        if (isInput.test(node)) {
          inputs.add(node);
          slotOf[at] = slotCount++;
        } else if (!fuse(node, isInput)) {
          count++;
        }
      }
      steps = new int[STEP * count];
      for (int at = 0; at < uses.length; at++) {
        Node node = order.get(at);
        RowSum sum = node.op == Op.SUM ? sums.get(node) : null;
        if (isInput.test(node) || fused[at] || node.op == Op.RESULT) {
          continue;
        }
        if (sum != null) {
          invoke(sum, sum.pointInputs(), new Node[] {node});
        } else if (node instanceof Node.Call call) {
          invoke(call.kernel, call.inputs, call.results);
        } else {
          write(at, node);
        }
      }
    }

    /** Lets an addition absorb a product that nothing else uses, which saves a pass. */
    private boolean fuse(Node node, Predicate<Node> isInput) {
      for (int side = 1; side >= 0 && node.op == Op.ADD; side--) {
        Node product = node.argument(side);
        if (product.op == Op.MULTIPLY
            && !isInput.test(product)
            && uses[order.position(product)] == 1) {
          fused[order.position(product)] = true;
          return true;
        }
      }
      return false;
    }

    private void write(int at, Node node) {
      slotOf[at] = claim();
      for (int side = 0; side < 2 && node.op == Op.ADD; side++) {
        Node product = node.argument(side);
        if (!product.isConstant() && fused[order.position(product)]) {
          int a = read(product.argument(0));
          int b = read(product.argument(1));
          step(Op.MULTIPLY_ADD, a, b, read(node.argument(1 - side)), slotOf[at]);
          return;
        }
      }
      int a = read(node.argument(0));
      int b = node.arity() > 1 ? read(node.argument(1)) : a;
      step(node.op, a, b, node.arity() > 2 ? read(node.argument(2)) : b, slotOf[at]);
    }

    private void invoke(Kernel kernel, List<Node> arguments, Node[] outputs) {
      int[] to = new int[outputs.length];
      Arrays.setAll(to, j -> claim());
      invocations.add(
          new Invocation(kernel, arguments.stream().mapToInt(this::read).toArray(), to));
      step(Op.CALL, 0, 0, 0, 0);
      for (int j = 0; j < to.length; j++) {
        int at = order.position(outputs[j]);
        if (at < 0) {
          release(to[j]);
        } else {
          slotOf[at] = to[j];
        }
      }
    }

    @SuppressWarnings("EnumOrdinal") // steps are never stored
    private void step(Op op, int a, int b, int c, int to) {
      steps[length++] = op.ordinal();
      steps[length++] = a;
      steps[length++] = b;
      steps[length++] = c;
      steps[length++] = to;
    }

    private int read(Node node) {
      if (node.isConstant()) {
        pool.add(node.value);
        return ~poolSize++;
      }
      int at = order.position(node);
      if (--uses[at] == 0 && slotOf[at] >= inputs.size()) {
        release(slotOf[at]);
      }
      return slotOf[at];
    }

    private int claim() {
      return freeCount == 0 ? slotCount++ : free[--freeCount];
    }

    private void release(int slot) {
      if (freeCount == free.length) {
        free = Arrays.copyOf(free, 2 * freeCount);
      }
      free[freeCount++] = slot;
    }
  }
}
