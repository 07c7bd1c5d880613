package dev.psdflux.stan.run;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.op.Op;
import dev.psdflux.source.SourceException;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * One pair of brackets after a value, for reading or for assignment.
 *
 * @param name the value, as a message calls it
 */
public record Indexing(int offset, String name, List<Subscript> subscripts) {
  // An index that differs between points tries each value that it can have, up to this many.
  private static final int MOST_CANDIDATES = 64;

  /** An int or an array of them in {@code index}, or else a range. */
  public record Subscript(@Nullable Code index, @Nullable Code low, @Nullable Code high) {
    public boolean isSingle() {
      return index != null && index.type().isScalar();
    }
  }

  public Value read(Execution run, Value value, Type type) {
    run.allowance.spend(1);
    if (subscripts.size() == 1 && subscripts.get(0).isSingle()) {
      Node index = Objects.requireNonNull(subscripts.get(0).index).node(run);
      if (index.isConstant() && index.constant() >= 1 && index.constant() <= value.size(0)) {
        return value.element((int) index.constant() - 1);
      }
      return gather(run, value, type, List.of(Value.scalar(Type.INT, index)));
    }
    return gather(run, value, type, evaluate(run));
  }

  /** Assigns to the part of a variable that a chain of brackets picks. */
  public static void write(
      Execution run, Variable variable, List<Indexing> chain, Value value, String name) {
    // The value and the indices may be parts of the variable itself.
    List<List<Value>> indices = new ArrayList<>(chain.size());
    for (Indexing link : chain) {
      List<Value> own = link.evaluate(run);
      own.replaceAll(Value::copy);
      indices.add(own);
    }
    Value fresh = value.count() > 1 ? value.copy() : value;
    Node guard = run.live.equals(variable.declaredWhen()) ? Node.ONE : run.live;
    descend(
        run,
        Selection.all(variable.value()),
        chain,
        indices,
        guard,
        (part, truth) -> {
          if (!Arrays.equals(part.sizes(), fresh.sizes())) {
            throw new SourceException(
                SourceException.HERE,
                "cannot assign a "
                    + fresh.shape()
                    + " to "
                    + (chain.isEmpty() ? "" : "a part of ")
                    + name
                    + " of size "
                    + Arrays.toString(part.sizes()));
          }
          run.allowance.spend(fresh.count());
          for (int at = 0; at < fresh.count(); at++) {
            int place = part.place(at);
            variable
                .value()
                .set(place, run.graph.choose(truth, fresh.get(at), variable.value().get(place)));
          }
        });
  }

  private static void descend(
      Execution run,
      Selection from,
      List<Indexing> chain,
      List<List<Value>> indices,
      Node truth,
      BiConsumer<Selection, Node> visit) {
    if (chain.isEmpty()) {
      visit.accept(from, truth);
      return;
    }
    chain
        .get(0)
        .expand(
            run,
            from,
            indices.get(0),
            new ArrayList<>(),
            truth,
            (part, both) ->
                descend(
                    run,
                    part,
                    chain.subList(1, chain.size()),
                    indices.subList(1, chain.size()),
                    both,
                    visit));
  }

  private Value gather(Execution run, Value value, Type type, List<Value> indices) {
    List<Value> found = new ArrayList<>(1);
    expand(
        run,
        Selection.all(value),
        indices,
        new ArrayList<>(),
        Node.ONE,
        (part, truth) -> {
          Value picked =
              part.places() == null
                  ? value.view(type, part.sizes(), part.first())
                  : Value.of(type, part.sizes(), at -> value.get(part.place(at)));
          found.add(found.isEmpty() ? picked : run.choose(truth, picked, found.remove(0)));
        });
    return found.get(0);
  }

  /** Returns one value for an index, and the two ends of a range, with an open end as NaN. */
  private List<Value> evaluate(Execution run) {
    List<Value> values = new ArrayList<>(subscripts.size());
    for (Subscript subscript : subscripts) {
      values.add(
          subscript.index != null
              ? subscript.index.in(run)
              : Value.vector(
                  subscript.low == null ? Node.ONE : subscript.low.node(run),
                  subscript.high == null ? Node.of(Double.NaN) : subscript.high.node(run)));
    }
    return values;
  }

  /** Visits each selection that the indices can make, with the condition under which they do. */
  private void expand(
      Execution run,
      Selection from,
      List<Value> indices,
      List<Selection.Pick> picks,
      Node truth,
      BiConsumer<Selection, Node> visit) {
    int at = picks.size();
    if (at == indices.size()) {
      visit.accept(select(from, picks), truth);
      return;
    }
    Value index = indices.get(at);
    int size = from.sizes()[at];
    boolean varies =
        index.type().isScalar()
            && !run.decided(index.node()).isConstant()
            && size > 0
            && size <= MOST_CANDIDATES;
    if (varies) {
      Graph graph = run.graph;
      run.require(
          graph.both(
              graph.apply(Op.AT_MOST, Node.ONE, index.node()),
              graph.apply(Op.AT_MOST, index.node(), Node.of(size))),
          offset,
          () -> "an index is out of range for " + name);
    }
    for (int candidate = 1; candidate <= (varies ? size : 1); candidate++) {
      run.allowance.spend(1);
      picks.add(varies ? Selection.Pick.of(candidate) : pick(run, index));
      expand(
          run,
          from,
          indices,
          picks,
          varies
              ? run.graph.both(truth, run.graph.apply(Op.EQUAL, index.node(), Node.of(candidate)))
              : truth,
          visit);
      picks.remove(at);
    }
  }

  private static Selection.Pick pick(Execution run, Value index) {
    if (index.type().isScalar()) {
      return Selection.Pick.of((int) run.known(index.node()));
    }
    if (index.type().equals(Type.VECTOR)) {
      double high = run.known(index.get(1));
      return new Selection.Pick(
          null, (int) run.known(index.get(0)), (int) high, Double.isNaN(high), false);
    }
    run.allowance.spend(index.count());
    return new Selection.Pick(
        IntStream.range(0, index.count()).map(at -> (int) run.known(index.get(at))).toArray(),
        0,
        0,
        false,
        false);
  }

  private Selection select(Selection from, List<Selection.Pick> picks) {
    try {
      return from.select(picks, name);
    } catch (SourceException fault) {
      throw Execution.placed(fault, offset);
    }
  }
}
