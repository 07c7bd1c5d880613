package dev.psdflux.stan.run;

import dev.psdflux.graph.Node;
import dev.psdflux.source.SourceException;
import dev.psdflux.stan.value.Value;
import java.util.function.BooleanSupplier;

/** Branches, loops and jumps. A jump ends the current path, and the paths join again later. */
public final class Control {
  private Control() {}

  public static void branch(Execution run, Node truth, Code.Action then, Code.Action otherwise) {
    if (truth.isConstant()) {
      (truth.is(0) ? otherwise : then).in(run);
      return;
    }
    Node outer = run.live;
    Node enterThen = run.graph.both(outer, truth);
    Node enterOtherwise = run.graph.both(outer, run.not(truth));
    Node leaveThen = follow(run, enterThen, then);
    Node leaveOtherwise = follow(run, enterOtherwise, otherwise);
    run.live =
        leaveThen.equals(enterThen) && leaveOtherwise.equals(enterOtherwise)
            ? outer
            : run.either(leaveThen, leaveOtherwise);
  }

  private static Node follow(Execution run, Node path, Code.Action action) {
    run.live = path;
    action.in(run);
    return run.live;
  }

  /** Runs a body for as long as some point is in the loop, and the next turn can be prepared. */
  public static void loop(Execution run, BooleanSupplier nextTurn, Code.Action body) {
    Node entered = run.live;
    Node outerBroken = run.broken;
    Node outerContinued = run.continued;
    int returns = run.returns;
    run.broken = Node.ZERO;
    while (!run.live.is(0) && nextTurn.getAsBoolean()) {
      run.allowance.spend(1);
      Node began = run.live;
      Node brokenBefore = run.broken;
      int returnsBefore = run.returns;
      run.continued = Node.ZERO;
      body.in(run);
      boolean allStay = run.broken.equals(brokenBefore) && run.returns == returnsBefore;
      run.live = allStay ? began : run.either(run.live, run.continued);
    }
    run.live = run.returns == returns ? entered : run.either(run.live, run.broken);
    run.broken = outerBroken;
    run.continued = outerContinued;
  }

  /** Runs a while loop. Its number of turns must be the same at every point. */
  public static void repeat(Execution run, Code condition, Code.Action body) {
    Node entered = run.live;
    loop(
        run,
        () -> {
          boolean goesOn = Math.abs(run.known(condition.node(run))) > 0;
          if (goesOn && !run.live.equals(entered)) {
            throw new Undecidable();
          }
          return goesOn;
        },
        body);
  }

  public static void leaveLoop(Execution run) {
    run.broken = run.either(run.broken, run.live);
    run.live = Node.ZERO;
  }

  public static void nextTurn(Execution run) {
    run.continued = run.either(run.continued, run.live);
    run.live = Node.ZERO;
  }

  public static void leaveFunction(Execution run, Value value) {
    Value earlier = run.result;
    run.allowance.spend(run.isCertain() ? 0 : value.count());
    run.allowance.hold(earlier == null ? value.count() : 0);
    // A copy, since other paths go on, and may change the variable that is returned here.
    run.result =
        earlier != null
            ? run.choose(run.live, value, earlier)
            : run.isCertain() ? value : value.copy();
    run.returns++;
    run.live = Node.ZERO;
  }

  /** Runs a statement, and places its faults. One that only some points meet is left to them. */
  public static void perform(Execution run, int offset, Code.Action action) {
    try {
      run.allowance.spend(1);
      long temporaries = run.allowance.temporaries();
      action.in(run);
      run.allowance.setTemporaries(temporaries);
    } catch (SourceException fault) {
      throw run.live.isConstant() ? Execution.placed(fault, offset) : new Undecidable(offset);
    } catch (Undecidable dynamic) {
      throw dynamic.offset() == SourceException.HERE ? new Undecidable(offset) : dynamic;
    }
  }
}
