package dev.psdflux.stan.ode;

import dev.psdflux.graph.Node;
import dev.psdflux.stan.builtin.Call;
import dev.psdflux.stan.builtin.Library;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.ArrayList;
import java.util.List;

/**
 * Stan's solvers of algebraic equations. All are {@link Newton}, run to full precision, so the
 * tolerance on the step is checked and then not needed.
 */
final class AlgebraSolvers {
  private static final double RESIDUAL = 1e-6;
  private static final int STEPS = 200;
  private static final int OLDER_POWELL_STEPS = 1000;
  private static final String START = "(function algebra_system, vector y_guess, ";

  private AlgebraSolvers() {}

  static void register(Library library) {
    for (boolean newton : new boolean[] {true, false}) {
      String name = newton ? "vector solve_newton" : "vector solve_powell";
      String step = newton ? "scaling_step" : "rel_tol";
      library.define(
          name + START + "...)",
          SolverCalls.variadic(Type.VECTOR, Type.VECTOR),
          call -> solve(call, RESIDUAL, STEPS, SolverCalls.argumentsFrom(call, 2)));
      library.define(
          name + "_tol" + START + "real " + step + ", real f_tol, int max_steps, ...)",
          SolverCalls.variadic(Type.VECTOR, Type.VECTOR, Type.REAL, Type.REAL, Type.INT),
          call -> solveWithControls(call, 2, step, SolverCalls.argumentsFrom(call, 5)));
      String older =
          "vector algebra_solver"
              + (newton ? "_newton" : "")
              + START
              + "vector theta, array[] real x_r, array[] int x_i";
      library.define(
          older + ")",
          call ->
              solve(
                  call,
                  RESIDUAL,
                  newton ? STEPS : OLDER_POWELL_STEPS,
                  SolverCalls.packedArguments(call, 2)));
      library.define(
          older + ", real rel_tol, real f_tol, real max_steps)",
          call -> solveWithControls(call, 5, "rel_tol", SolverCalls.packedArguments(call, 2)));
    }
  }

  private static Value solveWithControls(Call call, int first, String step, List<Value> extras) {
    SolverCalls.control(call, first, step, true);
    double residual = SolverCalls.control(call, first + 1, "f_tol", true);
    return solve(
        call, residual, (int) SolverCalls.control(call, first + 2, "max_steps", false), extras);
  }

  private static Value solve(Call call, double residual, int steps, List<Value> extras) {
    Value guess = call.argument(1);
    if (guess.count() == 0) {
      return guess;
    }
    SolverCalls.requireFinite(call, guess, "the initial guess");
    VectorField.Traced traced =
        VectorField.trace(call, guess, (time, state) -> List.of(state), extras);
    List<Node> arguments = new ArrayList<>(List.of(guess.elements()));
    arguments.addAll(traced.parameters());
    String rule = "the solver must find a root, to within f_tol, in max_steps steps";
    return Value.vector(
        SolverCalls.solve(call, new RootKernel(traced.field(), residual, steps), arguments, rule));
  }
}
