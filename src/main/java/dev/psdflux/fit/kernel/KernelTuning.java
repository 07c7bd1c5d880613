package dev.psdflux.fit.kernel;

import java.util.List;

/**
 * The tuning values of the kernel fit. Distances are Hellinger distances, and the aim is the
 * distance at which a fit stops. A change to any value can change the fitted models.
 */
final class KernelTuning {
  // The least-squares problem.

  /** Samples in a forbidden region are only rejected, so mass there is limited but not fitted. */
  static final double EXCLUDED_WEIGHT = 1e-5;

  /** A kernel under exp(-14), about 1e-6, on a whole tile is not worth evaluating there. */
  static final double NEGLIGIBLE_EXPONENT = 14;

  /** Points whose root weight is larger are dropped, so that sums of squares cannot overflow. */
  static final double LARGEST_ROOT_WEIGHT = 1e100;

  /** Points further out, in standard units, are dropped: no useful kernel reaches them. */
  static final double LARGEST_COORDINATE = 1e4;

  /** Only the spread within this range picks a tile's split axis, so that outliers do not. */
  static final double BULK_RADIUS = 4;

  /** The number of partial sums is fixed, so that rounding does not depend on the threads. */
  static final int STRIPES = 4;

  /** Up to here the tree sampler tolerates cancellation, and width restarts are cheap. */
  static final int LOW_DIMENSION = 3;

  /** The ridge over the squared aim for unwarped or low-dimensional models: it barely biases. */
  static final double WEAK_RIDGE = 0.003;

  /** The ridge over the squared aim elsewhere, where cancellation slows rejection sampling. */
  static final double STRONG_RIDGE = 0.1;

  // The cost model, in about nanoseconds. Work is counted, so that no result depends on a clock.

  /** Evaluating one kernel at one point takes an exponential. */
  static final double KERNEL_COST = 2;

  /** Each axis adds a squared difference to a kernel's exponent. */
  static final double KERNEL_COST_PER_AXIS = 0.3;

  /** Each pair of kernels adds a product per point to the Gram matrix. */
  static final double GRAM_COST_PER_PAIR = 0.08;

  /** Merging and copying the Gram matrix grows with the square of the centers. */
  static final double MATRIX_COST_PER_ENTRY = 10;

  /** Its Cholesky factorisation grows with their cube. */
  static final double CHOLESKY_COST = 0.1;

  // The choice of centers.

  /** Even a small addition needs a choice of candidates. */
  static final int BASE_CANDIDATES = 48;

  /** Few candidates per new center, since their Gram matrix costs the square of their number. */
  static final int CANDIDATES_PER_CENTER = 2;

  /** In many dimensions points lie on a shell, and a kernel further in covers more of them. */
  static final double CANDIDATE_SHRINKAGE = 0.5;

  /** Nothing is known of the width at first, so these multiples of the precision span widely. */
  static final List<Double> FIRST_PRECISION_FACTORS = List.of(0.02, 0.25, 4.0, 16.0, 64.0);

  /** More centers lie closer together, so later restarts try only narrower kernels. */
  static final List<Double> LATER_PRECISION_FACTORS = List.of(3.0);

  /** A restart selects every center again, which costs too much for a larger model. */
  static final int MOST_RESTART_CENTERS = 128;

  // Variable projection.

  /** Each step solves the whole problem again, so beyond this new centers are the better buy. */
  static final int MOST_DESCENT_STEPS = 36;

  /** Single L-BFGS steps gain unevenly, so progress is judged over this many. */
  static final int STEPS_PER_CHECK = 6;

  /** The descent has stalled if more than this share of the loss remains between two checks. */
  static final double DESCENT_STALL_RATIO = 0.97;

  /** Wider kernels are as good as constant, and only lose digits. */
  static final double LEAST_LOG_PRECISION = -16;

  /** Keeps the steps of a center bounded when its coefficient is nearly zero. */
  static final double CURVATURE_FLOOR = 0.1;

  // The growth of one candidate model.

  /** Centers per component. Geometric growth keeps all earlier sizes cheap beside the last. */
  static final List<Integer> SIZES = List.of(6, 12, 22, 36, 56, 84, 126, 190, 280, 400);

  /** The training loss to reach, over the squared aim: held-out points fit less well. */
  static final double TRAINING_LOSS_SHARE = 0.6;

  /** A growth step that leaves this share of the distance, or more, counts as a stall. */
  static final double GROWTH_STALL_RATIO = 0.95;

  /** One stall can be noise, so it takes this many in a row to end growth. */
  static final int MOST_STALLS = 2;

