package dev.psdflux.fit;

/** The values that decide which stage of a fit runs next. Work is in shares of the usual budget. */
final class FitTuning {
  /** Work for warps and kernels in 1 to 4 dimensions, where a partition can take over. */
  static final double[] LOW_DIMENSION_WORK = {0.08, 0.3, 0.3, 0.5};

  /** Up to this dimension kernels alone can cover the mass, and a partition is cheap. */
  static final int FEW_DIMENSIONS = 3;

  /** Work for one partition. */
  static final double PARTITION_WORK = 0.6;

  /** With less of the whole budget left, a further partition would not get far. */
  static final double LEAST_PARTITION_WORK = 0.1;

  /** Kernels are fitted at most this often, each time after validation has led to new modes. */
  static final int MOST_SEARCHES = 3;

  /** Nor are they fitted again once this share of their work is spent. */
  static final double LATEST_NEW_SEARCH = 0.7;

  /** Validations of one growing model. Each costs as much as the rest of an easy fit. */
  static final int MOST_VALIDATIONS = 3;

  /** A model that seems far inside the tolerance needs a smaller margin, and so fewer points. */
  static final int CLOSE_FIT_POINTS = 40_000;

  /** With fewer evaluations left, a validation is the last. */
  static final int LEAST_VALIDATION_POINTS = 1500;

  /** The shares of the remaining evaluations for a last validation, and for an earlier one. */
  static final double LAST_VALIDATION_SHARE = 0.9;

  static final double VALIDATION_SHARE = 0.5;

  /** The points of a failed validation from which the search climbs. */
  static final int FOLLOWED_POINTS = 6;

  /** Validation's share of wide draws from around every mode found, and from the best model. */
  static final double WATCH_SHARE = 0.15;

  /** A validated distance this many times the expected one means a flaw that new points mend. */
  static final double SURPRISE = 1.4;

  /** A distance this many times the tolerance is out of reach of small improvements. */
  static final double FAR_OFF = 2;

  /** A failed validation's points judge the next growth, which therefore needs less margin. */
  static final double FIRST_RETRY_AIM = 1.08;

  /** The factor on the aim after each further failure. */
  static final double LATER_RETRY_AIM = 0.8;

  /** With more of a warp's mass where the density is zero, kernels alone would be slow to fit. */
  static final double EDGE_MASS = 1e-3;

  /** A model without a warp needs about this many evaluations. */
  static final int PLAIN_EVALUATIONS = 20_000;

  /** With more clusters of modes than this, a warp for each costs more than a partition. */
  static final int CROWDED_CLUSTERS = 24;

  /** Above this dimension, one round of training warps can take most of the budget. */
  static final int DENSE_DIMENSION = 12;

  /** There, normal conditionals are looked for first, if the modes' normals are this far off. */
  static final double POOR_START = 0.4;

  /** Nor are warps trained there once a partition is this close, since they would not beat it. */
  static final double DENSE_WARP_REACH = 0.1;

  /** Otherwise warps get this much work before normal conditionals are looked for. */
  static final double WORK_BEFORE_CONDITIONALS = 0.15;

  /** They are looked for only if the warps are then this many tolerances off. */
  static final double WARP_SHORTFALL = 3;

  /** A partition's first aim, as a share of the tolerance; its own estimate is somewhat low. */
  static final double PARTITION_AIM = 0.45;

  /** The factor on that aim after a failed validation. */
  static final double PARTITION_RETRY_AIM = 0.7;

  /** Validations of one partition, each of which shows it what its nodes have missed. */
  static final int MOST_PARTITION_VALIDATIONS = 4;

  /** A warp further off than this distorts the density more than it helps a partition. */
  static final double USEFUL_WARP = 0.4;

  /** The most warps behind a partition's heavy tails; each costs time in a corrected stream. */
  static final int MOST_GUIDES = 16;

  /** From this dimension on, a density with a gradient may be fitted as a hierarchy. */
  static final int HIERARCHY_DIMENSION = 6;

  /** That needs about this many evaluations. */
  static final int HIERARCHY_EVALUATIONS = 600_000;

  /** After a direct fit, it is tried only if that is this many tolerances off. */
  static final double LAST_RESORT = 2;

  /** A hierarchy misses a mode where the density exceeds it by this, in logs. */
  static final double UNCOVERED_LOG_RATIO = 2;

  /** It may miss modes of this much mass, which adds under 0.005 to its distance. */
  static final double NEGLIGIBLE_MODE_MASS = 2e-5;

  /** The share of the tolerance for the PSD model of a hierarchy's hard variables. */
  static final double CORE_TOLERANCE_SHARE = 0.7;

  /** Nor need that model be closer than this share of the latent variables' distance. */
  static final double CORE_AIM_OF_CONDITIONAL = 0.3;

  /** Its share of a whole fit's arithmetic, since it is one step of several. */
  static final double CORE_EFFORT = 0.35;

  /** The work of its evaluations, and the fewest that it gets however costly they are. */
  static final double CORE_WORK = 15e9;

  static final int CORE_EVALUATIONS_PER_AXIS = 32_000;

  private FitTuning() {}
}
