package dev.psdflux.io.text;

import dev.psdflux.api.Box;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import java.util.Arrays;
import java.util.List;

/** An option's value of the form NAME=NUMBER, with any further numbers after colons. */
public record Assignment(String name, double[] numbers) {
  /** Reads a value with this many numbers, or fails with {@code bad-request}. */
  public static Assignment of(String option, String form, String text, int count) {
    int split = text.lastIndexOf('=');
    double[] numbers =
        Arrays.stream(text.substring(split + 1).split(":", -1))
            .mapToDouble(Numerals::parse)
            .toArray();
    if (split < 1 || numbers.length != count || Arrays.stream(numbers).anyMatch(Double::isNaN)) {
      throw new PsdFluxException(
          ErrorCode.BAD_REQUEST, option + " takes " + form + ", but got " + Values.shown(text));
    }
    return new Assignment(text.substring(0, split).strip(), numbers);
  }

  /** Returns the box in which all these limits hold. Each has the form NAME=LOW:HIGH. */
  public static Box box(String option, List<String> limits, List<String> names) {
    Box box = Box.unbounded(names.size());
    for (String limit : limits) {
      Assignment given = of(option, "NAME=LOW:HIGH", limit, 2);
      int axis = names.indexOf(given.name());
      double low = axis < 0 ? 0 : Math.max(box.low(axis), given.numbers()[0]);
      double high = axis < 0 ? 0 : Math.min(box.high(axis), given.numbers()[1]);
      if (low >= high) {
        throw new PsdFluxException(
            ErrorCode.BAD_REQUEST,
            option
                + " needs one of the variables "
                + names
                + ", and a lower limit below the upper one");
      }
      box = box.with(axis, low, high);
    }
    return box;
  }
}
