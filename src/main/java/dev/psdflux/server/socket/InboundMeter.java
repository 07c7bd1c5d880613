package dev.psdflux.server.socket;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.server.quota.Quota;
import dev.psdflux.server.quota.Usage;
import io.netty.channel.Channel;
import java.time.Duration;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Charges what a client has sent to the shared quotas until it has been parsed, so that many
 * half-sent messages cannot fill the memory. A message that comes too slowly loses its share. Its
 * state belongs to the event loop.
 */
final class InboundMeter {
  /** Every control message fits in this, and so is never refused. */
  private static final int FREE_BYTES = 1 << 10;

  // Short messages have a quota of their own, which long ones cannot use up.
  private static final int SHORT_BYTES = 1 << 15;
  private static final long SLOWEST_BYTES_PER_SECOND = 1 << 15;

  private final Channel channel;
  private final Quota.Share shortShare;
  private final Quota.Share longShare;
  private final Duration grace;
  private final Consumer<Throwable> onRefusal;
  private @Nullable Future<?> deadline;
  private Runnable onStop = () -> {};
  private long arriving;
  private long arrivingSince;
  private long waiting;
  private boolean refused;

  /**
   * Creates a meter.
   *
   * @param grace the time that any message may take, beyond that for its length
   */
  InboundMeter(Channel channel, Usage usage, Duration grace, Consumer<Throwable> onRefusal) {
    this.channel = channel;
    this.grace = grace;
    this.onRefusal = onRefusal;
    shortShare = usage.shortInboundBytes.share();
    longShare = usage.inboundBytes.share();
    channel.closeFuture().addListener(closed -> stop());
  }

  /** Sets what frees the buffers when the shares are given back. */
  void onStop(Runnable action) {
    onStop = action;
  }

  /** Returns whether the connection is ending, so that its input must be dropped. */
  boolean isStopped() {
    return refused;
  }

  /** Sets how many bytes of an unfinished message are held. */
  void arriving(long bytes) {
    arriving = bytes;
    if (bytes <= FREE_BYTES) {
      cancelDeadline();
    } else if (deadline == null && !refused) {
      arrivingSince = System.nanoTime();
      checkPace();
    }
    charge();
  }

  /** Notes that a whole message waits to be parsed. The next one gets its own time. */
  void arrived(long bytes) {
    waiting += bytes;
    cancelDeadline();
  }

  /** Notes, from any thread, that a message has been parsed. */
  void settle(long bytes) {
    channel
        .eventLoop()
        .execute(
            () -> {
              waiting -= bytes;
              charge();
            });
  }

  /** Ends the connection, and frees its shares. */
  void refuse(Throwable failure) {
    if (!refused) {
      stop();
      onStop.run();
      onRefusal.accept(failure);
    }
  }

  private void stop() {
    refused = true;
    cancelDeadline();
    shortShare.dispose();
    longShare.dispose();
  }

  private void charge() {
    long held = arriving + waiting;
    try {
      shortShare.hold(Math.max(0, Math.min(held, SHORT_BYTES) - FREE_BYTES));
      longShare.hold(Math.max(0, held - SHORT_BYTES));
    } catch (PsdFluxException busy) {
      refuse(busy);
    }
  }

  private void checkPace() {
    long allowed = grace.toNanos() + TimeUnit.SECONDS.toNanos(arriving) / SLOWEST_BYTES_PER_SECOND;
    long left = allowed - (System.nanoTime() - arrivingSince);
    if (left > 0) {
      deadline = channel.eventLoop().schedule(this::checkPace, left, TimeUnit.NANOSECONDS);
    } else {
      refuse(
          new PsdFluxException(
              ErrorCode.BAD_REQUEST,
              "a message came too slowly; the least is "
                  + SLOWEST_BYTES_PER_SECOND
                  + " bytes a second"));
    }
  }

  private void cancelDeadline() {
    if (deadline != null) {
      deadline.cancel(false);
      deadline = null;
    }
  }
}
