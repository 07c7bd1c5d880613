package dev.psdflux.target;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.Input;
import dev.psdflux.api.PsdFluxException;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Checks the values that a user gives to a family's inputs. Every fault is {@code bad-request}. */
public final class InputValues {
  private static final int LONGEST_NAME_SHOWN = 60;

  private InputValues() {}

  /** Returns the values in the order of the inputs. */
  public static double[] ordered(List<Input> inputs, Map<String, Double> values) {
    for (String name : values.keySet()) {
      if (inputs.stream().noneMatch(input -> input.name().equals(name))) {
        throw refusal(
            "\""
                + name.substring(0, Math.min(name.length(), LONGEST_NAME_SHOWN))
                + "\" is not an input; "
                + listing(inputs));
      }
    }
    List<Input> absent = inputs.stream().filter(input -> values.get(input.name()) == null).toList();
    if (!absent.isEmpty()) {
      throw missing(absent);
    }
    return checked(
        inputs,
        inputs.stream().mapToDouble(input -> values.getOrDefault(input.name(), 0.0)).toArray());
  }

  /** Returns a copy of values that are in the order of the inputs. */
  public static double[] checked(List<Input> inputs, double[] values) {
    double[] copy = values.clone();
    requireCount(inputs, copy.length);
    for (int k = 0; k < copy.length; k++) {
      requireInRange(inputs.get(k), copy[k], "");
    }
    return copy;
  }

  /** Fails unless there is one value for each input. */
  public static void requireCount(List<Input> inputs, int count) {
    if (count < inputs.size()) {
      throw missing(inputs.subList(count, inputs.size()));
    }
    if (count > inputs.size()) {
      throw refusal("got " + count + " values, but " + listing(inputs));
    }
  }

  /**
   * Fails unless a value is in its range.
   *
   * @param place what starts the message
   */
  public static void requireInRange(Input input, double value, String place) {
    if (!input.contains(value)) {
      throw refusal(place + input.name() + " = " + value + " is out of range; give " + input);
    }
  }

  /** Returns the failure for inputs that have no value. */
  public static PsdFluxException missing(List<Input> absent) {
    return refusal("the model needs a value for " + joined(absent));
  }

  /** Returns the values by name, in order. */
  public static Map<String, Double> named(List<Input> inputs, double[] values) {
    Map<String, Double> named = new LinkedHashMap<>();
    for (int k = 0; k < values.length; k++) {
      named.put(inputs.get(k).name(), values[k]);
    }
    return Collections.unmodifiableMap(named);
  }

  /** Returns the values as messages show them, such as {@code a = 1.0, b = 2.5}. */
  public static String describe(List<Input> inputs, double[] values) {
    return IntStream.range(0, values.length)
        .mapToObj(k -> inputs.get(k).name() + " = " + values[k])
        .collect(Collectors.joining(", "));
  }

  private static String listing(List<Input> inputs) {
    return inputs.isEmpty() ? "the model has no inputs" : "the model takes " + joined(inputs);
  }

  private static String joined(List<Input> inputs) {
    return inputs.stream().map(Input::toString).collect(Collectors.joining(" and "));
  }

  private static PsdFluxException refusal(String message) {
    return new PsdFluxException(ErrorCode.BAD_REQUEST, message);
  }
}
