package dev.psdflux.io.table;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.Input;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.io.text.Failures;
import dev.psdflux.io.text.FileErrors;
import dev.psdflux.io.text.ProblemLimits;
import dev.psdflux.target.InputValues;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;

/** Reads points from a table whose header names the variables. */
public final class PointsFile {
  private PointsFile() {}

  /** Returns one array per variable, in the order of the names. */
  public static double[][] read(Path file, List<String> names) {
    DataTable.Contents table = contents(file, names);
    if (!table.columns().keySet().containsAll(names)) {
      throw new PsdFluxException(
          ErrorCode.BAD_REQUEST,
          file + " needs a header with the columns " + String.join(", ", names));
    }
    return names.stream().map(table.columns()::get).toArray(double[][]::new);
  }

  /**
   * Returns the values of a family's inputs, row by row. One out of range is named with its row.
   */
  public static double[] readInputs(Path file, List<Input> inputs) {
    DataTable.Contents table = contents(file, inputs.stream().map(Input::name).toList());
    double[] values = new double[table.lines().size() * inputs.size()];
    for (int k = 0; k < inputs.size(); k++) {
      Input input = inputs.get(k);
      double[] column = table.columns().get(input.name());
      if (column == null) {
        throw new PsdFluxException(ErrorCode.BAD_REQUEST, file + " needs a column for " + input);
      }
      for (int row = 0; row < column.length; row++) {
        if (!input.contains(column[row])) {
          InputValues.requireInRange(
              input, column[row], file + ", row " + table.lines().get(row) + ": ");
        }
        values[row * inputs.size() + k] = column[row];
      }
    }
    return values;
  }

  private static DataTable.Contents contents(Path file, List<String> names) {
    try {
      WantedColumns wanted = new WantedColumns(Set.copyOf(names), Set.of());
      return TableFile.of(file).read(wanted, ProblemLimits.DEFAULT);
    } catch (IOException failure) {
      throw FileErrors.of("read", file.toString(), failure);
    } catch (PsdFluxException fault) {
      throw Failures.notAProblem(fault, ErrorCode.BAD_REQUEST);
    }
  }
}
