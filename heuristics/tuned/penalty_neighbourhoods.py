"""The neighbourhoods of a problem with extras: penalty walks, and repairs."""

import math
from collections.abc import Generator, Iterator
from itertools import count

import numpy as np

from dlbp.heuristics.greedy import largest_first
from dlbp.heuristics.tuned.annealing import Recipe
from dlbp.heuristics.tuned.neighbourhoods import SAVING_A_STATION, Energy, Neighbourhoods, Search
from dlbp.heuristics.tuned.penalty_annealing import anneal_with_penalties
from dlbp.heuristics.tuned.penalty_walk import new_penalty_walk
from dlbp.kernels.archive import Archive, line_of, new_archive
from dlbp.kernels.extras import pack_extras
from dlbp.kernels.scoring import as_floats
from dlbp.results.goal import Goal
from dlbp.results.objectives import COSTS, STATIONS
from dlbp.search.clock import Clock
from dlbp.search.line import LEFT
from dlbp.search.problem import Ints, Line, tiny_problem
from dlbp.search.scoreboard import Scoreboard
from dlbp.search.slices import Pause, Slice, finish

_SLICE, _WORK_OF_A_STEP = 40_000, 2
_REPAIR_HEAT = 0.02
# In steps for each task.
_FIRST_REPAIR, _FIRST_MENDING, _LONGEST_REPAIR = 300, 8000, 50_000
_SHARE_OF_OTHER_LENGTHS = 0.2


class PenaltyNeighbourhoods(Neighbourhoods):
    has_windows = False

    def __init__(
        self, scoreboard: Scoreboard, archive: Archive, generator: np.random.Generator
    ) -> None:
        super().__init__(scoreboard, archive, generator)
        self._extras, self._whole = pack_extras(scoreboard.problem), (0, len(scoreboard.problem))

    def anneal(
        self,
        line: Line,
        aim: Energy,
        heat: float,
        stretch: tuple[int, int],
        steps: int,
        *,
        forget: bool = False,
    ) -> Search:
        """A walk keeps its number of stations, so some walks start with one more or one fewer."""
        (weights, caps), stations = aim, line.costs.stations
        dice = self._generator.random()
        if weights[STATIONS] == SAVING_A_STATION:
            weights, heat, dice = [0.0] * COSTS, _REPAIR_HEAT, 0
        wanted = stations - (dice < _SHARE_OF_OTHER_LENGTHS) + (dice > 1 - _SHARE_OF_OTHER_LENGTHS)
        if self._scoreboard.least_stations <= wanted <= min(caps[STATIONS], len(self._problem)):
            stations, stretch = wanted, stretch if wanted == stations else self._whole
        front = self._scoreboard.goal.kind == "pareto"
        recipe = Recipe(
            as_floats(weights),
            as_floats(caps),
            heat,
            steps,
            steps // 2 * forget,
            *stretch,
            front,
            False,
        )
        return (yield from self._walk_from(line, stations, recipe)) or line

    def repair(
        self, draft: Line, stations: int, steps_per_task: int
    ) -> Generator[int, None, Line | None]:
        """A valid line of so many stations, from one that only keeps precedence."""
        heat = _REPAIR_HEAT * self._generator.lognormal(0, 0.6)
        weights, caps = (0.0,) * COSTS, (math.inf,) * COSTS
        recipe = Recipe(
            weights, caps, heat, steps_per_task * len(self._problem), 0, *self._whole, False, False
        )
        return self._walk_from(draft, stations, recipe)

    def first_line(self) -> Iterator[int]:
        """Repairs a greedy line. Each try has more steps, and mostly more stations."""
        scoreboard, draft = self._scoreboard, self._scoreboard.draft or largest_first(self._problem)
        least = scoreboard.least_stations
        for attempt in count():
            spare = (attempt % 4) * (1 + attempt // 8 + draft.costs.stations // 12)
            stations = min(len(self._problem), max(least, draft.costs.stations) + spare)
            if attempt % 4 == 3:
                stations = int(self._generator.integers(min(least, stations), stations + 1))
            steps = min(_LONGEST_REPAIR, _FIRST_REPAIR << attempt // 4)
            if line := (yield from self.repair(draft, stations, steps)):
                scoreboard.offer(line)
                return

    def mend_drafts(self) -> Iterator[Slice]:
        """Repairs what a relaxation has found, as long as it promises better than the best line."""
        scoreboard, steps, tried = self._scoreboard, _FIRST_MENDING, None
        for attempt in count():
            yield Pause(_SLICE)
            draft, best = scoreboard.draft, scoreboard.best.costs
            if not draft or scoreboard.goal.compare(draft.costs, best) >= 0:
                continue
            stations = max(draft.costs.stations, scoreboard.least_stations)
            if stations < best.stations:
                # All the way at once is often the quickest, but it may be out of reach.
                stations += (best.stations - stations) // 2 * (tried is draft and attempt % 2)
            elif tried is draft:
                continue
            line = yield from self.repair(draft, min(stations, len(self._problem)), steps)
            scoreboard.offer(line or scoreboard.best)
            tried, steps = draft, steps if line else min(_LONGEST_REPAIR, steps * 5 // 4)
            # The more tries have failed, the more time is left to the bees.
            yield Pause(4 * _WORK_OF_A_STEP * len(self._problem) * (steps - _FIRST_MENDING))

    def _walk_from(
        self, line: Line, stations: int, recipe: Recipe
    ) -> Generator[int, None, Line | None]:
        problem, best = self._problem, self._best
        sides = self._in_stations(line, stations)
        walk = new_penalty_walk(
            problem, problem.whole_sequence(line), sides, stations, self._generator
        )
        cost = _WORK_OF_A_STEP + len(problem) // 500
        for start in range(0, recipe.steps, _SLICE):
            until = min(recipe.steps, start + _SLICE)
            over = anneal_with_penalties(
                self._product, self._extras, walk, recipe, best, self._archive, until
            )
            self._scoreboard.count(until - start)
            yield (until - start) * cost
            if over:
                break
        if walk.totals["best_energy"] == math.inf:
            return None
        return line_of(problem, best.sequence, best.station_of, best.score[0])

    def _in_stations(self, line: Line, stations: int) -> Ints:
        """The line's sides, after merging light stations or putting in empty ones."""
        sides = line.sides(len(self._problem))
        done = sides != LEFT
        for present in range(line.costs.stations, stations, -1):
            loads = np.bincount(sides[done] >> 1, self._problem.sizes[done], present)
            pairs = (loads[1:] + loads[:-1]) * self._generator.lognormal(0, 0.1, present - 1)
            sides -= 2 * (sides >> 1 > np.argmin(pairs))
        for present in range(line.costs.stations, stations):
            sides += 2 * (sides >> 1 >= self._generator.integers(present + 1))
        return sides


def neighbourhoods_for(
    scoreboard: Scoreboard, archive: Archive, generator: np.random.Generator
) -> Neighbourhoods:
    return (PenaltyNeighbourhoods if scoreboard.problem.extras else Neighbourhoods)(
        scoreboard, archive, generator
    )


def repairs(scoreboard: Scoreboard, generator: np.random.Generator) -> PenaltyNeighbourhoods:
    return PenaltyNeighbourhoods(
        scoreboard, new_archive(scoreboard.problem, scoreboard.goal), generator
    )


def warm_up() -> None:
    problem = tiny_problem("u")
    scoreboard = Scoreboard(problem, Goal(), Clock(), problem.no_line)
    finish(repairs(scoreboard, np.random.default_rng(0)).first_line(), Clock())  # type: ignore[arg-type]
