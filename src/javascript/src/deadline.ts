import { type Interrupted, PsdFluxError } from "./errors.js";

const FIRST_BACKOFF = 50;
const LONGEST_BACKOFF = 5000;
const LONGEST_TIMER = 2 ** 31 - 1;

/** Waits for the time to pass, the signal to abort, or a call of the function given to `onWake`. */
export function sleep(
  milliseconds: number,
  signal: AbortSignal,
  onWake?: (wake: () => void) => void,
): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(wake, signal.aborted ? 0 : Math.min(milliseconds, LONGEST_TIMER));
    signal.addEventListener("abort", wake);
    onWake?.(wake);

    function wake(): void {
      clearTimeout(timer);
      signal.removeEventListener("abort", wake);
      resolve();
    }
  });
}

/** The waiting time that is left until the next sample, over all connections. */
export class Deadline {
  left: number;
  #backoff = FIRST_BACKOFF;
  #cause: Interrupted | undefined;

  constructor(readonly timeout: number) {
    this.left = timeout;
  }

  reset(): void {
    this.left = this.timeout;
    this.#backoff = FIRST_BACKOFF;
    this.#cause = undefined;
  }

  /** Only time in here counts, so the caller's own work between batches never does. */
  async count<T>(wait: Promise<T>): Promise<T> {
    const began = performance.now();
    try {
      return await wait;
    } finally {
      this.left -= performance.now() - began;
    }
  }

  /** Waits before another attempt, or throws if the time is up. */
  async backOff(failure: Interrupted, signal: AbortSignal): Promise<void> {
    // An attempt that the deadline cut short says less than the one before it. Timers may fire early.
    const cause = this.left > FIRST_BACKOFF ? failure : (this.#cause ?? failure);
    this.#cause = cause;
    // Jitter keeps the clients of a restarted server from returning all at once.
    const pause = this.#backoff * (0.5 + Math.random() / 2);
    await this.count(sleep(Math.max(0, Math.min(this.left, pause)), signal));
    signal.throwIfAborted();
    this.#backoff = Math.min(2 * this.#backoff, LONGEST_BACKOFF, this.timeout / 10);
    if (this.left <= 0) {
      const message = `gave up after ${this.timeout / 1000} s without progress: ${cause.message}`;
      throw new PsdFluxError(cause.code, message);
    }
  }
}
