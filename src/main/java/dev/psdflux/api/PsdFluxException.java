package dev.psdflux.api;

import org.jspecify.annotations.Nullable;

/** A failure with a code, and a message that says what is wrong, where, and what to try. */
public final class PsdFluxException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  private final ErrorCode code;

  /** Creates a failure with no underlying cause. */
  public PsdFluxException(ErrorCode code, String message) {
    this(code, message, null);
  }

  /** Creates a failure that keeps its underlying cause. */
  public PsdFluxException(ErrorCode code, String message, @Nullable Throwable cause) {
    super(message, cause);
    this.code = code;
  }

  /** Returns the kind of failure. */
  public ErrorCode code() {
    return code;
  }
}
