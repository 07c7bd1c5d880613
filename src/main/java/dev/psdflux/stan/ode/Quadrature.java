package dev.psdflux.stan.ode;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Kernel;
import dev.psdflux.graph.Node;
import dev.psdflux.numeric.Checkpoint;
import dev.psdflux.numeric.Elementary;
import java.util.Arrays;
import java.util.List;
import org.apache.commons.math3.util.FastMath;

/**
 * An integral by double-exponential quadrature (Takahasi and Mori, 1974), from its two limits and
 * then the integrand's parameters. The field's state is the variable, and its time is Stan's xc:
 * the nearer limit less the variable, or NaN if a limit is infinite. As in Stan, a range that holds
 * 0 is split there.
 */
record Quadrature(VectorField field, double relative, double absolute, int refinements)
    implements Kernel {
  // The trapezoid rule runs over [-6, 6], which comes within 1e-137 of a finite limit, with a step
  // of 2 to the power of minus the level.
  private static final int REACH = 6;
  private static final int FIRST_LEVEL = 3;
  private static final int LAST_LEVEL = 15;
  // An integrand that is 0 at every node may still have a narrow peak between them.
  private static final int LEVEL_TO_TRUST_ZERO = 10;
  private static final int LANES = 256;
  private static final int TYPICAL_NODES = 400;

  @Override
  public int results() {
    return 1;
  }

  @Override
  public double cost() {
    return TYPICAL_NODES * (field.cost() + 10);
  }

  @Override
  public Runner newRunner() {
    return new Trapezoid(this, false);
  }

  @Override
  public Node[] pullBack(Graph graph, List<Node> arguments, Node[] results, Node[] adjoints) {
    Kernel gradient =
        new AdjointKernel(arguments.size(), 3 * cost(), () -> new Trapezoid(this, true));
    return Arrays.stream(graph.call(gradient, arguments))
        .map(slope -> graph.times(adjoints[0], slope))
        .toArray(Node[]::new);
  }

  /** Gives the integral, or its derivative by each argument. The lanes are one point's nodes. */
  private static final class Trapezoid implements Runner {
    private final Quadrature problem;
    private final boolean differentiates;
    private final VectorField.Evaluator evaluator;
    private final double[][] variable = new double[1][LANES];
    private final double[] complement = new double[LANES];
    private final double[][] weight = new double[1][LANES];
    private final double[][] parameters;
    private final double[][] out;
    private final double[] gradient;

    // At each node t of the finest level so far: u' and exp(u), for u = sinh(t) pi / 2.
    private int tabulated;
    private double[] speed = {};
    private double[] growth = {};

    private double low;
    private double high;
    private boolean bounded;

    Trapezoid(Quadrature problem, boolean differentiates) {
      this.problem = problem;
      this.differentiates = differentiates;
      int count = problem.field.parameters;
      parameters = new double[count][LANES];
      out = new double[1 + count][LANES];
      gradient = new double[count];
      evaluator = problem.field.new Evaluator();
      evaluator.at(complement, variable).setParameters(parameters);
    }

    @Override
    public void run(double[][] arguments, double[][] results, int count) {
      for (int point = 0; point < count; point++) {
        for (int j = 0; j < parameters.length; j++) {
          Arrays.fill(parameters[j], arguments[2 + j][point]);
        }
        Arrays.fill(gradient, 0);
        double a = arguments[0][point];
        double b = arguments[1][point];
        bounded = Double.isFinite(a) && Double.isFinite(b);
        double integral =
            a < 0 && b > 0
                ? piece(a, 0) + piece(0, b)
                : a < b ? piece(a, b) : a == b && bounded ? 0 : Double.NaN;
        results[0][point] = integral;
        if (differentiates && Double.isNaN(integral)) {
          Rows.invalidate(results, point);
        } else if (differentiates) {
          results[0][point] = -atLimit(a);
          results[1][point] = atLimit(b);
          for (int j = 0; j < gradient.length; j++) {
            results[2 + j][point] = gradient[j];
          }
        }
      }
    }

    private double atLimit(double limit) {
      variable[0][0] = limit;
      complement[0] = bounded ? 0 : Double.NaN;
      evaluator.value(out, 1);
      return Double.isFinite(limit) ? out[0][0] : 0;
    }

    /** Halves the step until two sums agree. */
    private double piece(double from, double to) {
      low = from;
      high = to;
      double[] terms = {};
      double previous = Double.NaN;
      int last = Math.max(FIRST_LEVEL + 1, Math.min(LAST_LEVEL, problem.refinements));
      for (int level = FIRST_LEVEL; level <= last; level++) {
        terms = refine(terms, level);
        double step = 1.0 / (1 << level);
        double sum = 0;
        double mass = 0;
        // Far out an integrand often overflows to NaN. That is harmless only beside tiny terms.
        double edge = 0;
        for (int node = 0; node < terms.length; node++) {
          if (Double.isFinite(terms[node])) {
            sum += step * terms[node];
            mass += step * Math.abs(terms[node]);
            if (node == 0
                || node == terms.length - 1
                || !Double.isFinite(terms[node - 1] + terms[node + 1])) {
              edge += Math.abs(terms[node]);
            }
          }
        }
        if (!Double.isFinite(terms[terms.length / 2] + mass)) {
          return Double.NaN;
        }
        double tolerance = Math.max(problem.relative * mass, problem.absolute);
        boolean seen = mass > 0 || level >= Math.min(last, LEVEL_TO_TRUST_ZERO);
        if (seen && Math.abs(sum - previous) <= tolerance && edge <= tolerance) {
          if (differentiates) {
            addGradient(terms, level, step);
          }
          return sum;
        }
        previous = sum;
      }
      return Double.NaN;
    }

    /** Returns a level's terms, given those of the level before, if there is one. */
    private double[] refine(double[] coarse, int level) {
      double[] terms = new double[((2 * REACH) << level) + 1];
      if (level > tabulated) {
        tabulated = level;
        speed = new double[terms.length];
        growth = new double[terms.length];
        for (int node = 0; node < terms.length; node++) {
          double t = (double) node / (1 << level) - REACH;
          speed[node] = Math.PI / 2 * FastMath.cosh(t);
          growth[node] = Elementary.exp(Math.PI / 2 * FastMath.sinh(t));
        }
      }
      for (int node = 0; node < coarse.length; node++) {
        terms[2 * node] = coarse[node];
      }
      int stride = coarse.length == 0 ? 1 : 2;
      for (int first = stride - 1; first < terms.length; first += stride * LANES) {
        int count = Math.min(LANES, (terms.length - first + stride - 1) / stride);
        place(level, first, stride, count);
        evaluator.value(out, count);
        for (int lane = 0; lane < count; lane++) {
          terms[first + lane * stride] = weight[0][lane] * out[0][lane];
        }
      }
      return terms;
    }

    private void place(int level, int first, int stride, int count) {
      Checkpoint.passOrInterrupt();
      boolean finite = Double.isFinite(low) && Double.isFinite(high);
      for (int lane = 0; lane < count; lane++) {
        int node = (first + lane * stride) << (tabulated - level);
        double ratio = growth[node];
        double offset;
        if (finite) {
          double fromHigh = 1 / (1 + ratio * ratio);
          double fromLow = ratio * ratio * fromHigh;
          offset = (high - low) * (ratio < 1 ? -fromLow : fromHigh);
          variable[0][lane] = (ratio < 1 ? low : high) - offset;
          weight[0][lane] = 2 * (high - low) * speed[node] * fromLow * fromHigh;
        } else {
          offset = Double.NaN;
          variable[0][lane] = Double.isFinite(low) ? low + ratio : high - ratio;
          weight[0][lane] = speed[node] * ratio;
        }
        complement[lane] = bounded ? offset : Double.NaN;
      }
    }

    private void addGradient(double[] terms, int level, double step) {
      for (int first = 0; first < terms.length; first += LANES) {
        int count = Math.min(LANES, terms.length - first);
        place(level, first, 1, count);
        evaluator.pullBack(weight, out, count);
        for (int j = 0; j < gradient.length; j++) {
          for (int lane = 0; lane < count; lane++) {
            double term = terms[first + lane];
            double slope = out[1 + j][lane];
            if (Double.isFinite(term) && (term != 0 || Double.isFinite(slope))) {
              gradient[j] += step * slope;
            }
          }
        }
      }
    }

    @Override
    public long bytes() {
      return evaluator.bytes() + Rows.bytes(parameters, out) + 2L * Double.BYTES * speed.length;
    }
  }
}
