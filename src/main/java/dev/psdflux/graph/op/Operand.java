package dev.psdflux.graph.op;

/** A value during evaluation: one number per lane, or one number for all lanes. */
public final class Operand {
  public double[] lanes = new double[0];
  public double scalar;
  public boolean varies;

  public void set(double value) {
    scalar = value;
    varies = false;
  }

  public void set(double[] values) {
    lanes = values;
    varies = true;
  }

  public double at(int lane) {
    return varies ? lanes[lane] : scalar;
  }
}
