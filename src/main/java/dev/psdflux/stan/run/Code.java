package dev.psdflux.stan.run;

import dev.psdflux.graph.Node;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;

/** An expression that has been checked. */
public record Code(Type type, Evaluation evaluation) {
  public interface Evaluation {
    Value in(Execution run);
  }

  /** A statement that has been checked. */
  public interface Action {
    void in(Execution run);
  }

  public Value in(Execution run) {
    return evaluation.in(run);
  }

  public Node node(Execution run) {
    return evaluation.in(run).node();
  }

  /** Returns an int's value, which must be known. */
  public int integer(Execution run) {
    return (int) run.known(node(run));
  }
}
