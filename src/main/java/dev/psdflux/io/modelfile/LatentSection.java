package dev.psdflux.io.modelfile;

import dev.psdflux.api.Box;
import dev.psdflux.latent.Atom;
import dev.psdflux.latent.Conditional;
import dev.psdflux.latent.Expansion;
import dev.psdflux.latent.Rotation;
import dev.psdflux.latent.SparseCholesky;
import dev.psdflux.latent.Split;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The section that holds a hierarchical model's latent variables, given its hard ones. */
final class LatentSection {
  private static final int MOST_TERMS = 4096;
  private static final int MOST_ATOMS_IN_TERM = 64;
  private static final List<Atom.Kind> KINDS = List.of(Atom.Kind.values());

  private LatentSection() {}

  static FieldWriter write(Conditional model) {
    Split split = model.split();
    FieldWriter out = new FieldWriter().count(split.box().dimension());
    ModelEncoder.box(out, split.box());
    indices(out, split.hard());
    indices(out, split.latent());
    ModelEncoder.box(out, model.reach());
    SparseCholesky pattern = model.pattern();
    for (int column = 0; column < pattern.size(); column++) {
      indices(
          out,
          IntStream.range(pattern.start(column) + 1, pattern.start(column + 1))
              .map(pattern::row)
              .toArray());
    }
    Rotation rotation = model.rotation();
    out.numbers(model.origin()).flag(rotation != null);
    if (rotation != null) {
      Arrays.stream(rotation.matrix()).forEach(out::numbers);
    }
    expansion(out, model.natural());
    expansion(out, model.shape());
    return out;
  }

  /** Reads the section of a model whose core has these bounds. */
  static Conditional read(FieldReader in, Box core) {
    int dimension =
        in.count("variables", core.dimension() + 1, Box.MAX_VARIABLES, 2 * Double.BYTES);
    Split split =
        new Split(
            ModelDecoder.box(in, dimension),
            indices(in, dimension, dimension),
            indices(in, dimension, dimension));
    int size = split.latent().length;
    ModelDecoder.require(
        split.hard().length == core.dimension()
            && size == dimension - core.dimension()
            && IntStream.concat(Arrays.stream(split.hard()), Arrays.stream(split.latent()))
                    .distinct()
                    .count()
                == dimension,
        "its hard and latent variables are not all of its variables");
    Box reach = ModelDecoder.box(in, core.dimension());
    SparseCholesky pattern = pattern(in, size);
    double[] origin = finite(in.numbers(size));
    Rotation rotation =
        in.flag()
            ? new Rotation(
                Arrays.stream(in.rows(size, size))
                    .map(LatentSection::finite)
                    .toArray(double[][]::new))
            : null;
    Expansion natural = expansion(in, core.dimension());
    Expansion shape = expansion(in, core.dimension());
    ModelDecoder.require(
        natural.functions() == pattern.entries() + size
            && (shape.functions() == 0 || shape.functions() == Conditional.SHAPE_NUMBERS * size),
        "a table of its latent variables has the wrong size");
    return new Conditional(split, reach, pattern, origin, rotation, natural, shape);
  }

  private static SparseCholesky pattern(FieldReader in, int size) {
    try {
      return new SparseCholesky(
          Stream.generate(() -> indices(in, size, size)).limit(size).toArray(int[][]::new));
    } catch (IllegalArgumentException unclosed) {
      throw FieldReader.invalid(String.valueOf(unclosed.getMessage()));
    }
  }

  private static void expansion(FieldWriter out, Expansion expansion) {
    out.count(expansion.atoms().size());
    expansion
        .atoms()
        .forEach(
            atom ->
                out.count(atom.axis())
                    .count(KINDS.indexOf(atom.kind()))
                    .numbers(atom.center(), atom.width(), atom.power()));
    out.count(expansion.terms().length);
    Arrays.stream(expansion.terms()).forEach(term -> indices(out, term));
    out.count(expansion.functions());
    Arrays.stream(expansion.coefficients()).forEach(row -> out.flag(row.length > 0).numbers(row));
  }

  private static Expansion expansion(FieldReader in, int hard) {
    List<Atom> atoms = new ArrayList<>();
    for (int left = in.count("atoms", 0, MOST_TERMS, 3 * Double.BYTES); left > 0; left--) {
      int axis = in.count("an atom's variable", 0, hard - 1, 0);
      int kind = in.count("an atom's kind", 0, Integer.MAX_VALUE, 0);
      if (kind >= KINDS.size()) {
        throw FieldReader.newer("has an unknown kind of atom");
      }
      double[] numbers = finite(in.numbers(3));
      ModelDecoder.require(
          List.of(0.5, 1.0, 2.0).contains(Math.abs(numbers[2])), "an atom has an unknown power");
      atoms.add(new Atom(axis, KINDS.get(kind), numbers[0], numbers[1], numbers[2]));
    }
    int[][] terms = new int[in.count("terms", 0, MOST_TERMS, Integer.BYTES)][];
    Arrays.setAll(terms, term -> indices(in, MOST_ATOMS_IN_TERM, atoms.size()));
    double[][] coefficients = new double[in.count("functions", 0, Integer.MAX_VALUE, 1)][];
    Arrays.setAll(coefficients, function -> finite(in.numbers(in.flag() ? terms.length : 0)));
    return new Expansion(atoms, terms, coefficients);
  }

  private static void indices(FieldWriter out, int[] indices) {
    out.count(indices.length);
    Arrays.stream(indices).forEach(out::count);
  }

  private static int[] indices(FieldReader in, int most, int end) {
    int[] indices = new int[in.count("indices", 0, most, Integer.BYTES)];
    Arrays.setAll(indices, at -> in.count("an index", 0, end - 1, 0));
    return indices;
  }

  private static double[] finite(double[] numbers) {
    ModelDecoder.require(
        Arrays.stream(numbers).allMatch(Double::isFinite),
        "a number of its latent variables is not finite");
    return numbers;
  }
}
