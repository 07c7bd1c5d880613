package dev.psdflux.cli.option;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;

/** The error for a wrong use of an option. */
final class Usage {
  private Usage() {}

  static PsdFluxException wrong(String message) {
    return new PsdFluxException(ErrorCode.BAD_REQUEST, message);
  }
}
