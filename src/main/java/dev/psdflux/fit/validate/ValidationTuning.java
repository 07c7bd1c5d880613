package dev.psdflux.fit.validate;

/** The tuning values of validation. Masses are shares of the whole density. */
final class ValidationTuning {
  /** The share of validation's evaluations for the importance sample. */
  static final double IMPORTANCE_SHARE = 0.88;

  /** The share for weighing what a stream emits, and again for the first, short chains. */
  static final double CHECK_SHARE = 0.06;

  /** The model's own share of the proposal, which bounds its weights. */
  static final double MODEL_SHARE = 0.4;

  /** The share of the rest for the heavy tails that corrected streams use. */
  static final double TAILS_SHARE = 0.2;

  /** With fewer effective points, a small distance may be luck. */
  static final int LEAST_EFFECTIVE_SIZE = 100;

  /** A model further off than this, in squared distance, has next to nothing of the density. */
  static final double USELESS_SQUARED_DISTANCE = 1.9;

  /** A model that keeps a smaller share of its draws is too slow to use. */
  static final double LEAST_KEPT_SHARE = 1e-4;

  /** Refused draws are counted in blocks of this size, until one of the next three limits. */
  static final int REFUSAL_BLOCK = 1 << 16;

  static final int MOST_REFUSAL_BLOCKS = 64;
  static final double MOST_REFUSAL_WORK = 1e9;
  static final double REFUSAL_ERROR = 3e-4;

  /** A stream's first samples, which are searched for ones that rounding has spoilt. */
  static final int EMITTED_DRAWS = 1 << 15;

  /** By Markov's inequality, a true draw's density is rarely below e^-7 of the proposal's. */
  static final double INVISIBLE_LOG_RATIO = -7;

  /** Standard errors that evidence must clear before it overrules the importance sample. */
  static final double CLEAR_EVIDENCE = 3;

  /** A slice sampler's draw is unexplained where the density exceeds the model by this, in logs. */
  static final double UNEXPLAINED_LOG_RATIO = 5;

  /** A slice sampler lingers, so fewer unexplained draws may be one stray into a far tail. */
  static final int LEAST_UNEXPLAINED_DRAWS = 8;

  /** The Markov chains that run side by side. Their spread gives the standard errors. */
  static final int CHAINS = 128;

  /** Steps of a long run, for each variable, and at most. Random walks slow with the dimension. */
  static final int STEPS_PER_VARIABLE = 250;

  static final int MOST_STEPS = 4000;

  /** The states kept from the second half of each chain. */
  static final int KEPT_STATES = 24;

  /** Step sizes are spread over this many decades, since a funnel has no one scale. */
  static final double STEP_DECADES = 2.5;

  /** The weights above which the chains and the importance sample are compared. */
  static final double[] WEIGHT_LEVELS = {3, 10, 30, 100, 1000};

  /** Chains have not mixed when they first show missing mass, so they show about half of it. */
  static final double DRIFT_ALLOWANCE = 2;

  /** The cap on the Pareto shape when the mass beyond the largest weight is extrapolated. */
  static final double LARGEST_SHAPE = 0.9;

  /** The shares of heavy tails that a corrected stream's proposal may have. */
  static final double[] TAIL_SHARES = {0.02, 0.08, 0.3};

  /** The mass that the rejection bound aims to leave above it. */
  static final double ALLOWED_EXCESS = 2e-5;

  /** What is added to the log bound, flat and in proportion, for the weights not yet seen. */
  static final double BOUND_MARGIN = 0.05;

  static final double BOUND_MARGIN_SHARE = 0.1;

  /** Beyond this, a stream would be too slow to use; the report then shows the mass left above. */
  static final double LARGEST_LOG_BOUND = 6;

  /** Rejection is recommended only if it leaves less mass than this above its bound. */
  static final double MENDED_MASS = 0.002;

  /**
   * Nor is it recommended under a lower cap on evaluations, which cuts the search for modes short.
   */
  static final int FULL_SEARCH_CAP = 200_000;

  /** Above this distance, a fit has more likely missed the density's shape than its details. */
  static final double POOR_DISTANCE = 0.3;

  /** Mass that doubles cannot hold gets a warning from this share on. */
  static final double NOTABLE_MASS = 1e-5;

  /** The work of a hierarchical model's importance sample, and its fewest and most points. */
  static final double LATENT_POINT_WORK = 5e9;

  static final int LATENT_FEWEST_POINTS = 20_000;
  static final int LATENT_MOST_POINTS = 120_000;

  /** The work of its chains, and their fewest and most steps. */
  static final double LATENT_CHAIN_WORK = 1.5e9;

  static final int LATENT_FEWEST_STEPS = 60;
  static final int LATENT_MOST_STEPS = 400;

  private ValidationTuning() {}
}
