"""The search for the smoothest line, once the number of stations is settled.

Narrow passes from either end find smooth lines. One that drops nothing proves the smoothness, and
tells the label search through which sets the smoothest lines run.
"""

import math
from collections.abc import Generator, Iterator
from itertools import count

import numpy as np

from dlbp.models.bounds import least_squared_idle
from dlbp.models.dp import ENGINE
from dlbp.models.dp.labels import Stops
from dlbp.models.dp.load_pass import SLICE, Pass, widest
from dlbp.models.dp.sets import decisive_lead
from dlbp.models.loads_lp import Prices, find_prices
from dlbp.models.turns import finish, take_turns
from dlbp.models.twins import with_twin_arcs
from dlbp.results.goal import Goal
from dlbp.results.objectives import SMOOTHNESS_TOLERANCE
from dlbp.search.clock import Clock
from dlbp.search.problem import Line, Problem, tiny_problem
from dlbp.search.scoreboard import Bound, Scoreboard
from dlbp.search.traits import Trait

# Rules and types only rule out loads, so the bounds and the dominance of labels still hold.
HOLDS_FOR = Trait.EITHER_OR | Trait.RULES | Trait.TYPES
_BACKWARD_HOLDS_FOR = Trait.RULES | Trait.TYPES
_WAIT_FOR_STATIONS = 50
_MOST_TASKS_FOR_A_PROOF, _WIDTH_FOR_A_BOUND = 150, 3000
# The work in which both ends show how far they get.
_TRIAL = 600_000


def applies(problem: Problem, goal: Goal) -> bool:
    leads = goal.kind == "lexicographic" and goal.priority[:2] == ("stations", "smoothness")
    return leads and problem.suits(HOLDS_FOR)


def directions(problem: Problem) -> list[bool]:
    return [False, True] if problem.suits(_BACKWARD_HOLDS_FOR) else [False]


def greed_for(line: Line, chance: np.random.Generator) -> float:
    return 0.05 * line.objectives.smoothness / line.objectives.stations * chance.lognormal(0, 0.9)


