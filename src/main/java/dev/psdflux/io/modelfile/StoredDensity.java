package dev.psdflux.io.modelfile;

import dev.psdflux.api.Box;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.Input;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.io.problem.ProblemReader;
import dev.psdflux.io.text.ProblemLimits;
import dev.psdflux.mixture.Report;
import dev.psdflux.target.Density;
import dev.psdflux.target.FixedAxes;
import dev.psdflux.target.Form;
import dev.psdflux.target.Outputs;
import dev.psdflux.target.Structure;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The problem inside a model file. Most streams never evaluate it, so it is parsed on first use and
 * its data do not delay the first sample.
 */
final class StoredDensity implements Density {
  private final List<String> names;
  private final List<Input> inputs;
  private final Box box;
  private final Form form;
  private final boolean constrained;
  private final String source;
  private final ProblemLimits limits;
  private volatile @Nullable Density parsed;

  private StoredDensity(
      Report report, Box box, Form form, boolean constrained, String source, ProblemLimits limits) {
    this.limits = limits;
    names = report.variables();
    inputs = report.inputs();
    this.box = box;
    this.form = form;
    this.constrained = constrained;
    this.source = source;
  }

  static Density of(
      Report report,
      Box box,
      String formLabel,
      boolean constrained,
      String source,
      ProblemLimits limits) {
    for (Form form : Form.values()) {
      if (label(form).equals(formLabel)) {
        StoredDensity density = new StoredDensity(report, box, form, constrained, source, limits);
        if (constrained) {
          density.parsed(); // every stream needs the constraint, so a bad one fails the load
        }
        return density;
      }
    }
    throw FieldReader.newer("has an unknown form of density");
  }

  /** Returns the name under which files store a form, which outlives any renaming in the code. */
  static String label(Form form) {
    return switch (form) {
      case LOG_DENSITY -> "logDensity";
      case DENSITY -> "density";
      case SQRT_DENSITY -> "sqrtDensity";
    };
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
  public List<Input> inputs() {
    return inputs;
  }

  @Override
  public Form form() {
    return form;
  }

  @Override
  public boolean constrained() {
    return constrained;
  }

  @Override
  public boolean evaluable() {
    return parsed().evaluable();
  }

  @Override
  public boolean hasGradient() {
    return parsed().hasGradient();
  }

  @Override
  public Optional<String> source() {
    return Optional.of(source);
  }

  @Override
  public long dataBytes() {
    Density known = parsed;
    return source.length() + (known == null ? 0 : known.dataBytes());
  }

  @Override
  public Optional<Outputs> quantity(String formula) {
    return parsed().quantity(formula);
  }

  @Override
  public Optional<Outputs> outputs() {
    return parsed().outputs();
  }

  @Override
  public double cost() {
    return parsed().cost();
  }

  @Override
  public Optional<Structure> newStructure() {
    return parsed().newStructure();
  }

  @Override
  public Evaluator newEvaluator() {
    return parsed().newEvaluator();
  }

  private synchronized Density parsed() {
    Density density = parsed;
    if (density == null) {
      density = parse();
      if (!density.names().equals(names)
          || !density.inputs().equals(inputs)
          || !covers(density.box())
          || density.form() != form
          || density.constrained() != constrained) {
        throw FieldReader.invalid("the problem in it is not the one that was fitted");
      }
      parsed = density;
    }
    return density;
  }

  private boolean covers(Box declared) {
    for (int axis = 0; axis < box.dimension(); axis++) {
      if (box.low(axis) < declared.low(axis) || box.high(axis) > declared.high(axis)) {
        return false;
      }
    }
    return true;
  }

  private Density parse() {
    try {
      return FixedAxes.restore(source, text -> ProblemReader.parseStored(text, limits).density());
    } catch (PsdFluxException e) {
      throw new PsdFluxException(
          e.code() == ErrorCode.TOO_LARGE ? e.code() : ErrorCode.BAD_MODEL,
          "the problem in the model cannot be read: " + e.getMessage(),
          e);
    }
  }
}
