"""Runs the searches of a solve side by side, and keeps the main thread free for Ctrl-C."""

import atexit
import math
import threading
import time
import weakref
from collections.abc import Callable, Iterator, Sequence

from dlbp.search.clock import Clock
from dlbp.search.scoreboard import Scoreboard
from dlbp.search.slices import Slice, work_on

Job = Callable[[], object]
# How long stopped searches may take to hand in their lines: after Ctrl-C, and otherwise.
_GRACE_AFTER_INTERRUPT, _GRACE = 0.4, 1.0


_threads: "weakref.WeakSet[threading.Thread]" = weakref.WeakSet()


@atexit.register
def _await_stragglers() -> None:
    """A search that is still in native code when the interpreter shuts down may crash it."""
    for thread in list(_threads):
        if thread.is_alive():
            thread.join(10)


def drive(
    search: Iterator[Slice], scoreboard: Scoreboard, clock: Clock, work: float = math.inf
) -> bool:
    """Go on with a search while there is time and need. True if it came to its own end."""
    return work_on(search, lambda: not clock.expired and not scoreboard.solved, work)


def run_jobs(jobs: Sequence[Job], clock: Clock, tick: Callable[[], None]) -> None:
    """Until all jobs end, or shortly after the clock does.

    `tick` is called about 20 times a second.
    """
    errors: list[BaseException] = []
    ended = [threading.Event() for _ in jobs]

    def guarded(job: Job, end: threading.Event) -> None:
        try:
            job()
        except BaseException as error:
            errors.append(error)
            clock.stop()
        finally:
            end.set()

    waiting, give_up = list(zip(jobs, ended, strict=True)), float("inf")
    while time.perf_counter() < give_up and not all(end.is_set() for end in ended):
        try:
            while waiting:
                thread = threading.Thread(target=guarded, args=waiting.pop(0), daemon=True)
                _threads.add(thread)
                thread.start()
            tick()
            if clock.expired:
                grace = _GRACE_AFTER_INTERRUPT if clock.interrupted else _GRACE
                give_up = min(give_up, time.perf_counter() + grace)
            next((end for end in ended if not end.is_set()), ended[0]).wait(0.05)
        except KeyboardInterrupt:
            # From a progress function, or from a signal handler of the user's own.
            clock.interrupt()
            give_up = min(give_up, time.perf_counter() + _GRACE_AFTER_INTERRUPT)
        except BaseException:
            clock.stop()
            raise
    if errors:
        raise errors[0]