class LoadSearch:
    """`stops` is set once the smoothness is proved."""

    def __init__(self, board: Scoreboard, memory: int, chance: np.random.Generator) -> None:
        self._board, self._memory, self._chance = board, memory, chance
        self.stops: Stops | None = None

    def _ceiling(self) -> float:
        best = self._board.best.objectives
        return best.smoothness if best.stations == self._stations else math.inf

    def steps(self, *, price: bool = True, proof_share: float = 0) -> Iterator[int]:
        """Without `price`, it takes the prices that another search puts on the board."""
        board = self._board
        if not applies(board.problem, board.goal) or not board.has_line:
            return
        # Should the stations stay unproved, narrow passes still smooth the best line.
        for _ in range(_WAIT_FOR_STATIONS):
            if not board.proved:
                yield -SLICE
        while True:
            self._stations = board.best.objectives.stations
            self._problem = with_twin_arcs(board.problem, board.goal)
            yield from self._price() if price else ()
            searches = [self._narrow_passes(), *[self._prove()] * bool(proof_share)]
            for work in take_turns(searches, (1, proof_share)):
                yield work
                if self.stops or board.best.objectives.stations != self._stations:
                    break
            if self.stops or board.best.objectives.stations == self._stations:
                return

    def _price(self) -> Iterator[int]:
        board, stations = self._board, self._stations
        if stations not in board.prices:
            board.prices[stations] = yield from find_prices(board.problem, stations)  # type: ignore[misc]
        if prices := board.prices[stations]:
            low, mode, high = least_squared_idle(board.problem, stations)
            mode = max(mode, math.ceil(prices.of_line(stations)))
            self._post(board.problem.smoothness((low, mode, high)))

    def _post(self, bound: float) -> None:
        """It holds for lines of this length, so it waits until none can be shorter."""
        board = self._board
        if board.least_stations == self._stations:
            longer = board.problem.smoothness(least_squared_idle(board.problem, self._stations + 1))
            bound = min(bound, self._ceiling())
            board.raise_bound("smoothness", Bound(bound, ENGINE, assumes_earlier=longer < bound))

    def _pass(self, backward: bool) -> Pass:
        return Pass(self._problem, self._stations, self._board.prices.get(self._stations), backward)

    def _narrow_passes(self) -> Iterator[int]:
        board, ends = self._board, directions(self._problem)
        limit = widest(self._problem, self._stations, self._memory // 4)
        for turn in count():
            width = int(8 * 2 ** (turn * (0.8 if len(self._problem) <= 150 else 0.4)))
            if width > limit or len(board.proved) >= 2:
                return
            run = self._pass(ends[turn % len(ends)]).run(
                width, self._ceiling, greed_for(board.best, self._chance)
            )
            if line := (yield from run):
                board.offer(line)

    def _prove(self) -> Iterator[int]:
        width = widest(self._problem, self._stations, self._memory * 3 // 8)
        if len(self._problem) > _MOST_TASKS_FOR_A_PROOF:
            width = min(width, _WIDTH_FOR_A_BOUND)
        if not width:
            return
        # The narrow passes go first, since the proof grows steeply with the ceiling.
        yield -2000 * min(60, len(self._problem)) ** 2
        runs = [
            (one, self._bounding(one, width)) for one in map(self._pass, directions(self._problem))
        ]
        for _, run in runs:
            done = 0
            while done < _TRIAL and not self.stops and (work := next(run, None)) is not None:
                done += work
                yield work
        depths = [
            (one.progress["stations"], one.progress["first_parent"] - one.progress["first_child"])
            for one, _ in runs
        ]
        if not self.stops:
            yield from runs[depths.index(max(depths))][1]

    def _bounding(self, own: Pass, width: int) -> Iterator[int]:
        board, layer = self._board, 0
        run = own.run(width, self._ceiling)
        while True:
            try:
                yield next(run)
            except StopIteration as end:
                line = end.value
                break
            if own.progress["stations"] > layer:
                layer = own.progress["stations"]
                self._post(own.bound)
        if line:
            board.offer(line)
        # Under a limit on a later objective, the smoothest lines may all be ruled out.
        if (
            own.is_complete
            and line
            and line.objectives[1] >= self._ceiling() * (1 - SMOOTHNESS_TOLERANCE)
        ):
            while board.least_stations < self._stations == board.best.objectives.stations:
                yield -SLICE
            if board.least_stations == self._stations:
                self._post(line.objectives.smoothness)
                self.stops = own.stops()


def smooth(
    problem: Problem,
    line: Line,
    stations: tuple[int, int],
    width: int,
    prices: Prices | None,
    chance: np.random.Generator,
) -> Generator[int, None, Line | None]:
    """`line` with the tasks of these stations dealt anew, if a pass finds a way no rougher."""
    cuts = np.concatenate(([0], line.ends))
    start, stop = int(cuts[stations[0]]), int(cuts[stations[1]])
    part, tasks = problem.part(line.sequence, start, stop), line.sequence[start:stop]
    inside = part.line(np.arange(stop - start), line.ends[slice(*stations)] - start)
    outside = tuple(a - b for a, b in zip(line.squared_idle, inside.squared_idle, strict=True))
    own = prices and Prices(prices.tasks[tasks], prices.station)
    search = Pass(part, len(inside.ends), own, bool(chance.choice(directions(part))), stations[0])
    greed, ceiling = greed_for(line, chance), line.objectives.smoothness
    found = yield from search.run(width, lambda: ceiling, greed, outside, decisive_lead(problem))
    if found is None:
        return None
    sequence, ends = line.sequence.copy(), line.ends.copy()
    sequence[start:stop], ends[slice(*stations)] = tasks[found.sequence], start + found.ends
    return problem.line(sequence, ends)


def warm_up() -> None:
    problem = tiny_problem()
    finish(
        Pass(problem, len(problem), finish(find_prices(problem, len(problem)), Clock()), False).run(
            1, lambda: 1.0
        ),
        Clock(),
    )
