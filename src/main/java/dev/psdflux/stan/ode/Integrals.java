package dev.psdflux.stan.ode;

import dev.psdflux.graph.Kernel;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.op.Op;
import dev.psdflux.stan.builtin.Call;
import dev.psdflux.stan.builtin.Library;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.ArrayList;
import java.util.List;

/** Stan's integrals of one variable. */
final class Integrals {
  private static final double ROOT_EPSILON = 0x1p-26;
  private static final int REFINEMENTS = 15;
  private static final String START = "(function integrand, real a, real b, ";

  private Integrals() {}

  static void register(Library library) {
    String older =
        "real integrate_1d" + START + "array[] real theta, array[] real x_r, array[] int x_i";
    library.define(
        older + ")",
        call ->
            integrate(call, ROOT_EPSILON, 0, REFINEMENTS, SolverCalls.packedArguments(call, 3)));
    library.define(
        older + ", real relative_tolerance)",
        call ->
            integrate(
                call,
                SolverCalls.control(call, 6, "relative_tolerance", false),
                0,
                REFINEMENTS,
                SolverCalls.packedArguments(call, 3)));
    String name = "real integrate_1d_double_exponential";
    library.define(
        name + START + "...)",
        SolverCalls.variadic(Type.REAL, Type.REAL, Type.REAL),
        call -> integrate(call, ROOT_EPSILON, 0, REFINEMENTS, SolverCalls.argumentsFrom(call, 3)));
    library.define(
        name
            + "_tol"
            + START
            + "real relative_tolerance, real absolute_tolerance, int max_refinements, ...)",
        SolverCalls.variadic(Type.REAL, Type.REAL, Type.REAL, Type.REAL, Type.REAL, Type.INT),
        call ->
            integrate(
                call,
                SolverCalls.control(call, 3, "relative_tolerance", true),
                SolverCalls.control(call, 4, "absolute_tolerance", true),
                (int) SolverCalls.control(call, 5, "max_refinements", true),
                SolverCalls.argumentsFrom(call, 6)));
  }

  private static Value integrate(
      Call call, double relative, double absolute, int refinements, List<Value> extras) {
    List<Node> arguments = new ArrayList<>(List.of(call.scalar(1), call.scalar(2)));
    call.require(
        call.graph().apply(Op.AT_MOST, call.scalar(1), call.scalar(2)),
        "the lower limit must not be above the upper");
    VectorField.Traced traced =
        VectorField.trace(
            call, call.argument(1), (complement, x) -> List.of(x, complement), extras);
    arguments.addAll(traced.parameters());
    Kernel quadrature = new Quadrature(traced.field(), relative, absolute, refinements);
    return Value.real(
        SolverCalls.solve(
            call, quadrature, arguments, "the integral must converge to within its tolerance")[0]);
  }
}
