"""A large neighbourhood search for few moves: it solves a window of places at a time.

Within a window, a limit on the moves leaves the station search so little to try that it is mostly
exact, and the cost of a step does not grow with the line. Where stations and moves are traded, the
search keeps a line of its own, and minimises its moves plus a *worth* for each station. That worth
rises while the line has too many stations, and falls while it has too many moves.
"""

import math
from collections.abc import Generator, Iterator
from dataclasses import replace

import numpy as np

from dlbp.kernels.extras import NO_LIMIT
from dlbp.models.bounds.stations.packing import Measure
from dlbp.models.dp.stations.general_pass import GeneralPasses
from dlbp.models.dp.stations.passes import FORWARD, Question
from dlbp.models.preprocessing.subproblems import Window
from dlbp.results.objectives import MOVES, STATIONS, Costs
from dlbp.search.line import Line
from dlbp.search.scoreboard import Scoreboard
from dlbp.search.slices import Pause, Slice

_FIRST_WORTH, _CHANGE_IN_A_SWEEP, _MOST_WORTH = 10, 1.5, 30
_WORTHS_BY_HOMES, _WORTH_OF_A_START = (2, 5, 9, 15, 25), 10
# The share of its stations that windows are first trusted to save of such a line.
_LEFT_TO_WINDOWS = 0.017
_FIRST_WIDTH, _MOST_WIDTH, _LEAST_PLACES, _MOST_PLACES = 5, 48, 4, 9
# Setting a window up in Python takes as long as this much compiled work.
_WINDOW_OVERHEAD = 150_000


