package dev.psdflux.target;

import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Which data a density was given, so that its user can see that they are the intended ones.
 *
 * @param rows the rows of a table, or 0 for a Stan program's data, which have no common length
 * @param names the columns in use, or the program's data with their sizes; at least one
 * @param origin the file, or empty. It is only for show: equality and model files leave it out
 */
public record DataRead(int rows, List<String> names, String origin) {
  private static final int SHOWN_NAMES = 12;

  /** Copies the names. */
  public DataRead {
    names = List.copyOf(names);
  }

  /** Returns a line such as "read 20 rows of load and length from spring.csv". */
  public String text() {
    int listed = names.size() > SHOWN_NAMES ? SHOWN_NAMES - 1 : names.size() - 1;
    String last =
        names.size() > SHOWN_NAMES ? (names.size() - listed) + " more" : names.get(listed);
    String line =
        "read "
            + (rows == 0 ? "the data " : rows + (rows == 1 ? " row of " : " rows of "))
            + (listed == 0 ? "" : String.join(", ", names.subList(0, listed)) + " and ")
            + last
            + (origin.isEmpty() ? "" : " from " + origin);
    return line.replaceAll("[\\p{Cc}\\p{Cf}]", "?");
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof DataRead read && rows == read.rows && names.equals(read.names);
  }

  @Override
  public int hashCode() {
    return Objects.hash(rows, names);
  }
}
