package dev.psdflux.fit.transport;

/** The tuning values for merging, splitting and backfitting the maps of a mixture. */
final class MixtureTuning {
  // Merging

  /** A map's bulk ends this many standard deviations above the mean squared latent radius. */
  static final double TYPICAL_DEVIATIONS = 3;

  /** A map is nested in another if this share of its target lies in the other's bulk. */
  static final double NESTED_SHARE = 0.5;

  /** A map touches another if it is responsible for this share of the other's target. */
  static final double TOUCHING_SHARE = 0.005;

  /** Points under this share of the mean weight are skipped, since each is mapped by every host. */
  static final double LIGHT_POINT = 0.5;

  /** A merged map that lacks more than this share of a member's mass has lost a feature. */
  static final double LARGEST_SHORTFALL = 0.15;

  /** A merged map must cut the loss to this ratio, as separate maps would still improve. */
  static final double MERGING_GAIN = 0.7;

  /** Merged maps with this loss, a distance near 0.05, are kept without trying separate ones. */
  static final double CLOSE_LOSS = 5e-3;

  /** A gap's sides are this many deviations apart; a ring's halves reach 2.1 without any gap. */
  static final double LEAST_SEPARATION = 2.5;

  /** Effective points on each side of a gap, since a few heavy ones can look like a basin. */
  static final int LEAST_PIECE_POINTS = 15;

  /** Pieces are cut again to this depth; each needs a selection of its own. */
  static final int MOST_GAP_DEPTH = 2;

  /** Sorting, per point, in units of about a nanosecond. */
  static final double SORT_COST = 200;

  // Splitting

  /** In fewer variables, kernels mend a map at less cost than splitting it. */
  static final int LEAST_SPLIT_VARIABLES = 4;

  /** Kernels can be trusted to close a gap of this many times the tolerance. */
  static final double SPLIT_TOLERANCES = 2;

  /** Every map costs time in each corrected sample. */
  static final int MOST_MAPS = 8;

  /** A map is split if its error is at least this share of the largest. */
  static final double WORTHY_ERROR_SHARE = 0.4;

  /** The logistic slope that parts a standard normal into two that are still nearly normal. */
  static final double SPLIT_SHARPNESS = 2;

  /** Steps that take a copy of a map to its half; backfitting does the rest. */
  static final int SPLIT_STEPS = 3;

  // Covering

  /** A point is uncovered where the target is this many times the mixture. */
  static final double UNCOVERED_RATIO = 3;

  /** Uncovered points get a map if they hold this share of the squared distance. */
  static final double LEAST_UNCOVERED_ERROR_SHARE = 0.25;

  /** Fewer effective points would not determine that map's covariance. */
  static final int UNCOVERED_POINTS_PER_VARIABLE = 2;

  // Backfitting

  /** Backfitting may use this share of a fit's arithmetic, since kernels gain little after it. */
  static final double BACKFIT_WORK_SHARE = 0.7;

  /** A round must cut the distance to this ratio; its samples are large enough to show that. */
  static final double BACKFIT_PROGRESS_RATIO = 0.95;

  /** In more variables, the products of all pairs have too many coefficients. */
  static final int MOST_WIDENED_VARIABLES = 6;

  /** Passes over the maps between fresh samples; more would overfit the tails. */
  static final int SWEEPS = 4;

  /** Steps for one map while the others wait. */
  static final int BACKFIT_STEPS = 2;

  /** Holds back parameters that the points hardly determine, as no points are held out. */
  static final double BACKFIT_DAMPING = 0.1;

  /** Points for one map's step, per parameter; the noise in the loss falls with their number. */
  static final int BACKFIT_POINTS_PER_PARAMETER = 40;

  /** Even a small map needs this many to show its tails. */
  static final int LEAST_BACKFIT_POINTS = 4000;

  /** Points far from a map are thinned as if it had this responsibility for them. */
  static final double LEAST_RESPONSIBILITY = 0.03;

  /** Adding one map's density at one point, in units of about a nanosecond. */
  static final double SUM_COST = 8;

  private MixtureTuning() {}
}
