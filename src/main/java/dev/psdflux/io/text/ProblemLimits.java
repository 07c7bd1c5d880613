package dev.psdflux.io.text;

import dev.psdflux.api.Box;

/**
 * How large a problem may be. Past a limit it is refused as {@code too-large}.
 *
 * @param textLength characters of the problem, inline data included
 * @param formulaLength characters of all its formulas together
 * @param formulaDepth levels of nesting in a formula
 * @param dataRows rows of data
 * @param dataCells rows times the columns in use, or all the columns of inline data
 * @param dimension variables
 * @param programNodes operations of a Stan program on its parameters, and numbers that it holds
 */
public record ProblemLimits(
    int textLength,
    int formulaLength,
    int formulaDepth,
    int dataRows,
    long dataCells,
    int dimension,
    long programNodes) {
  /** The limits for local files and model files. They may rise, but must never fall. */
  public static final ProblemLimits DEFAULT =
      new ProblemLimits(
          256 << 20, 200_000, 100, 5_000_000, 10_000_000, Box.MAX_VARIABLES, 60_000_000);
}
