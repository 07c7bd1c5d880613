package dev.psdflux.target;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.numeric.Points;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.IntUnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Values for some axes of a density. A model file stores them around the density's problem, as
 * {@code {"fixed":{"1":2.5},"problem":...}}.
 *
 * @param values the value of each fixed axis
 */
public record FixedAxes(SortedMap<Integer, Double> values) {
  private static final Pattern OPENING = Pattern.compile("\\{\"fixed\":\\{([^}]*)},\"problem\":");
  private static final Pattern ENTRY = Pattern.compile("\"(\\d{1,4})\":(-?\\d+\\.\\d+(E-?\\d+)?)");

  /** Copies the map. */
  public FixedAxes {
    values = Collections.unmodifiableSortedMap(new TreeMap<>(values));
  }

  /** Returns the density of a stored problem, with any axes fixed that are stored around it. */
  public static Density restore(String source, Function<String, Density> parser) {
    Matcher opening = OPENING.matcher(source);
    if (!opening.lookingAt()) {
      return parser.apply(source);
    }
    FixedAxes fixed = parse(opening.group(1));
    Density whole = parser.apply(problem(source, opening));
    List<String> names = whole.names();
    List<String> columns = whole.outputs().map(Outputs::names).orElse(names);
    require(fixed.values.lastKey() < names.size() && fixed.values.size() < names.size());
    fixed.values.forEach(
        (axis, value) -> require(Double.isFinite(value) && columns.contains(names.get(axis))));
    return new FixedDensity(whole, fixed);
  }

  /** Returns the other axes, in order. */
  public int[] free(int dimension) {
    return IntStream.range(0, dimension).filter(axis -> !values.containsKey(axis)).toArray();
  }

  /** Returns a block of the free axes with new arrays for the fixed ones put in. */
  public double[][] fill(double[][] free, int count) {
    double[][] all = new double[free.length + values.size()][];
    values.forEach(
        (axis, value) -> {
          all[axis] = new double[count];
          Arrays.fill(all[axis], value);
        });
    for (int axis = 0, next = 0; next < free.length; axis++) {
      if (all[axis] == null) {
        all[axis] = free[next++];
      }
    }
    return all;
  }

  /** Does the same for one point. */
  public double[] fill(double[] free) {
    return Points.point(fill(Points.single(free), 1), 0);
  }

  FixedAxes renumbered(IntUnaryOperator place) {
    SortedMap<Integer, Double> moved = new TreeMap<>();
    values.forEach((axis, value) -> moved.put(place.applyAsInt(axis), value));
    return new FixedAxes(moved);
  }

  /** Returns what to store. Axes that were fixed earlier join these, so that nothing nests. */
  String around(String source) {
    SortedMap<Integer, Double> all = new TreeMap<>(values);
    String problem = source;
    Matcher opening = OPENING.matcher(source);
    if (opening.lookingAt()) {
      FixedAxes earlier = parse(opening.group(1));
      int[] free = earlier.free(values.lastKey() + 1 + earlier.values.size());
      all = new TreeMap<>(renumbered(axis -> free[axis]).values);
      all.putAll(earlier.values);
      problem = problem(source, opening);
    }
    return all.entrySet().stream()
        .map(entry -> "\"" + entry.getKey() + "\":" + entry.getValue())
        .collect(Collectors.joining(",", "{\"fixed\":{", "},\"problem\":" + problem + "}"));
  }

  private static String problem(String source, Matcher opening) {
    require(source.endsWith("}"));
    return source.substring(opening.end(), source.length() - 1);
  }

  private static FixedAxes parse(String entries) {
    SortedMap<Integer, Double> values = new TreeMap<>();
    for (String text : entries.split(",", -1)) {
      Matcher entry = ENTRY.matcher(text);
      require(entry.matches());
      values.put(Integer.valueOf(entry.group(1)), Double.valueOf(entry.group(2)));
    }
    return new FixedAxes(values);
  }

  private static void require(boolean holds) {
    if (!holds) {
      throw new PsdFluxException(ErrorCode.BAD_MODEL, "its fixed variables are not valid");
    }
  }
}
