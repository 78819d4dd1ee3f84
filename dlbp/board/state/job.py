"""A solve that runs beside the server, and can be stopped."""

import threading
from collections.abc import Callable
from typing import Any

from dlbp.base.errors import DlbpError
from dlbp.base.stopping import Stop, stoppable
from dlbp.report.progress import describe
from dlbp.results.result import Result
from dlbp.solving.request import OnProgress, Progress

Outcome = Result | DlbpError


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
        self.progress = {"text": describe(progress), "share": share}

    def stop(self) -> None:
        """The best line so far is still handed in."""
        self._stop.request()

    def wait(self) -> None:
        self._thread.join()
