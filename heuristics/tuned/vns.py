"""A bee's visit: one step of a variable neighbourhood search on a food source."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from dlbp.heuristics.tuned.neighbourhoods import Neighbourhoods, Search, energy
from dlbp.models.dp.scope import SMALL, can_smooth
from dlbp.results.goal import Goal
from dlbp.results.objectives import SMOOTHNESS, STATIONS, compare_values
from dlbp.search.line import Line
from dlbp.search.scoreboard import Scoreboard
from dlbp.search.slices import as_long_as


class Features(NamedTuple):
    """The bees' own parts, which benchmarks/ablation.py switches off one at a time."""

    annealing: bool = True
    windows: bool = True
    plateaus: bool = True
    smoothing_windows: bool = True
    long_walks: bool = True
    exchange: bool = True


class Shake(NamedTuple):
    temperature: float
    tasks: int
    steps_per_task: int


class Resolve(NamedTuple):
    tasks: int
    width: int


_WHOLE_LINE = 10**9
_LEVELS = (
    Shake(0.005, _WHOLE_LINE, 400),
    Resolve(12, 50),
    Shake(0.015, 100, 800),
    Resolve(20, 150),
    Shake(0.04, 60, 1200),
    Resolve(32, 400),
)
_EFFORT_TO_SMOOTH = 6
_SHARE_OF_SMOOTHING, _LOAD_WIDTH = 0.5, 8
_FIRST_LONG_WALK, _LONGEST_LONG_WALK, _LONG_WALK_TEMPERATURE = 3000, 500_000_000, 0.2
_MOST_EFFORT = 12
_LONGEST_WALK = 1_000_000


@dataclass
class Source:
    """A food source. For a front, each has weights of its own as its `goal`."""

    line: Line
    goal: Goal
    level: int = 0
    failures: int = 0


def best_of(goal: Goal, lines: list[Line]) -> Line:
    return goal.ranked(lines, lambda line: line.costs)[0]