  /** The smallest sizes often stall before they cover the mass, so they are always tried. */
  static final int LEAST_GROWTH_STEPS = 4;

  /** That stops once this share of the allowed work is spent. */
  static final double LATE_WORK = 0.65;

  /** Until this share of the allowed work is spent, another try costs little. */
  static final double CHEAP_WORK = 0.15;

  /** The stalls in a row that end growth while another try costs little. */
  static final int MOST_CHEAP_STALLS = 4;

  // The forecast of a candidate's distance.

  /** Up to here a few hundred kernels can cover a target's mass without a warp. */
  static final int COVERABLE_DIMENSION = 2;

  /** An unwarped model further away than this still misses part of the mass. */
  static final double UNCOVERED_DISTANCE = 0.3;

  /** Steps before a candidate's rate of gain is trusted; few, where kernels cannot cover. */
  static final int WARM_UP_STEPS = 2;

  /** Where kernels can cover the mass, their fast gains start later. */
  static final int COVERABLE_WARM_UP_STEPS = 4;

  /** They start later still while part of the mass is missed. */
  static final int UNCOVERED_WARM_UP_STEPS = 7;

  /** The forecast over the distance during warm-up: small, so that each candidate gets a turn. */
  static final double WARM_UP_FORECAST = 0.01;

  /** The steps for which the last rate of gain is extrapolated; about half of the sizes. */
  static final double FORECAST_STEPS = 4;

  /** Where kernels can cover the mass their gains speed up, so the forecast reaches further. */
  static final double COVERABLE_FORECAST_STEPS = 8;

  // The competition between candidates.

  /** The size to which an unwarped model is tried first, where it has a good chance to suffice. */
  static final int COVERABLE_TRIAL_CENTERS = 280;

  /** Elsewhere only an easy target needs no warp, and a few centers show that. */
  static final int TRIAL_CENTERS = 24;

  /** The trial is worth going on with while its forecast is under this share of its distance. */
  static final double TRIAL_FORECAST_RATIO = 0.5;

  /** Within this multiple of the aim, finishing the trial is cheaper than training a warp. */
  static final double NEAR_AIM = 2;

  /** No growth step starts after this share of the allowed work, since it would be cut short. */
  static final double GROWTH_WORK = 0.9;

  /** A candidate within this multiple of the best distance may still win, whatever its forecast. */
  static final double CONTENDER_RATIO = 1.2;

  /** A model replaces the best only under this share of its distance, so noise does not decide. */
  static final double REPLACEMENT_RATIO = 0.97;

  /** Beyond this multiple of the tolerance, a fit will be reported as rough in any case. */
  static final double ROUGH_MULTIPLE = 2;

  /** Kernels slow sampling, so a rough fit takes them only under this share of the distance. */
  static final double ROUGH_REPLACEMENT_RATIO = 0.75;

  // The training sample.

  /** With fewer points per center a model would only fit the noise, so it is not tried. */
  static final long LEAST_POINTS_PER_CENTER = 8;

  /** The points wanted for each center, to determine its coefficient. */
  static final int POINTS_PER_CENTER = 45;

  /** The further points wanted for each coordinate of a center, which is fitted too. */
  static final int POINTS_PER_COORDINATE = 25;

  /** Fewer points would make the held-out distance too noisy to compare models. */
  static final int LEAST_POINTS = 8000;

  /** Fewer suffice on a line or a plane, which they cover densely. */
  static final int LEAST_POINTS_PER_VARIABLE = 3000;

  /** Bounds the memory, and the cost of each pass over the sample. */
  static final int MOST_POINTS = 80_000;

  /** Growth counts on one in this many remaining evaluations, and leaves the rest to validation. */
  static final int EVALUATION_DIVISOR = 2;

  /** One step takes at most this share of the remaining evaluations, so that more can follow. */
  static final double STEP_EVALUATION_SHARE = 0.2;

  /** A draw that adds less than one point in this many is not worth a new held-out estimate. */
  static final int LEAST_DRAW_DIVISOR = 10;

  /** New points drawn from the best model expose the mass that it puts in wrong places. */
  static final double MODEL_PROPOSAL_SHARE = 0.4;

  // The progress shown to the user.

  /** The mode search and the training of warps come before this fraction. */
  static final double PROGRESS_START = 0.3;

  /** Growth takes this fraction, and leaves the rest to validation. */
  static final double PROGRESS_SPAN = 0.6;

  /** The final size is unknown, so growth is shown as half done at this one. */
  static final double HALFWAY_CENTERS = 50;

  private KernelTuning() {}
}
