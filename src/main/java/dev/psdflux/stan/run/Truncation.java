package dev.psdflux.stan.run;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.op.Op;
import dev.psdflux.stan.value.Value;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The bounds after a distribution statement.
 *
 * @param vectorised whether a sequence among the parameters holds a number for each outcome
 * @param logCdf the distribution's log cdf, given the value and then its parameters; and so on
 * @param logMass present for a distribution of ints, whose lower bound is itself possible
 */
public record Truncation(
    int offset,
    boolean vectorised,
    @Nullable Code low,
    @Nullable Code high,
    @Nullable Form logCdf,
    @Nullable Form logCcdf,
    @Nullable Form logMass) {
  /** A function that has been chosen for the types of its arguments. */
  public interface Form {
    Value call(Execution run, List<Value> arguments);
  }

  /** Adds the terms that renormalise each outcome, and gives no density outside the bounds. */
  public void apply(Execution run, List<Value> arguments) {
    Graph graph = run.graph;
    Value from = low == null ? null : low.in(run);
    Value to = high == null ? null : high.in(run);
    Value outcome = arguments.get(0);
    for (Node node : outcome.elements()) {
      Node inside =
          graph.both(
              from == null ? Node.ONE : graph.apply(Op.AT_MOST, from.node(), node),
              to == null ? Node.ONE : graph.apply(Op.AT_MOST, node, to.node()));
      run.require(
          inside,
          offset,
          () ->
              "the value " + Declaration.shown(node) + " is outside the bounds of its truncation");
    }
    List<Value> parameters = arguments.subList(1, arguments.size());
    int varying =
        parameters.stream().filter(this::isSequence).mapToInt(Value::count).findFirst().orElse(-1);
    // The cdf of a user's function of sequences has already summed over the outcomes.
    int repeats =
        parameters.stream().allMatch(value -> value.type().isScalar()) ? outcome.count() : 1;
    for (int at = 0; repeats > 0 && at < (varying < 0 ? 1 : varying); at++) {
      int index = at;
      List<Value> own =
          parameters.stream()
              .map(value -> isSequence(value) ? value.element(index) : value)
              .toList();
      run.addTerm(graph.times(-repeats, logProbability(run, from, to, own)), offset);
    }
  }

  private boolean isSequence(Value value) {
    return vectorised && value.type().rank() == 1;
  }

  private Node logProbability(
      Execution run, @Nullable Value from, @Nullable Value to, List<Value> parameters) {
    Graph graph = run.graph;
    if (from == null) {
      return at(run, logCdf, Objects.requireNonNull(to), parameters);
    }
    Node above;
    if (to == null) {
      above = at(run, logCcdf, from, parameters);
    } else {
      Node belowFrom = at(run, logCdf, from, parameters);
      above = logDifference(graph, at(run, logCdf, to, parameters), belowFrom);
      if (logCcdf != null) {
        // Far in the upper tail the cdfs are both 1, and only their complements differ.
        Node byComplements =
            logDifference(
                graph, at(run, logCcdf, from, parameters), at(run, logCcdf, to, parameters));
        above = graph.choose(graph.apply(Op.LESS, Node.of(-0.5), belowFrom), byComplements, above);
      }
    }
    return logMass == null
        ? above
        : graph.apply(Op.LOG_ADD_EXP, above, at(run, logMass, from, parameters));
  }

  private static Node logDifference(Graph graph, Node larger, Node smaller) {
    Node gap = graph.minus(smaller, graph.apply(Op.MAX, larger, Node.of(-Double.MAX_VALUE)));
    return graph.plus(larger, graph.log(graph.negate(graph.apply(Op.EXPM1, gap))));
  }

  private static Node at(Execution run, @Nullable Form form, Value bound, List<Value> parameters) {
    return Objects.requireNonNull(form)
        .call(run, Stream.concat(Stream.of(bound), parameters.stream()).toList())
        .node();
  }
}
