package dev.psdflux.graph;

import dev.psdflux.graph.op.Op;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Finds the node with an operation and arguments, by open addressing and with no key objects. */
final class NodeSet {
  private @Nullable Node[] slots = new Node[64];
  // Beside the nodes, so that neither a miss nor growing has to visit them.
  private int[] hashes = new int[64];
  private int size;

  /** Returns the node, or makes it with this id. Its arguments must be in the set. */
  @SuppressWarnings("EnumOrdinal") // only a hash
  Node intern(int id, Op op, List<Node> arguments, double value) {
    long mixed = op.ordinal() + Double.doubleToLongBits(value);
    for (int j = 0; j < arguments.size(); j++) {
      mixed = (mixed ^ mixed >>> 29) * 0x9e3779b97f4a7c15L + arguments.get(j).id;
    }
    int hash = (int) (((mixed ^ (mixed >>> 32)) * 0x9e3779b97f4a7c15L) >>> 32);
    int at = hash & (slots.length - 1);
    for (; slots[at] != null; at = (at + 1) & (slots.length - 1)) {
      Node known = hashes[at] == hash ? slots[at] : null;
      if (known != null && matches(known, op, arguments, value)) {
        return known;
      }
    }
    Node made = new Node(id, op, arguments, value);
    slots[at] = made;
    hashes[at] = hash;
    if (++size > slots.length / 4 * 3) {
      grow();
    }
    return made;
  }

  private static boolean matches(Node node, Op op, List<Node> arguments, double value) {
    boolean same = node.op == op && Double.compare(node.value, value) == 0;
    for (int j = 0; same && j < arguments.size(); j++) {
      same = j < node.arity() && node.argument(j).equals(arguments.get(j));
    }
    return same;
  }

  private void grow() {
    @Nullable Node[] oldSlots = slots;
    int[] oldHashes = hashes;
    slots = new Node[2 * oldSlots.length];
    hashes = new int[slots.length];
    for (int from = 0; from < oldSlots.length; from++) {
      if (oldSlots[from] != null) {
        int at = oldHashes[from] & (slots.length - 1);
        while (slots[at] != null) {
          at = (at + 1) & (slots.length - 1);
        }
        slots[at] = oldSlots[from];
        hashes[at] = oldHashes[from];
      }
    }
  }
}