class RebalancingWindows:
    def __init__(self, scoreboard: Scoreboard, rng: np.random.Generator, is_bold: bool) -> None:
        """One that `is_bold` starts with too many stations, and may never save enough of them."""
        problem, goal = scoreboard.problem, scoreboard.goal
        assert problem.extras and problem.extras.today
        self._scoreboard, self._rng, self._most_moves = scoreboard, rng, problem.extras.most_moves
        # Its own line may be beyond the limit on moves for a while.
        today = problem.extras.today._replace(most_moves=None)
        self._problem = replace(problem, extras=replace(problem.extras, today=today))
        leads = [index for index in goal.used if index in (STATIONS, MOVES)][:1]
        self._moves_lead = goal.kind == "lexicographic" and leads == [MOVES]
        self._trades = self._moves_lead or self._most_moves is not None or goal.kind == "weighted"
        self._worth: float = _FIRST_WORTH
        if goal.kind == "weighted" and goal.cost_weights[MOVES]:
            self._worth = min(_MOST_WORTH, goal.cost_weights[STATIONS] / goal.cost_weights[MOVES])
        elif self._moves_lead and goal.caps[STATIONS] == math.inf:
            self._worth = 0.5
        self._width: float = _FIRST_WIDTH
        self._margin = _LEFT_TO_WINDOWS * rng.uniform(0.5, 1) if is_bold else 0
        self._most_worth = _MOST_WORTH if self._worth == _FIRST_WORTH else self._worth

    def steps(self) -> Iterator[Slice]:
        scoreboard, line = self._scoreboard, None
        width, idle_sweeps = 4, 0
        while "moves" not in scoreboard.proved:
            is_stuck = line and self._moves_lead and self._worth >= _MOST_WORTH
            if is_stuck:
                self._worth, self._width, self._margin = _FIRST_WORTH, _FIRST_WIDTH, 0
                line = yield from self._home_by_home(4)
            if self._trades and (not line or idle_sweeps >= 8):
                line, width, idle_sweeps = (yield from self._home_by_home(width)), 2 * width, 0
                width = min(width, 256)
            if scoreboard.has_line and not (self._trades and line):
                line = scoreboard.best
            before = scoreboard.best.costs
            if line:
                line = yield from self._sweep(line)
                self._width = min(_MOST_WIDTH, 1.35 * self._width)
            idle_sweeps = idle_sweeps + 1 if scoreboard.best.costs == before else 0
            yield Pause(_WINDOW_OVERHEAD * idle_sweeps)

    def _home_by_home(self, width: int) -> Generator[int, None, Line | None]:
        """At rising worths, until a line has few enough stations.

        Windows save stations for fewer moves, but only a few.
        """
        passes, lines = GeneralPasses(self._problem, FORWARD, self._rng), list[Line]()
        cap = self._scoreboard.goal.caps[STATIONS] if self._moves_lead else math.inf
        for worth in _WORTHS_BY_HOMES[0 if cap == math.inf else 1 :]:
            for found in passes.home_by_home(width, min(worth, self._most_worth)):
                if isinstance(found, Line):
                    lines.append(found)
                    self._offer(found)
                elif isinstance(found, int):
                    yield found
            if lines and cap < math.inf and lines[-1].costs.stations <= cap * (1 + self._margin):
                return lines[-1]
            if worth >= self._most_worth or (lines and not self._has_too_many_stations(lines[-1])):
                break
        allowed = [line for line in lines if line.costs.moves <= (self._most_moves or math.inf)]
        worth = _WORTH_OF_A_START if allowed and self._worth >= 1 else 0
        return min(
            allowed or lines,
            key=lambda one: one.costs.moves + worth * one.costs.stations,
            default=None,
        )

    def _offer(self, line: Line) -> None:
        if self._most_moves is None or line.costs.moves <= self._most_moves:
            self._scoreboard.offer(line)

    def _has_too_many_stations(self, line: Line) -> bool:
        if self._most_moves is not None and line.costs.moves > self._most_moves:
            return False
        return not self._moves_lead or line.costs.stations > self._scoreboard.goal.caps[STATIONS]

    def _sweep(self, line: Line) -> Generator[int, None, Line]:
        """Windows that overlap by half, in a random order."""
        # A dear station is saved only by gathering the idle time of many.
        length = int(self._rng.integers(_LEAST_PLACES, _MOST_PLACES + 1) + self._worth / 2)
        length = min(line.places, length)
        step = max(1, length // 2)
        firsts = np.arange(-int(self._rng.integers(step)), line.places - step + 1, step)
        for first in self._rng.permutation(firsts).tolist():
            first = max(0, min(first, line.places - length))
            places = range(first, min(line.places, first + length))
            if Window.can_be_cut(self._problem, line, places):
                line = yield from self._improve(line, Window(self._problem, line, places))
            yield _WINDOW_OVERHEAD
            if self._scoreboard.goal.kind != "weighted":
                change = _CHANGE_IN_A_SWEEP ** (1 / len(firsts))
                self._worth *= change if self._has_too_many_stations(line) else 1 / change
                self._worth = min(_MOST_WORTH, max(0.5, self._worth))
            if not self._trades:
                line = self._scoreboard.best
        return line

    def _questions(self, line: Line, inside: Costs) -> Iterator[Question]:
        """A station fewer, as many, and one more; each with the most moves that would still pay."""
        if not self._trades:
            yield Question(inside.stations, inside.copies, inside.moves - 1, True)
            return
        may_save = self._has_too_many_stations(line)
        for more in (-1, 0) if may_save else (0, 1):
            moves = inside.moves - 1 - math.floor(more * self._worth)
            yield Question(inside.stations + more, NO_LIMIT, moves, True)

    def _improve(self, line: Line, window: Window) -> Generator[int, None, Line]:
        part, packing = window.problem, [Measure(window.problem.sizes, window.problem.capacity)]
        work = int(part.extras.type_sizes.sum(axis=0).max()) if part.extras else 0
        questions = [
            one
            for one in self._questions(line, window.line.costs)
            if one.moves >= 0 and one.stations * part.capacity >= work
        ]
        passes = GeneralPasses(part, FORWARD, self._rng) if questions else None
        for question in questions:
            assert passes
            inside = None
            for found in passes.run(int(self._width), question, packing):
                if isinstance(found, Line):
                    inside = found
                elif isinstance(found, int):
                    yield found
            if inside and self._problem.admits(better := window.stitched(inside)):
                self._offer(better)
                return better
        return line
