"""When to try again, and when to give up."""
import contextlib
import random
import time
from collections.abc import Iterator

from ._errors import Interrupted, PsdFluxError

_FIRST_BACKOFF = 0.05
_LONGEST_BACKOFF = 5.0


class Deadline:
    """The waiting time that is left until the next sample, over all connections."""

    def __init__(self, timeout: float) -> None:
        self._timeout = timeout
        self.reset()

    def reset(self) -> None:
        self.left = self._timeout
        self._backoff = _FIRST_BACKOFF
        self._cause: Interrupted | None = None

    @contextlib.contextmanager
    def running(self) -> Iterator[None]:
        """Only time in this block counts, so the caller's own work never does."""
        began = time.monotonic()
        try:
            yield
        finally:
            self.left -= time.monotonic() - began

    def back_off(self, failure: Interrupted) -> None:
        """Waits before another attempt, or raises if the time is up."""
        # An attempt that the deadline cut short says less than the one before it.
        if self.left > 0 or self._cause is None:
            self._cause = failure
        with self.running():
            # Jitter keeps the clients of a restarted server from returning all at once.
            time.sleep(
                max(0, min(self.left, self._backoff * random.SystemRandom().uniform(0.5, 1)))
            )
        self._backoff = min(2 * self._backoff, _LONGEST_BACKOFF, self._timeout / 10)
        if self.left <= 0:
            message = f"gave up after {self._timeout:g} s without progress: {self._cause}"
            raise PsdFluxError(self._cause.code, message) from self._cause.__cause__
