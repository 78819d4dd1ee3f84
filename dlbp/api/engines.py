"""How the exact engines share the cores and the time of one solve."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dlbp.api import compilation
from dlbp.api.solve import Solve
from dlbp.api.threads import Job, drive
from dlbp.clock import Clock
from dlbp.goal import STATIONS
from dlbp.models.cpsat import MOST_ASSIGNMENTS
from dlbp.models.turns import take_turns
from dlbp.scoreboard import Scoreboard

ENGINES = ("auto", "cpsat", "dp")
DEFAULT_MEMORY = 4 * 2**30
# Small problems are proved within this much work, before another thread is worth starting.
_HEAD_START = 1_000_000


class Engines(NamedTuple):
    engine: str
    workers: int
    seed: int
    memory: int = DEFAULT_MEMORY

    def modules(self) -> list[str]:
        if self.engine == "cpsat":
            return [compilation.CPSAT]
        return [compilation.LABELS, compilation.STATIONS, compilation.TUNED]

    def run(self, solve: Solve, board: Scoreboard, clock: Clock, phase: str = "exact") -> None:
        if board.solved or clock.expired:
            return
        own = clock.share(1)
        solve.run(phase, _Schedule(self, board, own).jobs(), board, own)
        own.stop()


def dynamic_program(
    board: Scoreboard,
    memory: int,
    seed: int,
    place: tuple[int, int] = (0, 1),
    *,
    leap: bool = False,
) -> Iterator[int]:
    from dlbp.models.dp.label_search import search_labels
    from dlbp.models.dp.station_search import StationSearch

    generator = np.random.default_rng([seed, place[0]])
    if board.goal.used == (STATIONS,):
        yield from StationSearch(board, memory, generator).steps(*place)
        yield from search_labels(board, memory, leap=leap)
        return
    stations = StationSearch(board, memory // 4, generator).steps()
    labels = search_labels(board, memory * 3 // 4, leap=leap)
    yield from take_turns([stations, labels], (4 if board.goal.criteria[0] == "stations" else 1, 1))


class _Schedule:
    """The dynamic program has a core to itself.

    A colony, for incumbents, and CP-SAT share the rest.
    """

    def __init__(self, engines: Engines, board: Scoreboard, clock: Clock) -> None:
        self._engines, self._board, self._clock = engines, board, clock
        small = len(board.problem) * board.best.objectives.stations <= MOST_ASSIGNMENTS // 4
        self._with_cpsat = engines.engine == "auto" and small
        self._from_both_ends = board.goal.used == (STATIONS,) and engines.workers > 1
        self._head_start = clock.share(1, most=0.2)

    def jobs(self) -> list[Job]:
        workers = self._engines.workers
        if self._engines.engine == "cpsat":
            return [lambda: self._cpsat(self._clock, workers)]
        if workers == 1:
            return [self._alone]
        jobs: list[Job] = [self._first, self._second]
        if workers > 2 and self._with_cpsat:
            jobs.append(self._further)
        return jobs

    def _program(self, worker: int) -> Iterator[int]:
        parts = 2 if self._from_both_ends else 1
        memory, seed = self._engines.memory // parts, self._engines.seed
        return dynamic_program(self._board, memory, seed, (worker, parts), leap=True)

    def _wait(self) -> bool:
        """Whether there is still work after the dynamic program's head start."""
        self._head_start.wait()
        return not self._board.solved and not self._clock.expired

    def _first(self) -> None:
        program = self._program(0)
        ended = drive(program, self._board, self._clock, _HEAD_START)
        self._head_start.stop()
        if not ended:
            drive(program, self._board, self._clock)
        self._cpsat(self._clock, 1)
        if self._board.solved or self._engines.engine == "dp":
            self._clock.stop()

    def _second(self) -> None:
        if not self._wait():
            return
        if self._from_both_ends:
            program = self._program(1)
            drive(program, self._board, self._clock.share(0.6, most=60))
            self._cpsat(self._clock.share(0.3, most=60), 1)
            drive(program, self._board, self._clock)
        else:
            self._colony(self._clock.share(0.2, most=30))
            self._cpsat(self._clock.share(0.4, most=600), 1)
            self._colony(self._clock)
        if self._board.solved:
            self._clock.stop()

    def _further(self) -> None:
        if self._wait():
            self._cpsat(self._clock, self._engines.workers - 2)

    def _alone(self) -> None:
        program = self._program(0)
        drive(program, self._board, self._clock, 4 * _HEAD_START)
        if self._board.goal.used != (STATIONS,):
            self._colony(self._clock.share(0.1, most=2))
        if not drive(program, self._board, self._clock.share(0.75, most=600)):
            self._cpsat(self._clock.share(0.5, most=600), 1)
            drive(program, self._board, self._clock)
        self._cpsat(self._clock, 1)

    def _colony(self, clock: Clock) -> None:
        from dlbp.heuristics.tuned.colony import TunedColony
        from dlbp.heuristics.tuned.vns import Features

        if not self._board.solved and not clock.expired:
            generator = np.random.default_rng([self._engines.seed, len(self._board.history)])
            bees_only = Features(station_scouts=False, label_scouts=False)
            colony = TunedColony(self._board, generator, features=bees_only)
            drive(colony.steps(None), self._board, clock)
            colony.close()

    def _cpsat(self, clock: Clock, workers: int) -> None:
        wanted = self._with_cpsat or self._engines.engine == "cpsat"
        if wanted and not self._board.solved and not clock.expired:
            from dlbp.models.cpsat.formulation import Run
            from dlbp.models.cpsat.search import search_cpsat

            search_cpsat(self._board, Run(clock, workers, self._engines.seed))
        if self._board.solved:
            self._clock.stop()
