package dev.psdflux.server.http;

import dev.psdflux.server.quota.Quota;
import dev.psdflux.server.quota.Usage;
import java.time.Duration;
import java.util.IdentityHashMap;
import reactor.core.Disposable;

/** The memory and time that HTTP clients may take between them. */
public final class HttpQuotas {
  private static final long HEAP = Runtime.getRuntime().maxMemory();
  private static final long REQUEST_BYTES = 16 << 20;
  private static final long RESPONSE_BYTES = 32 << 20;
  private static final long SUMMARY_BYTES = HEAP / 4;
  private static final int EXPECTATIONS = Math.max(4, Runtime.getRuntime().availableProcessors());
  private static final long LEAST_BYTES_PER_SECOND = 128 << 10;
  private static final Duration GRACE = Duration.ofSeconds(10);

  final Quota requestBytes;
  final Quota expectations;
  private final Quota responseBytes;
  private final Quota summaryBytes;
  private final Duration patience;
  private final IdentityHashMap<byte[], Body> bodies = new IdentityHashMap<>();

  /** A response's bytes, which all downloads of one file share. */
  private static final class Body {
    final Quota.Share share;
    int readers;

    Body(Quota.Share share) {
      this.share = share;
    }
  }

  /** Creates the quotas of a server that drops a peer after this long a silence. */
  public HttpQuotas(Usage usage, Duration patience) {
    this.patience = patience;
    requestBytes =
        usage.quota("http.request.bytes", "bytes of headers and waiting requests", REQUEST_BYTES);
    responseBytes = usage.quota("http.response.bytes", "bytes of unread responses", RESPONSE_BYTES);
    summaryBytes = usage.quota("summary.bytes", "bytes for summaries", SUMMARY_BYTES);
    expectations = usage.quota("expectations.running", "expectations at once", EXPECTATIONS);
  }

  /** Returns how long a client may go without reading. */
  Duration patience() {
    return patience;
  }

  /** Returns how long a request's headers may take, and the head start of its body. */
  Duration grace() {
    // It must end before the idle timeout does, which closes with no answer.
    Duration half = patience.dividedBy(2);
    return half.compareTo(GRACE) < 0 ? half : GRACE;
  }

  /** Returns how long these bytes take at the slowest rate that is tolerated. */
  static Duration transferTime(long bytes) {
    return Duration.ofMillis(1000 * bytes / LEAST_BYTES_PER_SECOND);
  }

  /**
   * Charges a summary, or fails with {@code busy}. One that needs more than there is runs alone.
   */
  Disposable holdSummary(long bytes) {
    return hold(summaryBytes, Math.min(bytes, SUMMARY_BYTES));
  }

  /**
   * Charges a body once however many read it, and each reader's piece, or fails with {@code busy}.
   */
  synchronized Disposable holdResponse(byte[] body, int pieceBytes) {
    Quota.Share piece = hold(responseBytes, Math.min(pieceBytes, body.length));
    try {
      // The cap lets a body of any size through.
      long charge = Math.min(body.length, RESPONSE_BYTES / 2);
      bodies.computeIfAbsent(body, absent -> new Body(hold(responseBytes, charge))).readers++;
    } catch (RuntimeException busy) {
      piece.dispose();
      throw busy;
    }
    return () -> release(body, piece);
  }

  private synchronized void release(byte[] body, Quota.Share piece) {
    piece.dispose();
    Body held = bodies.get(body);
    if (held != null && --held.readers == 0) {
      bodies.remove(body);
      held.share.dispose();
    }
  }

  static Quota.Share hold(Quota quota, long amount) {
    Quota.Share share = quota.share();
    share.hold(amount);
    return share;
  }
}
