package dev.psdflux.fit.family;

/** The tuning values of a family's fit. Distances are shares of the tolerance. */
final class FamilyTuning {
  /** The distance to which cells are refined. With the margin it stays within the tolerance. */
  static final double CELL_AIM = 0.76;

  /** A cell's report is its worst probe times this, since the worst value lies between probes. */
  static final double REPORT_MARGIN = 1.25;

  /** The least distance that a cell reports, since a probe of its size cannot vouch for less. */
  static final double LEAST_REPORTED = 0.25;

  /** No cell is refined below this many times the distance of its worst knot. */
  static final double FLOOR_MARGIN = 1.25;

  /** The error of the log integral to which cells are refined. */
  static final double INTEGRAL_AIM = 0.4;

  /** The distance of a spline, by its dimension. Its size grows as a power of that. */
  static final double[] SPLINE_AIMS = {0.1, 0.45, 0.6};

  /** The distance of a PSD shape, whether it is fitted or reused. */
  static final double PSD_AIM = 0.6;

  /** PSD shapes are tried if a spline is off by more than this. */
  static final double POOR_SPLINE = 3;

  /** The points of a probe, by the dimension. The last serves all higher ones. */
  static final int[] PROBE_POINTS = {512, 1024, 2048, 4096};

  /** The shares of those points that cover the shapes' details, and that come from heavy tails. */
  static final double EVEN_SHARE = 0.4;

  static final double TAIL_SHARE = 0.2;

  /** The most probes between a cell's knots, apart from those at random. */
  static final int MOST_CENTER_PROBES = 16;

  /** These break the coincidences that a regular lattice has with round numbers. */
  static final int RANDOM_PROBES = 3;

  /** The share of the target that may lie above a probe's rejection bound. */
  static final double ALLOWED_EXCESS = 5e-5;

  static final double BOUND_MARGIN = 0.08;
  static final double BOUND_MARGIN_SHARE = 0.2;
  static final double LARGEST_LOG_BOUND = 6;

  /** A gap between estimates is real beyond this many standard errors. */
  static final double CLEAR_EVIDENCE = 3;

  /** No cell is cut narrower than this. At a jump in the inputs none would ever pass. */
  static final double NARROWEST_CELL = 0x1p-20;

  /** The worst cells are split first, but this power of their volume keeps one spot from all. */
  static final double VOLUME_POWER = 0.1;

  /** The most cells that are split at once, on several threads. */
  static final int CELLS_PER_ROUND = 16;

  /** The arithmetic for refining, in about nanoseconds of one core, with splines and PSD shapes. */
  static final double SPLINE_WORK = 30e9;

  static final double PSD_WORK = 60e9;

  /** The most numbers that the shapes and the cells may hold. */
  static final long MOST_NUMBERS = 6_000_000;

  /**
   * A family may take this many times the evaluations of one density, unless the user sets a cap.
   */
  static final int EVALUATION_FACTOR = 100;

  /** Refining stops at this share of the cap, which leaves room for validation. */
  static final double REFINING_SHARE = 0.7;

  /** Validation probes this many fresh values for each input, or each cell if that is less. */
  static final int FRESH_VALUES_PER_INPUT = 150;

  static final int FRESH_VALUES_PER_CELL = 12;
  static final int MOST_VALIDATIONS = 4;

  /** The fresh values at which the whole search runs again, with splines and PSD shapes. */
  static final int SPLINE_AUDITS = 16;

  static final int PSD_AUDITS = 2;

  private FamilyTuning() {}
}
