"""The neighbourhoods of a problem with extras: penalty walks, and repairs."""

import math
from collections import Counter
from collections.abc import Generator, Iterator
from functools import cached_property
from itertools import count

import numpy as np

from dlbp.heuristics.construction.greedy import largest_first
from dlbp.heuristics.construction.rebalancing import close_to_today
from dlbp.heuristics.tuned.annealing import AnnealingPlan
from dlbp.heuristics.tuned.neighbourhoods import SAVING_A_STATION, Energy, Neighbourhoods, Search
from dlbp.heuristics.tuned.penalty_annealing import anneal_with_penalties
from dlbp.heuristics.tuned.penalty_walk import new_penalty_walk
from dlbp.heuristics.tuned.window_neighbourhoods import WindowNeighbourhoods
from dlbp.kernels.archive import Archive, line_of, new_archive
from dlbp.kernels.extras import pack_extras
from dlbp.kernels.scoring import as_floats
from dlbp.models.dp.scope import PENALTY_WALK
from dlbp.results.goal import Goal
from dlbp.results.objectives import COSTS, MOVES, STATIONS
from dlbp.search.arrays import Ints
from dlbp.search.clock import Clock
from dlbp.search.line import LEFT, Line
from dlbp.search.posing import tiny_problem
from dlbp.search.scoreboard import Scoreboard
from dlbp.search.slices import Pause, Slice, finish

_SLICE, _WORK_OF_A_STEP = 40_000, 2
_REPAIR_TEMPERATURE = 0.02
# In steps for each task.
_FIRST_REPAIR, _FIRST_MENDING, _LONGEST_REPAIR = 300, 8000, 50_000
_SHARE_OF_OTHER_LENGTHS = 0.2
_TEMPERATURE_FROM_TODAY, _FIRST_FROM_TODAY = 0.2, 1000


