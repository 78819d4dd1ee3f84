"""A solve that runs beside the server, and can be stopped."""

import threading
from collections.abc import Callable
from typing import Any

from dlbp.base.errors import DlbpError
from dlbp.base.exact_numbers import show
from dlbp.base.stopping import Stop, stoppable
from dlbp.base.text import counted
from dlbp.report.progress import duration
from dlbp.results.result import Result
from dlbp.solving.request import OnProgress, Progress

Outcome = Result | DlbpError


def _in_words(progress: Progress) -> str:
    best = progress.best
    parts = [counted(best.stations, "station")]
    parts += [] if best.moves is None else [counted(best.moves, "move")]
    parts += [] if best.profit is None else [f"a profit of {show(best.profit, 2)}"]
    parts += [f"in a front of {progress.front}"] if progress.front else []
    working_on = progress.criterion.replace("_", " ")
    left = f" {duration(progress.seconds_left)} left." if progress.seconds_left < 10**6 else ""
    return f"The best line so far has {', '.join(parts)}. Working on {working_on}.{left}"


class Job:
    def __init__(
        self, solve: Callable[[OnProgress], Result], on_end: Callable[[Outcome], None]
    ) -> None:
        self.progress: dict[str, Any] = {
            "text": "Preparing. The first solve ever also compiles, for up to a minute."
        }
        self._stop, started = Stop(), threading.Event()

        def work() -> None:
            with stoppable(hold=True) as self._stop:
                started.set()
                try:
                    outcome: Outcome = solve(self._note)
                except Exception as error:  # The page must hear of it, whatever it is.
                    outcome = error if isinstance(error, DlbpError) else DlbpError(repr(error))
            on_end(outcome)

        self._thread = threading.Thread(target=work)
        self._thread.start()
        started.wait()

    def _note(self, progress: Progress) -> None:
        share = progress.seconds / max(1e-9, progress.seconds + progress.seconds_left)
        self.progress = {"text": _in_words(progress), "share": share}

    def stop(self) -> None:
        """The best line so far is still handed in."""
        self._stop.request()

    def wait(self) -> None:
        self._thread.join()
