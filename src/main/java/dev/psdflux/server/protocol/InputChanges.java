package dev.psdflux.server.protocol;

import dev.psdflux.api.Input;
import dev.psdflux.target.InputValues;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Queue;

/**
 * The changes of a family's inputs that wait for their answers. Its state belongs to the session's
 * thread.
 */
final class InputChanges {
  /** Past this many, the oldest is dropped: no sample would have followed it. */
  static final int MOST_WAITING = 32;

  private final List<Input> inputs;
  private final Queue<Change> waiting = new ArrayDeque<>(1);

  /** Values that have been checked, in the order of the inputs, and any index to go back to. */
  record Change(double[] values, OptionalLong start) {}

  InputChanges(List<Input> inputs) {
    this.inputs = inputs;
  }

  /** Takes a change, or fails with {@code bad-request}. */
  void add(ClientMessage.Given given) {
    double[] values = InputValues.ordered(inputs, given.values());
    if (inputs.isEmpty()) {
      throw MessageParser.wrong("the model has no inputs");
    }
    if (waiting.size() == MOST_WAITING) {
      waiting.remove();
    }
    waiting.add(new Change(values, given.start()));
  }

  boolean isEmpty() {
    return waiting.isEmpty();
  }

  Change remove() {
    return waiting.remove();
  }

  Map<String, Double> named(Change change) {
    return InputValues.named(inputs, change.values());
  }
}
