"""The search for the fewest stations: ever wider passes, from both ends of the line.

Each pass looks for a line one station shorter than the best. A narrow pass is Hoffmann's
heuristic with a few alternatives; one that drops nothing and finds nothing is a proof.
"""

from collections.abc import Generator, Iterator
from dataclasses import replace
from itertools import cycle
from typing import NamedTuple

import numpy as np

from dlbp.kernels.jit import record
from dlbp.kernels.product import pack
from dlbp.models.bounds.simple import post_least_stations
from dlbp.models.bounds.station_packing import Measure, linear_measure, measures
from dlbp.models.bounds.station_windows import finishes
from dlbp.models.dp import ENGINE
from dlbp.models.dp.sets import as_flags, slots_for, words_for
from dlbp.models.dp.station_kernel import (
    PROGRESS,
    StationGuide,
    StationScratch,
    StationStates,
    advance,
)
from dlbp.models.dp.station_rules import dominators, lifted_sizes
from dlbp.product.precedence import Precedence
from dlbp.search.problem import Ints, Line, Problem, tiny_problem
from dlbp.search.scoreboard import Scoreboard
from dlbp.search.slices import Scheduler
from dlbp.search.traits import Trait

# A rule, a type or an increment can forbid the moves that maximal loads rest on. Either-or groups
# have no mirror image, so they allow neither a search from the end nor an exit side.
HOLDS_FOR = Trait.EITHER_OR, Trait.U_LINE
FORWARD, BACKWARD, BOTH_SIDES = range(3)
SLICE = 500_000
_MEASURES = 5


class Style(NamedTuple):
    """How a pass spends its effort, and which sets it keeps.

    `patience` is the steps spent on the loads of one set. A task is worth its share of a station,
    blended with its `priced` bin packing weight, and more if it is `big` or must come `early`.
    """

    patience: int
    priced: float
    big: float
    early: float


# The first hunts for exact fits among small tasks; the second pairs up large ones.
_STYLES = (Style(8000, 0.0, 0.003, 0.003), Style(1500, 0.5, 0.1, 0.02))


class Direction:
    """The problem read from its first station, its last, or as a U; the largest tasks first."""

    def __init__(self, problem: Problem, sizes: Ints, way: int) -> None:
        self._problem, self._u_line = problem, way == BOTH_SIDES
        self._backward = backward = way == BACKWARD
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

    def _values(self, style: Style, packing: list[Measure]) -> np.ndarray:
        share = self._part.sizes / self._part.capacity
        strongest = max(packing, key=lambda measure: measure.load)
        price = strongest.weights[self._tasks] / strongest.limit
        reach = self._onward / max(1, self._onward.max())
        blend = (1 - style.priced) * share + style.priced * price
        return blend + share * (style.big * share + style.early * reach)

    def run(
        self, width: int, target: int, packing: list[Measure], style: Style
    ) -> Generator[int, None, tuple[Line | None, bool]]:
        """A line of at most `target` stations if one is found, and whether nothing was dropped."""
        tasks, room = len(self._part), 2 * width + 8
        guide = StationGuide(
            np.column_stack([measure.weights[self._tasks] for measure in packing]),
            np.array([measure.limit for measure in packing]),
            np.maximum(1, -(-self._onward // self._part.capacity) * (not self._u_line)),
            self._dominators,
            self._values(style, packing),
            self._u_line,
        )
        progress = record(
            PROGRESS, width=width, target=target, patience=style.patience, first_child=1, finish=-1
        )
        progress["cutoff"] = np.inf
        states = StationStates(
            progress,
            np.zeros((target * width + room + 2, words_for(tasks)), np.int64),
            np.empty(target * width + room + 2, np.int32),
            np.empty((room, 1)),
            np.empty(room, np.int32),
            slots_for(room),
        )
        ready, picked, ready_before, least_skipped = np.empty((4, tasks + 1), np.int64)
        needed = np.empty(len(packing), np.int64)
        load = StationScratch(
            np.empty(tasks, np.int32),
            np.empty(tasks, np.bool_),
            ready,
            picked,
            ready_before,
            least_skipped,
            needed,
        )
        over = False
        while not over:
            before = int(progress["work"])
            over = advance(self._product, guide, states, load, SLICE)
            yield int(progress["work"]) - before
        return self._line(states) if progress["finish"] >= 0 else None, not progress["dropped"]

    def _line(self, states: StationStates) -> Line:
        sets_holding = np.zeros(len(self._tasks), np.int64)
        index = int(states.progress["finish"])
        while index:
            sets_holding += as_flags(states.bits[index : index + 1], len(self._tasks))[0]
            index = int(states.parents[index])
        station_of = np.empty_like(sets_holding)
        station_of[self._tasks] = (
            sets_holding if self._backward else len(self._tasks) - sets_holding
        )
        if not self._u_line:
            return self._problem.line_from_stations(station_of)
        # A task goes on the entrance side if all its predecessors do, no later than it.
        station_of -= station_of.min()
        precedence, back = self._problem.precedence, np.zeros(len(station_of), bool)
        for task in precedence.natural_order:
            back[task] = any(
                back[o] or station_of[o] > station_of[task] for o in precedence.before[task]
            )
        segments = np.where(back, 2 * len(station_of) - station_of, station_of)
        return self._problem.line_at(
            np.array(precedence.order(segments.tolist())), 2 * station_of + back
        )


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
        if self._settled or not any(map(problem.suits, HOLDS_FOR)):
            return
        u_line = Trait.U_LINE in problem.traits
        # On a U, two tasks can share a station without those between them.
        loose = replace(problem, precedence=Precedence.of([] for _ in problem.sizes))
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
        done, priced = 0, False
        for work in Scheduler(dict.fromkeys(passes, 1)).run():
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

    def _passes(self, sizes: Ints, way: int, directions: int) -> Iterator[int]:
        direction = Direction(self._scoreboard.problem, sizes, way)
        proves = way == BOTH_SIDES or Trait.U_LINE not in self._scoreboard.problem.traits
        per_width = (self.fewest + 2) * (8 * words_for(len(sizes)) + 4) + 64
        limit = self._memory // directions // per_width
        width = 1
        for style in cycle(_STYLES):
            if width > limit:
                return
            big, early = self._rng.lognormal(0, 0.5, 2)
            varied = style._replace(big=style.big * big, early=style.early * early)
            target = self.fewest - 1
            line, complete = yield from direction.run(width, target, self._packing, varied)
            if line:
                self._fewest = min(self._fewest, line.costs.stations)
                self._scoreboard.offer(line)
            elif complete and not proves:
                return
            elif complete:
                post_least_stations(self._scoreboard, target + 1, ENGINE)
            if not line or style is _STYLES[-1]:
                width *= 2
            yield 0


def warm_up() -> None:
    problem = tiny_problem()
    packing = [Measure(problem.sizes, problem.capacity)]
    for _ in Direction(problem, problem.sizes, FORWARD).run(1, 1, packing, _STYLES[0]):
        pass
