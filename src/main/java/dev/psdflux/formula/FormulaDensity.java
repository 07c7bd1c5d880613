package dev.psdflux.formula;

import dev.psdflux.api.Box;
import dev.psdflux.api.Input;
import dev.psdflux.graph.Expression;
import dev.psdflux.target.DataRead;
import dev.psdflux.target.Density;
import dev.psdflux.target.Form;
import dev.psdflux.target.Outputs;
import dev.psdflux.target.Structure;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A density given by formulas.
 *
 * @param formula absent if the values come from elsewhere
 * @param where the constraint, if any; a point is allowed where it is neither 0 nor NaN
 * @param text writes the problem as self-contained JSON
 * @param data the rows and columns in use, if any
 * @param quantities what else the problem computes from a point, if it is a problem of formulas
 */
public record FormulaDensity(
    List<String> names,
    Box box,
    List<Input> inputs,
    Form form,
    @Nullable Expression formula,
    @Nullable Expression where,
    Supplier<String> text,
    @Nullable DataRead data,
    @Nullable Quantities quantities)
    implements Density {

  /** Creates a density that computes nothing else. */
  public FormulaDensity(
      List<String> names,
      Box box,
      List<Input> inputs,
      Form form,
      @Nullable Expression formula,
      @Nullable Expression where,
      Supplier<String> text,
      @Nullable DataRead data) {
    this(names, box, inputs, form, formula, where, text, data, null);
  }

  @Override
  public Optional<Outputs> outputs() {
    return Optional.ofNullable(quantities).map(Quantities::outputs);
  }

  @Override
  public Optional<Outputs> quantity(String wanted) {
    return Optional.ofNullable(quantities).map(known -> known.of(wanted));
  }

  @Override
  public boolean constrained() {
    return where != null;
  }

  @Override
  public boolean evaluable() {
    return formula != null;
  }

  @Override
  public boolean hasGradient() {
    return formula != null && formula.differentiated().isPresent();
  }

  @Override
  public Optional<String> source() {
    return Optional.of(text.get());
  }

  @Override
  public long dataBytes() {
    return Math.max(formula == null ? 0 : formula.bytes(), where == null ? 0 : where.bytes())
        + (quantities == null ? 0 : quantities.bytes());
  }

  @Override
  public Optional<Structure> newStructure() {
    return Optional.ofNullable(formula).map(known -> new FormulaStructure(form, known, where));
  }

  @Override
  public Evaluator newEvaluator() {
    Expression.Runner values = formula == null ? null : formula.newRunner();
    Expression.Runner constraint = where == null ? null : where.newRunner();
    return new Evaluator() {
      private double[] truths = new double[0];
      private Expression.@Nullable Runner gradients;

      @Override
      public void values(double[][] axes, int count, double[] out) {
        Objects.requireNonNull(values, "this density has no formula").evaluate(axes, count, out);
      }

      @Override
      public void gradients(double[][] axes, int count, double[] out, double[][] slopes) {
        if (gradients == null) {
          gradients = Objects.requireNonNull(formula).differentiated().orElseThrow().newRunner();
        }
        gradients.evaluate(axes, count, out, slopes);
      }

      @Override
      public long bytes() {
        return (values == null ? 0 : values.bytes())
            + (gradients == null ? 0 : gradients.bytes())
            + (constraint == null ? 0 : constraint.bytes());
      }

      @Override
      public void allowed(double[][] axes, int count, boolean[] out) {
        if (constraint == null) {
          Evaluator.super.allowed(axes, count, out);
          return;
        }
        truths = truths.length < count ? new double[count] : truths;
        constraint.evaluate(axes, count, truths);
        for (int i = 0; i < count; i++) {
          out[i] = Math.abs(truths[i]) > 0;
        }
      }
    };
  }
}
