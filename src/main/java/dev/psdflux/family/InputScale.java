package dev.psdflux.family;

import dev.psdflux.api.Input;
import dev.psdflux.numeric.Elementary;
import java.util.List;

/**
 * Maps each input's range to [0, 1]. A positive range that spans a decade is taken in logarithms,
 * since such an input is mostly a scale or a rate. The rule is part of a model file's meaning.
 */
public final class InputScale {
  private static final double LEAST_LOGARITHMIC_RATIO = 10;

  private final List<Input> inputs;
  private final boolean[] logarithmic;
  private final double[] origins;
  private final double[] spans;

  public InputScale(List<Input> inputs) {
    this.inputs = List.copyOf(inputs);
    logarithmic = new boolean[inputs.size()];
    origins = new double[inputs.size()];
    spans = new double[inputs.size()];
    for (int k = 0; k < spans.length; k++) {
      Input input = inputs.get(k);
      logarithmic[k] = input.low() > 0 && input.high() >= LEAST_LOGARITHMIC_RATIO * input.low();
      origins[k] = scaled(k, input.low());
      spans[k] = scaled(k, input.high()) - origins[k];
    }
  }

  public int count() {
    return spans.length;
  }

  /** Returns where a value lies in its range. */
  public double toUnit(int input, double value) {
    return (scaled(input, value) - origins[input]) / spans[input];
  }

  /** Returns the values at a point of the unit cube. Its faces give the ends exactly. */
  public double[] values(double[] unit) {
    double[] values = new double[unit.length];
    for (int k = 0; k < values.length; k++) {
      Input input = inputs.get(k);
      double scaled = origins[k] + unit[k] * spans[k];
      double value = logarithmic[k] ? Elementary.exp(scaled) : scaled;
      values[k] =
          unit[k] <= 0
              ? input.low()
              : unit[k] >= 1 ? input.high() : Math.max(input.low(), Math.min(input.high(), value));
    }
    return values;
  }

  private double scaled(int input, double value) {
    return logarithmic[input] ? Elementary.log(value) : value;
  }
}
