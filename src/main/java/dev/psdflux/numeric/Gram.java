package dev.psdflux.numeric;

/** Sums of products between columns: the cost that dominates every least-squares fit here. */
public final class Gram {
  private Gram() {}

  /**
   * Adds the dot product of columns j and k to {@code sums[slots[j]][slots[k]]}, for k up to j.
   *
   * @param slots increasing places in {@code sums}, one per column in use
   */
  public static void addLower(double[][] columns, int[] slots, int count, double[][] sums) {
    int tiled = slots.length - slots.length % 4;
    for (int j = 0; j < tiled; j += 4) {
      for (int k = 0; k <= j; k += 4) {
        addTile(columns, slots, j, k, count, sums);
      }
    }
    for (int j = tiled; j < slots.length; j++) {
      for (int k = 0; k <= j; k++) {
        sums[slots[j]][slots[k]] += BatchMath.dot(columns[j], columns[k], count);
      }
    }
  }

  /** Adds the lower triangle of {@code part} to that of {@code total}, and mirrors the result. */
  public static void mergeSymmetric(double[][] total, double[][] part) {
    for (int j = 0; j < total.length; j++) {
      for (int k = 0; k <= j; k++) {
        total[j][k] += part[j][k];
        total[k][j] = total[j][k];
      }
    }
  }

  // Java does not vectorise a floating-point sum, so sixteen run side by side in registers.
  private static void addTile(
      double[][] columns, int[] slots, int j, int k, int count, double[][] sums) {
    double[] a0 = columns[j];
    double[] a1 = columns[j + 1];
    double[] a2 = columns[j + 2];
    double[] a3 = columns[j + 3];
    double[] b0 = columns[k];
    double[] b1 = columns[k + 1];
    double[] b2 = columns[k + 2];
    double[] b3 = columns[k + 3];
    double s00 = 0;
    double s01 = 0;
    double s02 = 0;
    double s03 = 0;
    double s10 = 0;
    double s11 = 0;
    double s12 = 0;
    double s13 = 0;
    double s20 = 0;
    double s21 = 0;
    double s22 = 0;
    double s23 = 0;
    double s30 = 0;
    double s31 = 0;
    double s32 = 0;
    double s33 = 0;
    for (int i = 0; i < count; i++) {
      s00 += a0[i] * b0[i];
      s01 += a0[i] * b1[i];
      s02 += a0[i] * b2[i];
      s03 += a0[i] * b3[i];
      s10 += a1[i] * b0[i];
      s11 += a1[i] * b1[i];
      s12 += a1[i] * b2[i];
      s13 += a1[i] * b3[i];
      s20 += a2[i] * b0[i];
      s21 += a2[i] * b1[i];
      s22 += a2[i] * b2[i];
      s23 += a2[i] * b3[i];
      s30 += a3[i] * b0[i];
      s31 += a3[i] * b1[i];
      s32 += a3[i] * b2[i];
      s33 += a3[i] * b3[i];
    }
    addRow(sums[slots[j]], slots, k, s00, s01, s02, s03);
    addRow(sums[slots[j + 1]], slots, k, s10, s11, s12, s13);
    addRow(sums[slots[j + 2]], slots, k, s20, s21, s22, s23);
    addRow(sums[slots[j + 3]], slots, k, s30, s31, s32, s33);
  }

  private static void addRow(
      double[] row, int[] slots, int k, double first, double second, double third, double fourth) {
    row[slots[k]] += first;
    row[slots[k + 1]] += second;
    row[slots[k + 2]] += third;
    row[slots[k + 3]] += fourth;
  }
}
