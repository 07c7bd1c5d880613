package dev.psdflux.server.protocol;

import dev.psdflux.api.Batch;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.server.protocol.ClientMessage.Format;
import dev.psdflux.server.quota.Quota;
import dev.psdflux.server.quota.Usage;
import java.util.Objects;
import java.util.function.IntConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Cuts frames from a backlog, within the client's credit, and decides how much memory the stream
 * may hold. Its state belongs to the session's thread.
 *
 * <p>An active stream draws ahead, and has several large frames in flight. Any other has one small
 * frame at a time, so the limit on active streams never stops a client that asks for little.
 */
final class SampleFeed {
  private static final int SMALL_FRAME_BYTES = 4096;

  // A stream that starts by asking for more than a block is refused if it cannot be active.
  private static final int MOST_ROWS_WITHOUT_ACTIVITY = Backlog.LARGEST_BLOCK;

  private final Format format;
  private final Quota.Share activity;
  private final IntConsumer onSent;
  private @Nullable Backlog backlog;
  private int smallRows;
  private int slots;
  private long credit;
  private long unsent;
  private boolean active;
  private boolean begun;

  SampleFeed(ClientMessage.Open open, Quota.Share activity, IntConsumer onSent) {
    this.activity = activity;
    this.onSent = onSent;
    format = open.format();
    credit = open.credit();
    unsent = open.options().limit().orElse(ClientMessage.UNBOUNDED);
  }

  void connect(Backlog samples, int columns) {
    if (SampleFrames.longestRow(format, columns) > SampleFrames.ROOM) {
      throw new PsdFluxException(
          ErrorCode.TOO_LARGE,
          "a row of "
              + columns
              + " columns does not fit a frame; use f64, which takes "
              + SampleFrames.ROOM / Double.BYTES
              + ", or HTTP");
    }
    backlog = samples;
    slots = Usage.slotsFor(columns);
    smallRows = Math.max(1, SMALL_FRAME_BYTES / SampleFrames.longestRow(format, columns));
  }

  /**
   * Returns whether other samples may replace those in hand. The first few at any values are drawn
   * and sent first, so that a flood of changes neither starves the stream nor piles up draws.
   */
  boolean canSwitch() {
    Backlog samples = backlog;
    // After the last index of all, the next one wraps.
    if (samples == null || finished() || samples.next() < 0) {
      return false;
    }
    return !(samples.isUntouched()
        && credit > 0
        && (samples.isDrawing() || samples.head() != null));
  }

  /** Returns the first index that has not been sent. */
  long next() {
    return Objects.requireNonNull(backlog).next();
  }

  /** Goes on with other samples, which may start at an earlier index. */
  void switchTo(Backlog samples) {
    unsent += next() - samples.next();
    backlog = samples;
  }

  void grant(long count) {
    credit = count > ClientMessage.UNBOUNDED - credit ? ClientMessage.UNBOUNDED : credit + count;
  }

  /** Returns whether all is sent. That takes no credit. */
  boolean finished() {
    return backlog != null && (unsent == 0 || backlog.isExhausted());
  }

  /** Returns why the stream cannot go on, once the samples before that have been sent. */
  @Nullable Throwable failure() {
    return backlog == null ? null : backlog.failure();
  }

  /**
   * Returns the next frame, if there are both credit and samples for one.
   *
   * @param flushed whether the kernel has taken every earlier frame
   * @throws PsdFluxException with {@code busy}
   */
  @Nullable Frame poll(boolean flushed) {
    Backlog samples = backlog;
    if (samples == null || unsent == 0) {
      return null;
    }
    supply(samples, flushed);
    Batch batch = samples.head();
    if (batch == null || credit == 0) {
      return null;
    }
    int first = (int) (samples.next() - batch.start());
    int allowed = (int) Math.min(credit, batch.size() - first);
    int rows = SampleFrames.nextRows(format, batch.columns(), allowed);
    Frame frame = SampleFrames.encode(format, batch, first, rows);
    onSent.accept(rows);
    begun = true;
    credit -= rows;
    unsent -= rows;
    samples.advance(rows);
    supply(samples, false);
    return frame;
  }

  private void supply(Backlog samples, boolean flushed) {
    long wanted = Math.min(credit, unsent);
    if (!active && wanted > smallRows) {
      if (!begun && wanted > MOST_ROWS_WITHOUT_ACTIVITY) {
        activity.hold(slots);
      }
      active = activity.tryHold(slots);
    }
    if (wanted == 0) {
      if (samples.rest() && flushed && active) {
        active = false;
        activity.hold(0);
      }
    } else if (active) {
      samples.drawAhead(wanted);
    } else if (flushed) {
      samples.drawFew((int) Math.min(wanted, smallRows));
    }
  }
}
