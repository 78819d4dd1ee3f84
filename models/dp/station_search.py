"""The search for the fewest stations: ever wider passes, from both ends of the line.

Each pass looks for a line one station shorter than the best. A narrow pass is Hoffmann's
heuristic with a few alternatives; one that drops nothing and finds nothing is a proof.
"""

from collections.abc import Generator, Iterator
from dataclasses import replace
from itertools import cycle

import numpy as np

from dlbp.kernels.product import pack
from dlbp.models.bounds.simple import post_least_stations
from dlbp.models.bounds.station_packing import Measure, linear_measure, measures
from dlbp.models.bounds.station_windows import finishes
from dlbp.models.dp import ENGINE, cut_search
from dlbp.models.dp.cut_search import CutSearch
from dlbp.models.dp.ruled_search import search_ruled
from dlbp.models.dp.station_kernel import (
    StationGuide,
    advance,
)
from dlbp.models.dp.station_pass import (
    BACKWARD,
    BOTH_SIDES,
    FORWARD,
    LARGE_FIRST,
    SLICE,
    THRIFTY,
    Style,
    bytes_per_width,
    line_through,
    new_scratch,
    new_states,
)
from dlbp.models.dp.station_rules import dominators, lifted_sizes
from dlbp.product.precedence import Precedence
from dlbp.search.posing import tiny_problem
from dlbp.search.problem import Ints, Line, Problem
from dlbp.search.scoreboard import Scoreboard
from dlbp.search.slices import Scheduler
from dlbp.search.traits import Trait

# Other traits are for the ruled search. Either-or groups have no mirror image, so they allow
# neither a search from the end nor an exit side.
HOLDS_FOR = Trait.EITHER_OR, Trait.U_LINE
_MEASURES, _WORK_BEFORE_CUTS = 5, 30 * SLICE


