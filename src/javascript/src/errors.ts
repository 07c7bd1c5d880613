/** A failure with one of psdflux's error codes, such as `bad-problem` or `io`. */
export class PsdFluxError extends Error {
  override readonly name = "PsdFluxError";

  constructor(
    readonly code: string,
    message: string,
  ) {
    super(message);
  }
}

/** A failure that a new connection may cure. */
export class Interrupted extends Error {
  constructor(
    message: string,
    readonly code = "io",
  ) {
    super(message);
  }
}
