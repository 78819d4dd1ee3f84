"""What the plain and the general passes of the station search share."""

from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np

from dlbp.kernels.extras import NO_LIMIT
from dlbp.models.bounds.stations.packing import Measure
from dlbp.models.dp.layers import Layers
from dlbp.models.dp.sets import as_flags
from dlbp.models.dp.stations.plain_kernel import Paths, StationGuide
from dlbp.search.arrays import Ints
from dlbp.search.line import Line
from dlbp.search.problem import Problem

FORWARD, BACKWARD, BOTH_SIDES = range(3)
SLICE = 500_000


class Question(NamedTuple):
    """Is there a line within these limits? For `fewest_moves`, a pass goes on after one."""

    stations: int
    copies: int = NO_LIMIT
    moves: int = NO_LIMIT
    fewest_moves: bool = False

    @property
    def limits(self) -> tuple[int, ...]:
        return self[:-1]


class PassEnd(NamedTuple):
    """Of a `complete` pass, no further line is within the question."""

    complete: bool


class Ranking(NamedTuple):
    """Which sets a full layer keeps. A task is worth its share of a station, with these changes."""

    # The steps spent on the loads of one set.
    step_limit: int
    # How far the share gives way to the task's weight under the strongest bound of bin packing.
    packing_blend: float
    # What a large task gains, and one with much work behind it.
    large_bonus: float
    early_bonus: float
    # Tasks below `small_share` can fill later gaps, so that much of each is worth less.
    small_discount: float = 0
    small_share: float = 0.012

    def varied(self, rng: np.random.Generator) -> "Ranking":
        large, early, discount, small = rng.lognormal(0, 0.5, 4)
        return self._replace(
            large_bonus=self.large_bonus * large,
            early_bonus=self.early_bonus * early,
            small_discount=min(0.5, self.small_discount * discount),
            small_share=self.small_share * small,
        )

    def values(self, shares: np.ndarray, packing: list[Measure], onward: Ints) -> np.ndarray:
        strongest = max(packing, key=lambda measure: measure.load)
        packed = strongest.weights / strongest.limit
        blend = (1 - self.packing_blend) * shares + self.packing_blend * packed
        blend -= self.small_discount * np.minimum(blend, self.small_share)
        earliness = onward / max(1, onward.max())
        return blend + shares * (self.large_bonus * shares + self.early_bonus * earliness)


EXACT_FITS = Ranking(5000, 0.0, 0.012, 0.003)
SMALL_LAST = Ranking(8000, 0.0, 0.002, 0.001, small_discount=0.15)
LARGE_FIRST = Ranking(1500, 0.5, 0.1, 0.02)


class Passes(Protocol):
    """A problem that is prepared for passes in one direction, its largest tasks first."""

    def bytes_per_width(self, question: Question) -> int: ...

    def growth(self, question: Question, found: bool) -> float:
        """How much wider the next pass should be, after one that has `found` a line or not."""

    def run(
        self, width: int, question: Question, packing: list[Measure]
    ) -> Iterator[Line | int | PassEnd]:
        """Yields its work and its lines as they come, and then its end."""


def bytes_per_width(words: int, stations: int) -> int:
    return (stations + 2) * (8 * words + 8) + 64


def new_guide(
    packing: list[Measure], tails: Ints, dominators: Ints, values: np.ndarray, direction: int
) -> StationGuide:
    weights = np.column_stack([measure.weights for measure in packing])
    limits = np.array([measure.limit for measure in packing])
    return StationGuide(
        weights, limits, 0 * limits, tails, dominators, values, direction == BOTH_SIDES
    )


def new_paths(layers: Layers) -> Paths:
    return Paths(np.empty(len(layers.bits), np.int32), np.zeros(len(layers.bits), np.int32))


def line_through(
    problem: Problem, layers: Layers, paths: Paths, tasks: Ints, direction: int
) -> Line:
    """From the sets that lead to `finish`, in which `tasks` are numbered from 0."""
    sets_holding, index = np.zeros(len(tasks), np.int64), int(layers.progress["finish"])
    while index:
        sets_holding += as_flags(layers.bits[index : index + 1], len(tasks))[0]
        index = int(paths.parents[index])
    station_of = np.empty_like(sets_holding)
    station_of[tasks] = sets_holding if direction == BACKWARD else sets_holding.max() - sets_holding
    if direction != BOTH_SIDES:
        return problem.line_from_stations(station_of)
    # A task goes on the entrance side if all its predecessors do, no later than it.
    precedence, back = problem.precedence, np.zeros(len(station_of), bool)
    for task in precedence.natural_order:
        back[task] = any(
            back[o] or station_of[o] > station_of[task] for o in precedence.before[task]
        )
    segments = np.where(back, 2 * station_of.max() + 1 - station_of, station_of)
    return problem.line_at(np.array(precedence.order(segments.tolist())), 2 * station_of + back)
