package dev.psdflux.api;

import java.util.Locale;

/** Why a call failed. Later releases may add codes. */
public enum ErrorCode {
  /** The problem file, formula, data or box is wrong. */
  BAD_PROBLEM,
  /** The model file is damaged or foreign, or the model is not valid. */
  BAD_MODEL,
  /** An option or message is wrong. */
  BAD_REQUEST,
  /** The input is past a stated limit. */
  TOO_LARGE,
  /** The density was NaN, infinite or negative, or its code failed. */
  BAD_DENSITY,
  /** The density was zero at every point tried. */
  NO_MASS,
  /** The density has no finite integral. */
  NOT_INTEGRABLE,
  /** No usable model was found. */
  FIT_FAILED,
  /** The server holds no such model. */
  UNKNOWN_MODEL,
  /** The server wants a valid token. */
  UNAUTHORIZED,
  /** The server is at a limit; try again later. */
  BUSY,
  /** A file or connection failed. */
  IO,
  /** A fault in psdflux itself. */
  INTERNAL;

  /** Returns the code as messages spell it, such as {@code bad-problem}. */
  public String label() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
