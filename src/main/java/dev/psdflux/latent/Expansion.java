package dev.psdflux.latent;

import dev.psdflux.api.Box;
import dev.psdflux.numeric.BatchMath;
import java.util.Arrays;
import java.util.List;

/**
 * Many functions of the hard variables, each a combination of the same few terms.
 *
 * @param terms the atoms whose product each term is; none for a constant
 * @param coefficients by function, and then by term; none for a function that is 0
 */
public record Expansion(List<Atom> atoms, int[][] terms, double[][] coefficients) {
  /** Returns the expansion of no functions. */
  public static Expansion empty() {
    return new Expansion(List.of(), new int[0][], new double[0][]);
  }

  public int functions() {
    return coefficients.length;
  }

  /** Returns the multiplications for one point. */
  public long work() {
    return Arrays.stream(coefficients).mapToLong(row -> row.length).sum();
  }

  /** Returns room for {@link #evaluate}. */
  public double[][] newScratch(int lanes) {
    return new double[atoms.size() + terms.length][lanes];
  }

  /** Writes each function at a block of points, held as one array per hard variable. */
  public void evaluate(Box box, double[][] t, int count, double[][] scratch, double[][] out) {
    for (int j = 0; j < atoms.size(); j++) {
      atoms.get(j).evaluate(box, t[atoms.get(j).axis()], count, scratch[j]);
    }
    for (int term = 0; term < terms.length; term++) {
      double[] product = scratch[atoms.size() + term];
      Arrays.fill(product, 0, count, 1);
      for (int atom : terms[term]) {
        BatchMath.multiply(product, scratch[atom], count);
      }
    }
    for (int function = 0; function < coefficients.length; function++) {
      double[] row = coefficients[function];
      Arrays.fill(out[function], 0, count, 0);
      for (int term = 0; term < row.length; term++) {
        BatchMath.addScaled(out[function], row[term], scratch[atoms.size() + term], count);
      }
    }
  }
}
