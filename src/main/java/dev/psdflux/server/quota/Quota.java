package dev.psdflux.server.quota;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import reactor.core.Disposable;

/** An amount of something that clients share. */
public final class Quota {
  private final String what;
  private final long most;
  private long taken;

  Quota(String what, long most) {
    this.what = what;
    this.most = most;
  }

  synchronized long taken() {
    return taken;
  }

  /** Returns an empty share, to be disposed when its holder leaves. */
  public Share share() {
    return new Share();
  }

  /** One holder's part of the quota. */
  public final class Share implements Disposable {
    private long held;
    private boolean disposed;

    /** Changes the amount held, or fails with {@code busy} and keeps the old amount. */
    public void hold(long amount) {
      if (!tryHold(amount)) {
        throw new PsdFluxException(
            ErrorCode.BUSY,
            "the server is at its limit of " + most + " " + what + "; try again later");
      }
    }

    /** Changes the amount held if there is room, and returns whether there was. */
    public boolean tryHold(long amount) {
      synchronized (Quota.this) {
        if (disposed) {
          return true;
        }
        if (amount > held && taken + amount - held > most) {
          return false;
        }
        taken += amount - held;
        held = amount;
        return true;
      }
    }

    @Override
    public void dispose() {
      synchronized (Quota.this) {
        hold(0);
        disposed = true;
      }
    }
  }
}
