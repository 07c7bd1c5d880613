package dev.psdflux.server.protocol;

/** A breach of RFC 6455, which ends a connection with a status of that standard. */
public final class ProtocolViolation extends RuntimeException {
  public static final int PROTOCOL_ERROR = 1002;
  public static final int INVALID_PAYLOAD = 1007;

  private static final long serialVersionUID = 1L;

  final int status;

  public ProtocolViolation(int status, String message) {
    super(MessageParser.wrong(message));
    this.status = status;
  }
}
