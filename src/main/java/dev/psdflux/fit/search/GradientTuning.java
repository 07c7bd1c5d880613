package dev.psdflux.fit.search;

/** The tuning values of the search's use of gradients. */
final class GradientTuning {
  /** With fewer variables the ascents are a small part of a fit, with or without gradients. */
  static final int LEAST_DIMENSION = 6;

  /** So they are below this many, unless an evaluation's high estimate is this many nanoseconds. */
  static final int MANY_DIMENSIONS = 11;

  static final double COSTLY = 3000;

  /** Newton's method is given up once it has failed this many more times than it has succeeded. */
  static final int NEWTON_CREDIT = 6;

  /** Its share of an ascent's evaluations, which leaves the rest for an ascent without it. */
  static final double NEWTON_SHARE = 0.25;

  static final int MAX_NEWTON_STEPS = 60;

  /** A difference of gradients spans this many widths, or this share of the coordinate if more. */
  static final double HESSIAN_STEP = 1e-4;

  static final double LEAST_RELATIVE_STEP = 1e-8;

  /** Where the density is nearly straight, a width grows by at most this factor in a step. */
  static final double MAX_WIDTH_GROWTH = 10;

  /** The ridge on a Hessian with a unit diagonal, below the error of its differences. */
  static final double RIDGE = 1e-9;

  /** Nanoseconds per cubed dimension, of a Cholesky factor and of a spectrum. */
  static final double FACTORING_COST = 0.2;

  static final double SPECTRUM_COST = 4;

  /** A point is the top when a full step promises less gain than this. */
  static final double TOP_GAIN = 0.02;

  /** The top is judged at this many points, each a standard deviation out along every direction. */
  static final int BULK_PROBES = 16;

  /** This share of them must drop as on a normal density, within this factor. */
  static final double BULK_SHARE = 0.75;

  static final double BULK_FACTOR = 4;

  /** Gradients give the curvature only if the values agree, within this share, along the frame. */
  static final double CURVATURE_MISMATCH = 0.25;

  /** A user's gradient is checked at this many points, shared among the heaviest clusters. */
  static final int CHECKED_POINTS = 4;

  /** The check's steps, in widths. The long one outlasts noise, and the short one fine detail. */
  static final double LONG_CHECK_STEP = 1e-2;

  static final double SHORT_CHECK_STEP = 1e-4;

  /** The error allowed in a derivative, as a share of it plus the reciprocal of the width. */
  static final double CHECK_TOLERANCE = 1e-3;

  /** The error allowed in a log density, as a share of it. */
  static final double VALUE_ROUNDING = 1e-14;

  private GradientTuning() {}
}
