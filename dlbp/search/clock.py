"""The time limit of a solve."""

import math
import time

from dlbp.base.stopping import Stop


class Clock:
    """Counts a solve's seconds, and tells its searches when to stop."""

    def __init__(
        self, limit: float | None = None, parent: "Clock | None" = None, stop: Stop | None = None
    ) -> None:
        self.limit = math.inf if limit is None else limit
        self._stop: Stop = parent._stop if parent else stop or Stop()
        self._parent = parent
        self._stopped = False
        self._start = time.perf_counter()

    @property
    def interrupted(self) -> bool:
        return self._stop.requested

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._start

    @property
    def since_start(self) -> float:
        """Of the whole solve."""
        return self._parent.since_start if self._parent else self.elapsed

    @property
    def left(self) -> float:
        own = 0.0 if self._stopped or self._stop.requested else max(0.0, self.limit - self.elapsed)
        return min(own, self._parent.left) if self._parent else own

    @property
    def expired(self) -> bool:
        return self.left <= 0

    def share(self, part: float, most: float = math.inf) -> "Clock":
        """A clock for `part` of the time left, which also stops when this one does."""
        return Clock(min(self.left * part, most), self)

    def wait(self) -> None:
        while not self.expired:
            time.sleep(0.001)

    def leave_out(self, seconds: float) -> None:
        self._start += seconds
        if self._parent:
            self._parent.leave_out(seconds)

    def stop(self) -> None:
        self._stopped = True

    def interrupt(self) -> None:
        """Ctrl-C ends the whole solve, not only the part that noticed it."""
        self._stop.request()
