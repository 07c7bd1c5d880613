package dev.psdflux.target;

import dev.psdflux.api.Box;
import dev.psdflux.numeric.Points;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.apache.commons.rng.UniformRandomProvider;

/** A density with some of its variables fixed: the conditional of the others, unnormalised. */
public final class FixedDensity implements Density {
  private final Density whole;
  private final FixedAxes fixed;
  private final int[] free;
  private final List<String> names;
  private final Box box;

  /** Creates the density. Each fixed variable must also be a column of the samples. */
  public FixedDensity(Density whole, FixedAxes fixed) {
    this.whole = whole;
    this.fixed = fixed;
    free = fixed.free(whole.box().dimension());
    names = Arrays.stream(free).mapToObj(whole.names()::get).toList();
    box = part(whole.box(), free);
  }

  /** Returns the bounds of these axes, in this order. */
  public static Box part(Box box, int[] axes) {
    return Box.of(
        Arrays.stream(axes).mapToDouble(box::low).toArray(),
        Arrays.stream(axes).mapToDouble(box::high).toArray());
  }

  @Override
  public List<String> names() {
    return names;
  }

  @Override
  public Box box() {
    return box;
  }

  @Override
  public Form form() {
    return whole.form();
  }

  @Override
  public boolean constrained() {
    return whole.constrained();
  }

  @Override
  public boolean concurrent() {
    return whole.concurrent();
  }

  @Override
  public boolean evaluable() {
    return whole.evaluable();
  }

  @Override
  public long usualEvaluations() {
    return whole.usualEvaluations();
  }

  @Override
  public Optional<String> source() {
    return whole.source().map(fixed::around);
  }

  @Override
  public boolean hasGradient() {
    return whole.hasGradient();
  }

  @Override
  public boolean hasUserGradient() {
    return whole.hasUserGradient();
  }

  @Override
  public double cost() {
    return whole.cost();
  }

  @Override
  public long dataBytes() {
    return whole.dataBytes();
  }

  @Override
  public Optional<Outputs> quantity(String formula) {
    return whole.quantity(formula).map(FixedOutputs::new);
  }

  @Override
  public Optional<Outputs> outputs() {
    return whole.outputs().map(FixedOutputs::new);
  }

  @Override
  public Optional<Structure> newStructure() {
    return whole
        .newStructure()
        .map(inner -> new FixedStructure(inner, fixed, whole.box().dimension()));
  }

  @Override
  public Evaluator newEvaluator() {
    Evaluator inner = whole.newEvaluator();
    return new Evaluator() {
      @Override
      public void values(double[][] axes, int count, double[] out) {
        inner.values(fixed.fill(axes, count), count, out);
      }

      @Override
      public void gradients(double[][] axes, int count, double[] out, double[][] slopes) {
        inner.gradients(fixed.fill(axes, count), count, out, fixed.fill(slopes, count));
      }

      @Override
      public void allowed(double[][] axes, int count, boolean[] out) {
        inner.allowed(fixed.fill(axes, count), count, out);
      }

      @Override
      public long bytes() {
        return inner.bytes();
      }
    };
  }

  private final class FixedOutputs implements Outputs {
    private final Outputs inner;
    private final FixedAxes fixedColumns;

    FixedOutputs(Outputs inner) {
      this.inner = inner;
      fixedColumns = fixed.renumbered(axis -> inner.names().indexOf(whole.names().get(axis)));
    }

    @Override
    public List<String> names() {
      List<String> all = inner.names();
      return Arrays.stream(fixedColumns.free(all.size())).mapToObj(all::get).toList();
    }

    @Override
    public int parameterCount() {
      return inner.parameterCount() - fixed.values().size();
    }

    @Override
    public Optional<double[]> pointOf(double[] parameters) {
      return inner.pointOf(fixedColumns.fill(parameters)).map(point -> Points.select(point, free));
    }

    @Override
    public boolean extendsPoint() {
      return inner.extendsPoint();
    }

    @Override
    public Writer newWriter() {
      Writer writer = inner.newWriter();
      int width = inner.names().size() - fixed.values().size();
      return new Writer() {
        @Override
        public int write(
            double[][] axes,
            int count,
            UniformRandomProvider random,
            double[][] columns,
            double[] logJacobians) {
          return writer.write(
              fixed.fill(Arrays.copyOf(axes, free.length), count),
              count,
              random,
              fixedColumns.fill(Arrays.copyOf(columns, width), count),
              logJacobians);
        }

        @Override
        public long bytes() {
          return writer.bytes();
        }
      };
    }
  }
}