class PenaltyNeighbourhoods(WindowNeighbourhoods):
    def __init__(
        self, scoreboard: Scoreboard, archive: Archive, generator: np.random.Generator
    ) -> None:
        super().__init__(scoreboard, archive, generator)
        self._extras, self._whole = pack_extras(scoreboard.problem), (0, len(scoreboard.problem))

    def anneal(
        self,
        line: Line,
        aim: Energy,
        temperature: float,
        stretch: tuple[int, int],
        steps: int,
        *,
        forget: bool = False,
    ) -> Search:
        """A walk keeps its number of places, so some walks start with one more or one fewer."""
        (weights, caps), stations, parallel = aim, line.places, self._problem.fit.parallel
        draw = self._generator.random()
        if weights[STATIONS] == SAVING_A_STATION and parallel == 1:
            weights, temperature, draw = [0.0] * COSTS, _REPAIR_TEMPERATURE, 0
        elif weights[STATIONS] == SAVING_A_STATION:
            # Places may stay as they are while a copy goes.
            weights = [float(cost == STATIONS) for cost in range(COSTS)]
        change, wanted = int(self._generator.geometric(0.5)) if parallel > 1 else 1, stations
        if draw < _SHARE_OF_OTHER_LENGTHS:
            wanted -= change
        elif draw > 1 - _SHARE_OF_OTHER_LENGTHS:
            wanted += change
        least = -(-self._scoreboard.least_stations // parallel)
        if least <= wanted <= min(caps[STATIONS], len(self._problem)):
            stations, stretch = wanted, stretch if wanted == stations else self._whole
        front = self._scoreboard.goal.kind == "pareto"
        plan = AnnealingPlan(
            as_floats(weights),
            as_floats(caps),
            temperature,
            steps,
            steps // 2 if forget else 0,
            *stretch,
            front,
            False,
        )
        return (yield from self._walk_from(line, stations, plan)) or line

    def repair(
        self, draft: Line, stations: int, steps_per_task: int
    ) -> Generator[int, None, Line | None]:
        """A valid line of so many stations, from one that only keeps precedence."""
        temperature = _REPAIR_TEMPERATURE * self._generator.lognormal(0, 0.6)
        weights, caps = (0.0,) * COSTS, (math.inf,) * COSTS
        plan = AnnealingPlan(
            weights,
            caps,
            temperature,
            steps_per_task * len(self._problem),
            0,
            *self._whole,
            False,
            False,
        )
        return self._walk_from(draft, stations, plan)

    def first_line(self) -> Iterator[int]:
        """Repairs a greedy line. Each try has more steps, and mostly more stations."""
        scoreboard, problem = self._scoreboard, self._problem
        limited = problem.extras is not None and problem.extras.most_moves is not None
        draft = self._today if limited else scoreboard.draft or largest_first(problem)
        least = min(len(problem), -(-scoreboard.least_stations // problem.fit.parallel))
        for attempt in count():
            spare = (attempt % 4) * (1 + attempt // 8 + draft.places // 12)
            stations = min(len(self._problem), max(least, draft.places) + spare)
            if attempt % 4 == 3:
                stations = int(self._generator.integers(min(least, stations), stations + 1))
            steps = min(_LONGEST_REPAIR, _FIRST_REPAIR << attempt // 4)
            mend = self._with_fewest_moves if limited and attempt % 8 < 6 else self.repair
            if line := (yield from mend(draft, stations, steps)):
                scoreboard.offer(line)
                return

    @cached_property
    def _today(self) -> Line:
        return close_to_today(self._problem, may_overrun=True)

    def _with_fewest_moves(
        self, draft: Line, places: int, steps_per_task: int
    ) -> Generator[int, None, Line | None]:
        weights = as_floats([cost == MOVES for cost in range(COSTS)])
        temperature = _TEMPERATURE_FROM_TODAY * self._generator.lognormal(0, 0.5)
        steps, caps = steps_per_task * len(self._problem), (math.inf,) * COSTS
        plan = AnnealingPlan(weights, caps, temperature, steps, 0, *self._whole, False, False)
        return self._walk_from(draft, places, plan)

    def walks_from_today(self) -> Iterator[Slice]:
        """A line that was found otherwise is too far from today's for a walk to come back."""
        scoreboard, problem, failures = self._scoreboard, self._problem, Counter[int]()
        assert problem.extras
        wanted = MOVES in scoreboard.goal.counted or problem.extras.most_moves is not None
        while wanted and "moves" not in scoreboard.proved:
            lines = scoreboard.front if scoreboard.goal.kind == "pareto" else []
            counts = {line.places for line in (scoreboard.best, *lines)}
            counts |= {min(counts) - 1, self._today.places}
            counts |= {max(counts) + 1} if scoreboard.goal.criteria[0] != "stations" else set()
            least = -(-scoreboard.least_stations // problem.fit.parallel)
            most = (
                scoreboard.best.costs.stations
                if scoreboard.goal.criteria[0] == "stations"
                else len(problem)
            )
            if not (able := [places for places in counts if least <= places <= most]):
                return
            places, before = min(able, key=lambda one: (failures[one], one)), scoreboard.best
            steps = min(_LONGEST_REPAIR, _FIRST_FROM_TODAY << failures[places] // 2)
            line = yield from self._with_fewest_moves(self._today, places, steps)
            scoreboard.offer(line or before)
            if scoreboard.best.costs == before.costs:
                failures[places] += 1
            # The more tries have failed, the more time is left to the others.
            yield Pause(steps * len(problem) * failures[places] ** 2 // 8)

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
                if tried is draft and attempt % 2:
                    stations += (best.stations - stations) // 2
            elif tried is draft:
                continue
            line = yield from self.repair(
                draft, min(stations - draft.costs.copies, len(self._problem)), steps
            )
            scoreboard.offer(line or scoreboard.best)
            tried, steps = draft, steps if line else min(_LONGEST_REPAIR, steps * 5 // 4)
            # The more tries have failed, the more time is left to the bees.
            yield Pause(4 * _WORK_OF_A_STEP * len(self._problem) * (steps - _FIRST_MENDING))

    def _walk_from(
        self, line: Line, stations: int, plan: AnnealingPlan
    ) -> Generator[int, None, Line | None]:
        problem, best = self._problem, self._best
        sides = self._in_stations(line, stations)
        walk = new_penalty_walk(
            problem, self._extras, problem.whole_sequence(line), sides, stations, self._generator
        )
        cost = _WORK_OF_A_STEP + len(problem) // 500
        for start in range(0, plan.steps, _SLICE):
            until = min(plan.steps, start + _SLICE)
            over = anneal_with_penalties(
                self._product, self._extras, walk, plan, best, self._archive, until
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
        for present in range(line.places, stations, -1):
            loads = np.bincount(sides[done] >> 1, self._problem.sizes[done], present)
            pairs = (loads[1:] + loads[:-1]) * self._generator.lognormal(0, 0.1, present - 1)
            sides -= 2 * (sides >> 1 > np.argmin(pairs))
        for present in range(line.places, stations):
            sides += 2 * (sides >> 1 >= self._generator.integers(present + 1))
        return sides


def neighbourhoods_for(
    scoreboard: Scoreboard, archive: Archive, generator: np.random.Generator
) -> Neighbourhoods:
    if not scoreboard.problem.extras:
        return Neighbourhoods(scoreboard, archive, generator)
    can_walk = scoreboard.problem.suits(PENALTY_WALK)
    kind = PenaltyNeighbourhoods if can_walk else WindowNeighbourhoods
    return kind(scoreboard, archive, generator)


def repairs(scoreboard: Scoreboard, generator: np.random.Generator) -> PenaltyNeighbourhoods:
    return PenaltyNeighbourhoods(
        scoreboard, new_archive(scoreboard.problem, scoreboard.goal), generator
    )


def warm_up() -> None:
    problem = tiny_problem("u")
    scoreboard = Scoreboard(problem, Goal(), Clock(), problem.no_line)
    finish(repairs(scoreboard, np.random.default_rng(0)).first_line(), Clock())  # type: ignore[arg-type]
