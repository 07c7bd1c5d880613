package dev.psdflux.stan.ode;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Kernel;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.op.Op;
import dev.psdflux.stan.builtin.Call;
import dev.psdflux.stan.builtin.Library;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.ArrayList;
import java.util.List;

/**
 * Stan's solvers of ordinary differential equations. A solver's name sets its default tolerances
 * and how it gives up; all share the two methods of {@link Integrator}.
 */
public final class OdeLibrary {
  private static final Type TIMES = Type.REAL.array();
  private static final Type PATH = Type.VECTOR.array();
  private static final String START =
      "(function ode, vector initial_state, real initial_time, array[] real times, ";
  private static final String OLDER_START =
      "(function ode, array[] real initial_state, real initial_time, array[] real times,"
          + " array[] real theta, array[] real x_r, array[] int x_i";

  private OdeLibrary() {}

  /** Also registers the algebraic solvers and the integrators of one variable. */
  public static void register(Library library) {
    for (String method : List.of("rk45", "ckrk", "adams", "bdf")) {
      boolean multistep = method.equals("adams") || method.equals("bdf");
      Controls defaults = multistep ? Controls.MULTISTEP : Controls.RUNGE_KUTTA;
      library.define(
          "array[] vector ode_" + method + START + "...)",
          SolverCalls.variadic(PATH, Type.VECTOR, Type.REAL, TIMES),
          call -> solve(call, defaults, SolverCalls.argumentsFrom(call, 4)));
      library.define(
          "array[] vector ode_"
              + method
              + "_tol"
              + START
              + "real rel_tol, real abs_tol, int max_num_steps, ...)",
          SolverCalls.variadic(PATH, Type.VECTOR, Type.REAL, TIMES, Type.REAL, Type.REAL, Type.INT),
          call -> solve(call, controls(call, 4, multistep), SolverCalls.argumentsFrom(call, 7)));
      if (!method.equals("ckrk")) {
        String older = "array[,] real integrate_ode_" + method + OLDER_START;
        library.define(
            older + ")", call -> solve(call, defaults, SolverCalls.packedArguments(call, 4)));
        library.define(
            older + ", real rel_tol, real abs_tol, real max_num_steps)",
            call ->
                solve(call, controls(call, 7, multistep), SolverCalls.packedArguments(call, 4)));
      }
    }
    library.alias("integrate_ode", "integrate_ode_rk45");
    AlgebraSolvers.register(library);
    Integrals.register(library);
  }

  private static Controls controls(Call call, int first, boolean multistep) {
    return new Controls(
        SolverCalls.control(call, first, "rel_tol", false),
        SolverCalls.control(call, first + 1, "abs_tol", false),
        SolverCalls.control(call, first + 2, "max_num_steps", false),
        multistep);
  }

  private static Value solve(Call call, Controls controls, List<Value> extras) {
    Value initial = call.argument(1);
    Value times = call.argument(3);
    if (initial.count() == 0 || times.count() == 0) {
      throw call.fault(
          (times.count() == 0 ? "the output times" : "the initial state") + " must not be empty");
    }
    int[] sizes = {times.count(), initial.count()};
    Value.countOf(sizes);
    check(call, extras);
    VectorField.Traced traced = VectorField.trace(call, initial, List::of, extras);
    List<Node> arguments = new ArrayList<>(List.of(initial.elements()));
    arguments.add(call.scalar(2));
    arguments.addAll(List.of(times.elements()));
    arguments.addAll(traced.parameters());
    Kernel solver = new OdeKernel(traced.field(), times.count(), controls);
    String rule =
        "the differential equation must have a finite solution within max_num_steps steps";
    return Value.of(call.result(), sizes, SolverCalls.solve(call, solver, arguments, rule));
  }

  private static void check(Call call, List<Value> extras) {
    Graph graph = call.graph();
    Value times = call.argument(3);
    SolverCalls.requireFinite(call, call.argument(1), "the initial state");
    SolverCalls.requireFinite(call, call.argument(2), "the initial time");
    SolverCalls.requireFinite(call, times, "the output times");
    extras.forEach(extra -> SolverCalls.requireFinite(call, extra, "the equation's arguments"));
    call.require(
        graph.apply(Op.LESS, call.scalar(2), times.get(0)),
        "the initial time must be before the first output time");
    Node sorted = Node.ONE;
    for (int j = 1; j < times.count(); j++) {
      sorted = graph.both(sorted, graph.apply(Op.AT_MOST, times.get(j - 1), times.get(j)));
    }
    call.require(sorted, "the output times must not decrease");
  }
}
