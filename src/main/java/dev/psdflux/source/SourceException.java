package dev.psdflux.source;

import dev.psdflux.api.ErrorCode;

/** A fault at one place in a formula. Whoever knows where the formula came from reports it. */
public final class SourceException extends RuntimeException {
  /** The offset of a fault whose place only the caller knows. */
  public static final int HERE = -1;

  private static final long serialVersionUID = 1L;

  private final ErrorCode code;
  private final int offset;

  public SourceException(ErrorCode code, int offset, String message) {
    super(message);
    this.code = code;
    this.offset = offset;
  }

  public SourceException(int offset, String message) {
    this(ErrorCode.BAD_PROBLEM, offset, message);
  }

  /** Returns the kind of fault. */
  public ErrorCode code() {
    return code;
  }

  /** Returns the index of the offending character in the formula. */
  public int offset() {
    return offset;
  }
}
