package dev.psdflux.io.modelfile;

import dev.psdflux.api.Box;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.mixture.Model;
import dev.psdflux.numeric.Dense;
import dev.psdflux.target.Density;
import java.util.Arrays;

/**
 * What a file records of a target that is code, so as to know it again: its box, and its
 * constraint's verdict at some points.
 *
 * @param allowed points that meet the constraint, each with any inputs after its variables
 * @param refused points that do not
 */
record CodeSection(Box box, boolean constrained, double[][] allowed, double[][] refused) {
  /**
   * Stands for the problem of a constrained target. A release that skips this section fails to read
   * it, and its message quotes the key.
   */
  static final String STAND_IN =
      "{\"its where is Java code: load with its Target, newer psdflux\":0}";

  private static final double[][] NONE = {};

  /** Records a model's target. That calls its constraint, but never its density. */
  static CodeSection of(Model model, Density code) {
    if (!code.constrained()) {
      return withoutConstraint(code.box());
    }
    ConstraintProbes probes = new ConstraintProbes(model, code);
    return new CodeSection(code.box(), true, probes.allowed(), probes.refused());
  }

  static CodeSection withoutConstraint(Box box) {
    return new CodeSection(box, false, NONE, NONE);
  }

  static CodeSection read(FieldReader in, Model model) {
    Box box = ModelDecoder.box(in, model.box().dimension());
    int width = box.dimension() + model.inputs().size();
    return new CodeSection(box, in.flag(), points(in, width), points(in, width));
  }

  FieldWriter write() {
    FieldWriter out = new FieldWriter();
    ModelEncoder.box(out, box);
    out.flag(constrained).count(allowed.length);
    Arrays.stream(allowed).forEach(out::numbers);
    out.count(refused.length);
    Arrays.stream(refused).forEach(out::numbers);
    return out;
  }

  static PsdFluxException targetNeeded() {
    return new PsdFluxException(
        ErrorCode.BAD_MODEL,
        "the model has a `where` constraint in Java code, which no file can hold, and without it"
            + " the samples would be wrong; use FittedModel.load(file, target) or"
            + " fromBytes(bytes, target), or write the problem as a formula");
  }

  /** Fails unless a target has this box and gives these verdicts. */
  void check(Density target) {
    if (!target.box().equals(box)) {
      throw TargetCheck.differs("its box is " + target.box() + ", not " + box);
    }
    if (target.constrained() != constrained) {
      throw TargetCheck.differs(
          constrained ? "it lacks the `where` constraint" : "the fit had no `where` constraint");
    }
    check(target, allowed, true);
    check(target, refused, false);
  }

  private void check(Density target, double[][] points, boolean expected) {
    for (double[] point : points) {
      // The user's code is promised points inside its box, whatever a file may hold.
      ModelDecoder.require(
          ConstraintProbes.isInside(target, point), "a point of its constraint is out of range");
    }
    boolean[] verdicts = new boolean[points.length];
    if (points.length > 0) {
      target.newEvaluator().allowed(Dense.transpose(points), points.length, verdicts);
    }
    for (int i = 0; i < points.length; i++) {
      if (verdicts[i] != expected) {
        throw TargetCheck.differs(
            "its `where` constraint now "
                + (expected ? "refuses " : "allows ")
                + target.describe(points[i]));
      }
    }
  }

  private static double[][] points(FieldReader in, int width) {
    return in.rows(in.count("points", 0, Integer.MAX_VALUE, width * Double.BYTES), width);
  }
}
