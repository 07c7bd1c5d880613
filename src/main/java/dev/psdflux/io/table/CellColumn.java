package dev.psdflux.io.table;

import dev.psdflux.io.text.Numerals;
import java.util.stream.DoubleStream;
import org.jspecify.annotations.Nullable;

/** The cells of one column, read both with a decimal point and with a decimal comma. */
final class CellColumn {
  final String name;
  final int index;

  /** A cell that only one of the two readings explains, or that they read differently. */
  @Nullable Cell needsPoint;

  @Nullable Cell needsComma;
  @Nullable Cell ambiguous;

  private final DoubleStream.Builder byPoint = DoubleStream.builder();
  private final DoubleStream.Builder byComma = DoubleStream.builder();

  record Cell(long line, String column, String text) {}

  CellColumn(String name, int index) {
    this.name = name;
    this.index = index;
  }

  /** Adds a cell, and returns whether it is a finite number. */
  boolean add(long line, String text) {
    double point = Numerals.withPoint(text);
    double comma =
        text.indexOf('.') < 0 && text.indexOf(',') < 0 ? point : Numerals.withComma(text);
    byPoint.add(point);
    byComma.add(comma);
    if (Double.isNaN(comma)) {
      needsPoint = needsPoint == null ? new Cell(line, name, text) : needsPoint;
    } else if (Double.isNaN(point)) {
      needsComma = needsComma == null ? new Cell(line, name, text) : needsComma;
    } else if (point != comma && ambiguous == null) {
      ambiguous = new Cell(line, name, text);
    }
    return Double.isFinite(point) || Double.isFinite(comma);
  }

  /** Does the same for a number that a sheet stores, which says nothing of the marks in text. */
  boolean addStored(String text) {
    double value = Numerals.parse(text);
    byPoint.add(value);
    byComma.add(value);
    return Double.isFinite(value);
  }

  double[] values(boolean decimalComma) {
    return (decimalComma ? byComma : byPoint).build().toArray();
  }
}
