package dev.psdflux.fit.latent;

/** The tuning values of a hierarchical fit. Work is in about nanoseconds of one core. */
final class LatentTuning {
  /** Hamiltonian chains, in groups that are long enough for vector loops. */
  static final int CHAINS = 64;

  static final int CHAINS_PER_TASK = 32;

  /** The work of all the chains, and each one's fewest and most leapfrog steps. */
  static final double CHAIN_WORK = 8e9;

  static final int FEWEST_LEAPFROGS = 600;
  static final int MOST_LEAPFROGS = 2000;
  static final int LEAPFROGS_PER_MOVE = 12;

  /** The most hard variables. A PSD model of more would be the larger error. */
  static final int MOST_HARD = 8;

  /** A variable is hard if one deviation of it changes the others' precision by this, squared. */
  static final double HARD_SCORE = 0.1;

  /** Where very many variables seem hard, those that score this many times the last one are. */
  static final double OUTSTANDING = 3;

  /** A further variable is made hard only if that leaves this share of the third derivatives. */
  static final double WORTHWHILE_SHARE = 0.7;

  /** Steps of differences, in standard deviations: for a Hessian, and for third derivatives. */
  static final double HESSIAN_STEP = 0.01;

  static final double PROBE_STEP = 0.05;

  /** Newton's method ends when the squared whitened gradient is below this. */
  static final double NEWTON_DECREMENT = 1e-7;

  static final int MOST_NEWTON_STEPS = 60;

  /** The design follows the marginal to this power, so that it covers the tails. */
  static final double DESIGN_TEMPER = 0.45;

  /** It ends where the log marginal has fallen by this, plus 1 for each hard variable. */
  static final double DESIGN_DROP = 9;

  /** A design point's weight in least squares is its density to this power. */
  static final double DESIGN_WEIGHT_POWER = 0.15;

  /** Where precisions have grown by more than this, differences lose digits, and weigh less. */
  static final double TRUSTED_GROWTH = 1e3;

  /**
   * The design's points are the first of these, plus the second for each pair of hard variables.
   */
  static final int LEAST_DESIGN = 24;

  static final int DESIGN_PER_PAIR = 24;
  static final int MOST_DESIGN = 400;

  /** The points of an exploring round, for each hard variable and one more. */
  static final int SCOUTS_PER_AXIS = 16;

  static final int FEWEST_SCOUTS = 16;

  /** Where one Hessian takes more than this work, rounds shrink, down to this share. */
  static final double HESSIAN_WORK = 8e6;

  static final double LEAST_DESIGN_SHARE = 0.35;

  static final int MOST_ROUNDS = 14;

  /** Each round may go beyond the last by this share of its range. */
  static final double ROUND_MARGIN = 0.35;

  /** Samples may lie this many units, or ranges if it is unbounded, beyond the design. */
  static final double REACH = 10;

  /** Random combinations of a table's functions, by which its terms are chosen. */
  static final int PROBES = 24;

  static final int MOST_TERMS = 70;
  static final int MOST_ATOMS_IN_TERM = 7;

  /** A table whose mean squared error in whitened terms is below this is exact. */
  static final double EXACT_ERROR = 1e-10;

  /** The work of learning the skew, and its fewest and most points for each design point. */
  static final double SHAPE_WORK = 4e9;

  static final int FEWEST_SHAPE_POINTS = 32;
  static final int MOST_SHAPE_POINTS = 1024;

  /** A skew that gains less than this share of the squared tolerance is left out. */
  static final double NEGLIGIBLE_SKEW = 0.02;

  /** A factorisation of more multiplications than this is too slow for a sample. */
  static final double SLOW_FACTOR = 2e7;

  /** Nor can the fit afford factorisations of more than this. */
  static final double MOST_FACTOR_WORK = 6e8;

  private LatentTuning() {}
}
