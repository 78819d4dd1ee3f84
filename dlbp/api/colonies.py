"""Runs a colony on each worker."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from dlbp.api import compilation
from dlbp.api.solve import Solve
from dlbp.api.threads import Job, drive
from dlbp.clock import Clock
from dlbp.problem import Line
from dlbp.scoreboard import Scoreboard

VARIANTS = ("tuned", "paper", "dabc", "abc")


class Colonies(NamedTuple):
    """`settings` are a published variant's, or the features of the tuned one."""

    variant: str
    workers: int
    seed: int
    iterations: int | None
    settings: dict[str, Any]

    def modules(self) -> list[str]:
        if self.variant == "tuned":
            return [compilation.LABELS, compilation.STATIONS, compilation.TUNED]
        return [compilation.PUBLISHED]

    def run(
        self,
        solve: Solve,
        board: Scoreboard,
        clock: Clock,
        starts: Sequence[Line] = (),
        prelude: Job | None = None,
    ) -> dict[str, Any]:
        """What the colonies counted, summed.

        The first worker does the `prelude` before its colony.
        """
        # Hearing from each other would make the result depend on how the threads are timed.
        exchange = self.variant == "tuned" and self.settings.get("exchange", True)
        apart = self.iterations is not None or not exchange
        boards = [board.fork() if apart else board for _ in range(self.workers)]
        counts: list[dict[str, Any]] = []

        def forage(worker: int) -> None:
            if prelude and worker == 0:
                prelude()
            colony = self._colony(boards[worker], worker, starts)
            drive(
                colony.steps(self.iterations), boards[worker] if self.iterations else board, clock
            )
            counts.append(colony.close())

        solve.run(self.variant, [partial(forage, k) for k in range(self.workers)], board, clock)
        names = counts[0] if counts else {}
        return {name: np.sum([own[name] for own in counts], axis=0).tolist() for name in names}

    def _colony(self, board: Scoreboard, worker: int, starts: Sequence[Line]) -> Any:
        generator = np.random.default_rng([self.seed, worker])
        if self.variant == "tuned":
            from dlbp.heuristics.tuned.colony import TunedColony
            from dlbp.heuristics.tuned.vns import Features

            features = Features(**self.settings)
            return TunedColony(board, generator, starts, features, (worker, self.workers))
        from dlbp.heuristics.published.colony import PublishedColony
        from dlbp.heuristics.published.hive import Settings

        return PublishedColony(board, self.variant, Settings(**self.settings), generator, starts)
