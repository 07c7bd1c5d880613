package dev.psdflux.target;

import dev.psdflux.api.Box;
import dev.psdflux.numeric.Lazy;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Queue;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Consumer;
import java.util.function.IntConsumer;
import java.util.function.Supplier;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * The members of a family of densities, each with the inputs fixed. They share the family's
 * evaluators, so that a member costs next to nothing to make.
 */
public final class Slices {
  private final Density family;
  private final int dimension;
  private final IntConsumer meter;
  private final Supplier<Double> cost;
  private final Queue<Density.Evaluator> idle = new ConcurrentLinkedQueue<>();

  /**
   * Creates the members.
   *
   * @param meter hears of evaluations before they are made, and may throw to prevent them
   */
  public Slices(Density family, IntConsumer meter) {
    this.family = family;
    this.meter = meter;
    dimension = family.box().dimension();
    cost = new Lazy<>(family::cost);
  }

  /** Returns the density at these values of the inputs. */
  public Density at(double[] values) {
    return new Slice(values.clone());
  }

  private final class Slice implements Density {
    private final double[] given;

    Slice(double[] given) {
      this.given = given;
    }

    @Override
    public List<String> names() {
      return family.names();
    }

    @Override
    public Box box() {
      return family.box();
    }

    @Override
    public Form form() {
      return family.form();
    }

    @Override
    public boolean constrained() {
      return family.constrained();
    }

    @Override
    public boolean concurrent() {
      return family.concurrent();
    }

    @Override
    public boolean evaluable() {
      return family.evaluable();
    }

    @Override
    public long usualEvaluations() {
      return family.usualEvaluations();
    }

    @Override
    public boolean hasGradient() {
      return family.hasGradient();
    }

    @Override
    public boolean hasUserGradient() {
      return family.hasUserGradient();
    }

    @Override
    public double cost() {
      return cost.get();
    }

    @Override
    public Optional<Outputs> quantity(String formula) {
      return family.quantity(formula).map(SliceOutputs::new);
    }

    @Override
    public Optional<Outputs> outputs() {
      return family.outputs().map(SliceOutputs::new);
    }

    @Override
    public Optional<Structure> newStructure() {
      SortedMap<Integer, Double> inputs = new TreeMap<>();
      for (int k = 0; k < given.length; k++) {
        inputs.put(dimension + k, given[k]);
      }
      return family
          .newStructure()
          .map(whole -> new FixedStructure(whole, new FixedAxes(inputs), dimension + given.length));
    }

    @Override
    public Evaluator newEvaluator() {
      return new Evaluator() {
        @Override
        public void values(double[][] axes, int count, double[] out) {
          meter.accept(count);
          borrow(whole -> whole.values(withInputs(axes, count), count, out));
        }

        @Override
        public void gradients(double[][] axes, int count, double[] out, double[][] slopes) {
          meter.accept(count);
          borrow(
              whole ->
                  whole.gradients(withInputs(axes, count), count, out, withInputs(slopes, count)));
        }

        @Override
        public void allowed(double[][] axes, int count, boolean[] out) {
          borrow(whole -> whole.allowed(withInputs(axes, count), count, out));
        }
      };
    }

    private void borrow(Consumer<Evaluator> use) {
      Evaluator whole = Objects.requireNonNullElseGet(idle.poll(), family::newEvaluator);
      use.accept(whole);
      idle.add(whole);
    }

    private double[][] withInputs(double[][] axes, int count) {
      double[][] all = Arrays.copyOf(axes, dimension + given.length);
      for (int k = 0; k < given.length; k++) {
        all[dimension + k] = new double[count];
        Arrays.fill(all[dimension + k], given[k]);
      }
      return all;
    }

    private double[] withInputs(double[] point, int length) {
      double[] all = Arrays.copyOf(point, length + given.length);
      System.arraycopy(given, 0, all, length, given.length);
      return all;
    }

    private final class SliceOutputs implements Outputs {
      private final Outputs whole;

      SliceOutputs(Outputs whole) {
        this.whole = whole;
      }

      @Override
      public List<String> names() {
        return whole.names();
      }

      @Override
      public int parameterCount() {
        return whole.parameterCount();
      }

      @Override
      public Optional<double[]> pointOf(double[] parameters) {
        return whole.pointOf(withInputs(parameters, parameterCount()));
      }

      @Override
      public boolean extendsPoint() {
        return whole.extendsPoint();
      }

      @Override
      public Writer newWriter() {
        Writer writer = whole.newWriter();
        return new Writer() {
          @Override
          public int write(
              double[][] axes,
              int count,
              UniformRandomProvider random,
              double[][] columns,
              double[] logJacobians) {
            return writer.write(withInputs(axes, count), count, random, columns, logJacobians);
          }

          @Override
          public long bytes() {
            return writer.bytes();
          }
        };
      }
    }
  }
}
