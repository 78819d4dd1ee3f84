"""The smoothing search: an iterated beam search for the smoothest line of the fewest stations.

Narrow passes from either end find smooth lines. One that drops nothing proves the smoothness, and
tells the label search through which sets the smoothest lines run.
"""

import math
from collections.abc import Generator, Iterator
from functools import cached_property
from itertools import count

import numpy as np

from dlbp.models.bounds.smoothness.even_spread import least_squared_idle
from dlbp.models.bounds.smoothness.joint_prices import (
    JointPrices,
    dearest_loads,
    find_joint_prices,
)
from dlbp.models.bounds.smoothness.prices import Prices, find_prices
from dlbp.models.dp import ENGINE
from dlbp.models.dp.scope import can_smooth
from dlbp.models.dp.sets import decisive_lead
from dlbp.models.dp.smoothing import cut_search
from dlbp.models.dp.smoothing.beam_pass import SLICE, SmoothingPass, widest
from dlbp.models.dp.smoothing.cut_search import CutSearch, with_ties
from dlbp.models.preprocessing.deadlines import spread_deadlines
from dlbp.models.preprocessing.twins import with_twin_arcs
from dlbp.results.objectives import SMOOTHNESS_TOLERANCE
from dlbp.search.arrays import Ints
from dlbp.search.clock import Clock
from dlbp.search.line import Line
from dlbp.search.posing import tiny_problem
from dlbp.search.problem import Problem
from dlbp.search.scoreboard import Bound, Scoreboard
from dlbp.search.slices import Pause, Scheduler, Slice, finish
from dlbp.search.traits import Trait

_WAIT_FOR_STATIONS, _SHARE_OF_DUE_TASKS = 50, 0.6
_MOST_TASKS_FOR_A_PROOF, _WIDTH_FOR_A_BOUND = 150, 3000
# The work in which both ends show how far they get.
_TRIAL = 600_000
_SETS_WORTH_JOINT_PRICES, _WIDTHS_AFTER_PRICES = 80_000, (100, 1000)


def directions(problem: Problem) -> list[bool]:
    """Whether to go backward. Either-or groups have no mirror image."""
    return [False] if problem.precedence.has_choices else [False, True]


def large_task_bonus_for(line: Line, rng: np.random.Generator) -> float:
    return 0.05 * line.costs.smoothness / line.costs.stations * rng.lognormal(0, 0.9)