class Direction:
    """The problem read from its first station, its last, or as a U; the largest tasks first."""

    def __init__(self, problem: Problem, sizes: Ints, way: int) -> None:
        self._problem, self._u_line = problem, way == BOTH_SIDES
        self._way, backward = way, way == BACKWARD
        precedence = problem.precedence.reversed() if backward else problem.precedence
        onward = finishes(precedence.reversed(), sizes, problem.capacity)
        if self._u_line:
            # It serves only to rank sets: a task with much on both sides of it is hard to reach.
            onward = np.maximum(onward, finishes(precedence, sizes, problem.capacity))
        self._tasks = np.lexsort((-onward, -sizes))
        turned = replace(problem.relaxed, sizes=sizes, precedence=precedence)
        self._part = turned.part(self._tasks, 0, len(problem))
        self._product = pack(self._part)
        self._onward = onward[self._tasks]
        table = (
            np.full((len(sizes), 1), -1)
            if self._u_line
            else dominators(self._part.precedence, self._part.sizes)
        )
        self._dominators = table.astype(np.int32)

    def run(
        self, width: int, target: int, packing: list[Measure], style: Style
    ) -> Generator[int, None, tuple[Line | None, bool]]:
        """A line of at most `target` stations if one is found, and whether nothing was dropped."""
        packing = [Measure(measure.weights[self._tasks], measure.limit) for measure in packing]
        guide = StationGuide(
            np.column_stack([measure.weights for measure in packing]),
            np.array([measure.limit for measure in packing]),
            np.maximum(1, -(-self._onward // self._part.capacity) * (not self._u_line)),
            self._dominators,
            style.values(self._part.sizes / self._part.capacity, packing, self._onward),
            self._u_line,
        )
        states = new_states(len(self._part), width, target, style.patience)
        progress, load, over = states.progress, new_scratch(len(self._part), len(packing)), False
        while not over:
            before = int(progress["work"])
            over = advance(self._product, guide, states, load, SLICE)
            yield int(progress["work"]) - before
        if progress["finish"] < 0:
            return None, not progress["dropped"]
        return line_through(self._problem, states, self._tasks, self._way), False


class StationSearch:
    def __init__(self, scoreboard: Scoreboard, memory: int, rng: np.random.Generator) -> None:
        self._scoreboard, self._memory, self._rng = scoreboard, memory, rng
        self._fewest = scoreboard.best.costs.stations
        self._packing: list[Measure] = []

    @property
    def fewest(self) -> int:
        return min(self._fewest, self._scoreboard.best.costs.stations)

    @property
    def _settled(self) -> bool:
        return self.fewest <= self._scoreboard.least_stations

    def steps(self, worker: int = 0, workers: int = 1) -> Iterator[int]:
        """Ends with a proof, or after the widest passes that the memory allows."""
        problem = self._scoreboard.problem
        if not any(map(problem.suits, HOLDS_FOR)):
            yield from search_ruled(self._scoreboard, self._memory, self._rng, (worker, workers))
            return
        if self._settled:
            return
        u_line = Trait.U_LINE in problem.traits
        # On a U, two tasks can share a station without those between them.
        loose = replace(problem, precedence=Precedence.of_arcs(len(problem)))
        sizes = lifted_sizes(loose if u_line else problem)
        for measure in measures(sizes, problem.capacity)[:_MEASURES]:
            self._add(measure)
        ways = [FORWARD] if problem.precedence.has_choices else [FORWARD, BACKWARD]
        if u_line:
            # A straight line is a U-line too, and has fewer sets to choose from.
            ways = [BOTH_SIDES, *ways * (worker == workers - 1)]
        elif workers > 1:
            ways = [ways[worker % len(ways)]]
        passes = [self._passes(sizes, way, len(ways)) for way in ways]
        done, priced, searches = 0, False, Scheduler(dict.fromkeys(passes, 1))
        if worker == 0 and not problem.traits:
            share = 30 if workers > 1 else 2
            searches.add(self._by_cuts(sizes), share, -share * _WORK_BEFORE_CUTS)
        for work in searches.run():
            yield work
            done += work
            if done > 20 * SLICE and not priced and not self._settled:
                priced = True
                self._add(linear_measure(sizes, problem.capacity, self._scoreboard.clock, 100))
            if self._settled:
                return

    def _add(self, measure: Measure | None) -> None:
        if measure:
            self._packing = [*self._packing, measure]
            post_least_stations(self._scoreboard, measure.stations, ENGINE)

    def _by_cuts(self, sizes: Ints) -> Iterator[int]:
        """Where stations have many tasks and precedence is tight, this decides sooner."""
        problem, capacity = self._scoreboard.problem, self._scoreboard.problem.capacity
        crisp = replace(problem, sizes=sizes).by_sizes(capacity)
        while cut_search.applies(crisp, self._memory) and not self._settled:
            target = self.fewest - 1
            search, ceiling = CutSearch(crisp, target), (target * capacity - int(sizes.sum())) ** 2
            yield from search.list_cuts(ceiling)
            if line := (yield from search.run(ceiling)):
                self._take(problem.line(line.sequence, line.ends))
            else:
                post_least_stations(self._scoreboard, target + 1, ENGINE)

    def _take(self, line: Line) -> None:
        self._fewest = min(self._fewest, line.costs.stations)
        self._scoreboard.offer(line)

    def _passes(self, sizes: Ints, way: int, directions: int) -> Iterator[int]:
        direction = Direction(self._scoreboard.problem, sizes, way)
        proves = way == BOTH_SIDES or Trait.U_LINE not in self._scoreboard.problem.traits
        limit = self._memory // directions // bytes_per_width(len(sizes), self.fewest)
        width = 1
        for style in cycle((THRIFTY, LARGE_FIRST)):
            if width > limit:
                return
            varied = style.varied(self._rng)
            target = self.fewest - 1
            line, complete = yield from direction.run(width, target, self._packing, varied)
            if line:
                self._take(line)
            elif complete and not proves:
                return
            elif complete:
                post_least_stations(self._scoreboard, target + 1, ENGINE)
            if not line or style is LARGE_FIRST:
                width *= 2
            yield 0


def warm_up() -> None:
    problem = tiny_problem()
    packing = [Measure(problem.sizes, problem.capacity)]
    for _ in Direction(problem, problem.sizes, FORWARD).run(1, 1, packing, THRIFTY):
        pass