class Vns:
    def __init__(
        self,
        scoreboard: Scoreboard,
        neighbourhoods: Neighbourhoods,
        features: Features,
        generator: np.random.Generator,
    ) -> None:
        self._scoreboard, self._neighbourhoods, self._features = (
            scoreboard,
            neighbourhoods,
            features,
        )
        self._generator, self._tasks = generator, len(scoreboard.problem)
        self._effort = 1.0
        self._levels = [
            level
            for level in _LEVELS
            if (features.annealing if isinstance(level, Shake) else features.windows)
        ]

    def deepen(self) -> None:
        """Short walks and truncate windows pay first; once they are used up, longer ones do."""
        self._effort = min(_MOST_EFFORT, self._effort + 0.6)

    def visit(self, source: Source) -> Search:
        """A failure moves on to the next neighbourhood; a success stays with this one."""
        level = self._levels[source.level % len(self._levels)]
        if self._wants_smoothing(source):
            found = yield from self._smooth(source)
        elif isinstance(level, Shake):
            found = yield from self._shake(source, level)
        else:
            stretch = self._neighbourhoods.stretch(level.tasks)
            lines = yield from self._neighbourhoods.resolve(
                source.line, source.goal, stretch, int(self._effort * level.width)
            )
            found = best_of(source.goal, [*lines, source.line])
        order = source.goal.compare(found.costs, source.line.costs)
        if order <= 0:
            source.line = found
        source.failures = 0 if order < 0 else source.failures + 1
        if order >= 0 or self._generator.random() < 0.3:
            source.level += 1
        return found

    def _wants_smoothing(self, source: Source) -> bool:
        scoreboard = self._scoreboard
        able = self._features.smoothing_windows and can_smooth(scoreboard.problem, source.goal)
        able &= self._tasks > SMALL or self._effort >= _EFFORT_TO_SMOOTH
        rough = able and len(scoreboard.proved) < 2 and source.line.costs.stations > 3
        return rough and self._generator.random() < _SHARE_OF_SMOOTHING

    def _smooth(self, source: Source) -> Search:
        """The smoothing search on a run of stations. It orders them anyhow, so a polish follows."""
        line, stations = source.line, int(self._generator.integers(5, 14 + int(self._effort)))
        found, stretch = yield from self._neighbourhoods.smooth(
            line, stations, int(self._effort * _LOAD_WIDTH)
        )
        if found is not line and compare_values("smoothness", found.costs[1], line.costs[1]) == 0:
            found = yield from self.polish(found, source.goal, 2, stretch)
        return found

    def _focus(self, source: Source) -> int:
        """The criterion to work on: mostly the first that is still above its bound."""
        goal, scoreboard = source.goal, self._scoreboard
        if goal.kind == "weighted":
            return 0
        reached = goal.key(source.line.costs)
        above = [
            rank
            for rank, name in enumerate(goal.criteria)
            if compare_values(name, reached[rank], scoreboard.bounds[name].value)
        ] or [len(reached) - 1]
        if not self._features.plateaus:
            above = above[: 1 + (goal.used[above[0]] == STATIONS)]
        for rank in above[:-1]:
            # Moves of a few tasks seldom save a station; the scouts and the windows do that.
            seldom = 0.4 if scoreboard.problem.extras else 0.1
            if self._generator.random() < (seldom if goal.used[rank] == STATIONS else 0.8):
                return rank
        return above[-1]

    def _shake(self, source: Source, shake: Shake, *, forget: bool = False) -> Search:
        goal, line, focus = source.goal, source.line, self._focus(source)
        stretch = self._neighbourhoods.stretch(min(shake.tasks, self._tasks))
        steps = int(
            self._effort * min(_LONGEST_WALK, shake.steps_per_task * (stretch[1] - stretch[0]))
        )
        temperature = shake.temperature * self._generator.lognormal(0, 0.7)
        if goal.kind == "weighted" or goal.used[focus] > SMOOTHNESS:
            temperature *= 5
        found = yield from self._neighbourhoods.anneal(
            line, energy(goal, focus, line), temperature, stretch, steps, forget=forget
        )
        if goal.kind == "weighted" or not self._features.plateaus:
            return found
        so_far = replace(goal, priority=goal.priority[: focus + 1])
        moved = not np.array_equal(found.sequence, line.sequence)
        if moved and so_far.compare(found.costs, line.costs) == 0:
            # A tie is decided by the later criteria, which the walk has not looked after.
            found = yield from self.polish(found, goal, focus + 1, stretch)
        return found

    def long_walks(self, timed: bool) -> Iterator[int]:
        """Long, hot walks over the whole line, which reach what no window can."""
        scoreboard, steps = self._scoreboard, _FIRST_LONG_WALK * self._tasks
        while len(scoreboard.proved) < 2:
            source = Source(scoreboard.best, scoreboard.goal)
            temperature = _LONG_WALK_TEMPERATURE * self._generator.lognormal(0, 0.3)
            aim, whole = energy(scoreboard.goal, 1, scoreboard.best), (0, self._tasks)
            walk = self._neighbourhoods.anneal(
                scoreboard.best, aim, temperature, whole, steps, forget=True
            )
            stations, started = scoreboard.best.costs.stations, scoreboard.clock.elapsed
            found = yield from as_long_as(walk, partial(self._has_stations, stations))
            if found is None:
                continue
            source.line, pace = found, steps / (scoreboard.clock.elapsed - started)
            for _ in range(steps // 400_000 if self._features.smoothing_windows else 0):
                source.line = yield from self._smooth(source)
                scoreboard.offer(source.line)
            scoreboard.offer(source.line)
            # One long walk gets further than several that take the same time.
            fitting = pace * 0.6 * scoreboard.clock.left if timed else 3 * steps
            steps = int(np.clip(fitting, _FIRST_LONG_WALK * self._tasks, _LONGEST_LONG_WALK))

    def _has_stations(self, stations: int) -> bool:
        return self._scoreboard.best.costs.stations == stations

    def polish(self, line: Line, goal: Goal, first: int, stretch: tuple[int, int]) -> Search:
        """Descend in each criterion from the `first` on, without giving up any before it."""
        steps = min(_LONGEST_WALK // 2, 150 * (stretch[1] - stretch[0]))
        for focus in range(first, len(goal.criteria)):
            if goal.kind == "weighted" or goal.used[focus] != STATIONS:
                aim = energy(goal, focus, line)
                found = yield from self._neighbourhoods.anneal(line, aim, 0.05, stretch, steps)
                line = best_of(goal, [found, line])
        return line

    def scatter(self, line: Line, goal: Goal) -> Search:
        """A new food source far from `line`, with no more stations where they come first."""
        if not self._features.annealing:
            return line
        return (yield from self._shake(Source(line, goal), Shake(0.1, 200, 2000), forget=True))