class SmoothingSearch:
    """Once the smoothness is proved, it leaves the `cuts` of all such lines on the scoreboard."""

    def __init__(
        self,
        scoreboard: Scoreboard,
        memory: int,
        rng: np.random.Generator,
        may_use_cuts: bool = True,
    ) -> None:
        self._scoreboard, self._memory, self._rng = scoreboard, memory, rng
        self._joint: JointPrices | None = None
        self._may_use_cuts = may_use_cuts

    @cached_property
    def _deadlines(self) -> Ints:
        return spread_deadlines(self._scoreboard.problem, _SHARE_OF_DUE_TASKS)

    def _ceiling(self) -> float:
        best = self._scoreboard.best.costs
        return best.smoothness if best.stations == self._stations else math.inf

    def steps(self, *, price: bool = True, proof_share: float = 0) -> Iterator[Slice]:
        """Without `price`, it takes the prices that another search puts on the scoreboard."""
        scoreboard = self._scoreboard
        if not can_smooth(scoreboard.problem, scoreboard.goal) or not scoreboard.has_line:
            return
        # Should the stations stay unproved, narrow passes still smooth the best line.
        for _ in range(_WAIT_FOR_STATIONS):
            if not scoreboard.proved:
                yield Pause(SLICE)
        while True:
            self._stations, self._joint = scoreboard.best.costs.stations, None
            self._problem = with_twin_arcs(scoreboard.problem, scoreboard.goal)
            yield from self._price() if price else ()
            searches = Scheduler({self._narrow_passes(): 1})
            if proof_share:
                searches.add(self._prove(), proof_share)
            for work in searches.run():
                yield work
                if self._scoreboard.cuts or scoreboard.best.costs.stations != self._stations:
                    break
            if self._scoreboard.cuts or scoreboard.best.costs.stations == self._stations:
                return

    def _price(self) -> Iterator[int]:
        scoreboard, stations = self._scoreboard, self._stations
        if stations not in scoreboard.prices:
            scoreboard.prices[stations] = yield from find_prices(scoreboard.problem, stations)  # type: ignore[misc]
        if prices := scoreboard.prices[stations]:
            low, mode, high = least_squared_idle(scoreboard.problem, stations)
            mode = max(mode, math.ceil(prices.of_line(stations)))
            self._post(scoreboard.problem.smoothness((low, mode, high)))

    def _post(self, bound: float) -> None:
        """It holds for lines of this length, so it waits until none can be shorter."""
        scoreboard = self._scoreboard
        if scoreboard.least_stations == self._stations:
            longer = scoreboard.problem.smoothness(
                least_squared_idle(scoreboard.problem, self._stations + 1)
            )
            bound = min(bound, self._ceiling())
            scoreboard.raise_bound(
                "smoothness", Bound(bound, ENGINE, assumes_earlier=longer < bound)
            )

    def _pass(self, backward: bool, deadlines: Ints | None = None) -> SmoothingPass:
        prices = self._scoreboard.prices.get(self._stations)
        return SmoothingPass(
            self._problem, self._stations, prices, backward, joint=self._joint, deadlines=deadlines
        )

    def _narrow_passes(self) -> Iterator[int]:
        scoreboard, ends = self._scoreboard, directions(self._problem)
        limit = widest(self._problem, self._stations, self._memory // 4)
        for number in count():
            width = int(8 * 2 ** (number * (0.8 if len(self._problem) <= 150 else 0.4)))
            if width > limit or len(scoreboard.proved) >= 2:
                return
            yield from self._narrow_pass(ends[number % len(ends)], width)

    def _narrow_pass(self, backward: bool, width: int) -> Iterator[int]:
        best, extras = self._scoreboard.best, self._problem.extras
        large_task_bonus, room_bonus = (
            large_task_bonus_for(best, self._rng) * (0.1 if self._joint else 1),
            0.0,
        )
        if Trait.RULES in self._problem.traits:
            # Some stations cannot be filled, and a pass that has no room left for that ends there.
            room_bonus = best.costs.smoothness / best.costs.stations * self._rng.lognormal(1, 0.9)
        # Station numbers are met only from the line's start, and only with foresight.
        numbered = extras is not None and bool(extras.allowed)
        own = self._pass(False, self._deadlines) if numbered else self._pass(backward)
        if line := (
            yield from own.run(width, self._ceiling, large_task_bonus, room_bonus=room_bonus)
        ):
            self._scoreboard.offer(line)

    def _prove(self) -> Iterator[Slice]:
        width = widest(self._problem, self._stations, self._memory * 3 // 8)
        if len(self._problem) > _MOST_TASKS_FOR_A_PROOF:
            width = min(width, _WIDTH_FOR_A_BOUND)
        if not width:
            return
        # The narrow passes go first, since the proof grows steeply with the ceiling.
        yield Pause(2000 * min(60, len(self._problem)) ** 2)
        own, run = yield from self._further_of_two_ends(width)
        suits_cuts = self._may_use_cuts and cut_search.applies(self._problem, self._memory)
        if not self._scoreboard.cuts and suits_cuts:
            del own, run
            yield from self._by_cuts()
            return
        for work in run:
            yield work
            if own.sets_ahead > _SETS_WORTH_JOINT_PRICES:
                break
        if not (self._scoreboard.cuts or own.is_complete) and (
            yield from self._price_jointly(width)
        ):
            del own, run
            run = (yield from self._further_of_two_ends(width))[1]
        yield from run

    def _further_of_two_ends(
        self, width: int
    ) -> Generator[Slice, None, tuple[SmoothingPass, Iterator[Slice]]]:
        """Starts a proof from each end. Gives the one that got further, and the rest of its run."""
        passes = map(self._pass, directions(self._problem))
        runs = [(one, self._bounding(one, width)) for one in passes]
        for _, run in runs:
            done = 0
            while (
                done < _TRIAL
                and not self._scoreboard.cuts
                and (work := next(run, None)) is not None
            ):
                done += -work.work if isinstance(work, Pause) else work
                yield work
        return max(runs, key=lambda pair: pair[0].depth)

    def _price_jointly(self, width: int) -> Generator[int, None, bool]:
        """Says if there are such prices. They also lead narrow passes to smoother lines."""
        scoreboard = self._scoreboard
        if len(self._problem) <= _MOST_TASKS_FOR_A_PROOF and self._ceiling() < math.inf:
            self._joint = yield from find_joint_prices(scoreboard.problem, scoreboard.best)
        for own in _WIDTHS_AFTER_PRICES if self._joint else ():
            for backward in directions(self._problem):
                yield from self._narrow_pass(backward, min(own, width))
        return self._joint is not None

    def _by_cuts(self) -> Iterator[Slice]:
        scoreboard, problem = self._scoreboard, self._problem
        while scoreboard.least_stations < self._stations or not self._ceiling() < math.inf:
            yield Pause(SLICE)
        search, ceiling = CutSearch(problem, self._stations), scoreboard.best.squared_idle[1]
        yield from search.list_cuts(with_ties(ceiling))
        line = yield from search.run(with_ties(min(ceiling, scoreboard.best.squared_idle[1])))
        assert line
        scoreboard.offer(line)
        if line.costs.smoothness >= self._ceiling() * (1 - SMOOTHNESS_TOLERANCE):
            self._post(line.costs.smoothness)
            self._scoreboard.cuts = search.cuts()

    def _bounding(self, own: SmoothingPass, width: int) -> Iterator[Slice]:
        scoreboard, layer = self._scoreboard, 0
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
            scoreboard.offer(line)
        # Under a limit on a later objective, the smoothest lines may all be ruled out.
        if (
            own.is_complete
            and line
            and line.costs[1] >= self._ceiling() * (1 - SMOOTHNESS_TOLERANCE)
        ):
            while scoreboard.least_stations < self._stations == scoreboard.best.costs.stations:
                yield Pause(SLICE)
            if scoreboard.least_stations == self._stations:
                self._post(line.costs.smoothness)
                self._scoreboard.cuts = own.cuts()


def smooth(
    problem: Problem,
    line: Line,
    stations: tuple[int, int],
    width: int,
    prices: Prices | None,
    rng: np.random.Generator,
) -> Generator[int, None, Line | None]:
    """`line` with the tasks of these stations dealt anew, if a pass finds a way no rougher."""
    cuts = np.concatenate(([0], line.ends))
    start, end = int(cuts[stations[0]]), int(cuts[stations[1]])
    part, tasks = problem.part(line.sequence, start, end), line.sequence[start:end]
    inside = part.line(np.arange(end - start), line.ends[slice(*stations)] - start)
    outside = tuple(a - b for a, b in zip(line.squared_idle, inside.squared_idle, strict=True))
    own = prices and Prices(prices.tasks[tasks], prices.station)
    search = SmoothingPass(
        part, len(inside.ends), own, bool(rng.choice(directions(part))), stations[0]
    )
    large_task_bonus, ceiling = large_task_bonus_for(line, rng), line.costs.smoothness
    found = yield from search.run(
        width, lambda: ceiling, large_task_bonus, outside, decisive_lead(problem)
    )
    if found is None:
        return None
    sequence, ends = line.sequence.copy(), line.ends.copy()
    sequence[start:end], ends[slice(*stations)] = tasks[found.sequence], start + found.ends
    return problem.line(sequence, ends)


def warm_up() -> None:
    problem = tiny_problem()
    dearest_loads(np.ones(1, np.int64), np.ones(1), np.empty(2), np.zeros((1, 2), bool))
    search = CutSearch(problem, len(problem))
    list(search.list_cuts(10**9))
    list(search.run(10**9))
    finish(
        SmoothingPass(
            problem, len(problem), finish(find_prices(problem, len(problem)), Clock()), False
        ).run(1, lambda: 1.0),
        Clock(),
    )
