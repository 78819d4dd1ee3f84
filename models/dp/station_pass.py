"""What the passes of the plain and the ruled station search share."""

from typing import NamedTuple

import numpy as np

from dlbp.kernels.jit import record
from dlbp.models.bounds.station_packing import Measure
from dlbp.models.dp.sets import as_flags, slots_for, words_for
from dlbp.models.dp.station_kernel import PROGRESS, StationScratch, StationStates
from dlbp.search.arrays import Ints
from dlbp.search.line import Line
from dlbp.search.problem import Problem

FORWARD, BACKWARD, BOTH_SIDES = range(3)
SLICE = 500_000


class Style(NamedTuple):
    """How a pass spends its effort, and which sets it keeps.

    `patience` is the steps spent on the loads of one set. A task is worth its share of a station,
    blended with its `priced` bin packing weight, and more if it is `big` or must come `early`.
    Tasks below the share `small` can fill later gaps, so that much of each is worth `thrift` less.
    """

    patience: int
    priced: float
    big: float
    early: float
    thrift: float = 0
    small: float = 0.012

    def varied(self, rng: np.random.Generator) -> "Style":
        big, early, thrift, small = rng.lognormal(0, 0.5, 4)
        return self._replace(
            big=self.big * big,
            early=self.early * early,
            thrift=min(0.5, self.thrift * thrift),
            small=self.small * small,
        )

    def values(self, shares: np.ndarray, packing: list[Measure], onward: Ints) -> np.ndarray:
        strongest = max(packing, key=lambda measure: measure.load)
        blend = (1 - self.priced) * shares + self.priced * (strongest.weights / strongest.limit)
        blend -= self.thrift * np.minimum(blend, self.small)
        return blend + shares * (self.big * shares + self.early * (onward / max(1, onward.max())))


# The first two hunt for exact fits among small tasks; the last pairs up large ones.
PATIENT = Style(5000, 0.0, 0.012, 0.003)
THRIFTY = Style(8000, 0.0, 0.002, 0.001, thrift=0.15)
LARGE_FIRST = Style(1500, 0.5, 0.1, 0.02)


def bytes_per_width(tasks: int, stations: int, facts: int = 0) -> int:
    return (stations + 2) * (8 * (words_for(tasks) + facts) + 8) + 64


def new_states(tasks: int, width: int, target: int, patience: int, facts: int = 0) -> StationStates:
    progress = record(
        PROGRESS,
        width=width,
        target=target,
        patience=patience,
        first_child=1,
        finish=-1,
        cutoff=np.inf,
    )
    room = 2 * width + 8
    sets = target * width + room + 2
    return StationStates(
        progress,
        np.zeros((sets, words_for(tasks) + facts), np.int64),
        np.empty(sets, np.int32),
        np.zeros(sets, np.int32),
        np.empty((room, 1)),
        np.empty(room, np.int32),
        slots_for(room),
    )


def new_scratch(tasks: int, measures: int) -> StationScratch:
    stacks = np.empty((4, tasks + 1), np.int64)
    return StationScratch(
        np.empty(tasks, np.int32),
        np.empty(tasks, np.bool_),
        *stacks,
        np.empty(measures, np.int64),  # type: ignore[call-arg]
    )


def line_through(problem: Problem, states: StationStates, tasks: Ints, way: int) -> Line:
    """From the sets that lead to `finish`, in which `tasks` are numbered from 0."""
    sets_holding, index = np.zeros(len(tasks), np.int64), int(states.progress["finish"])
    while index:
        sets_holding += as_flags(states.bits[index : index + 1], len(tasks))[0]
        index = int(states.parents[index])
    station_of = np.empty_like(sets_holding)
    station_of[tasks] = sets_holding if way == BACKWARD else sets_holding.max() - sets_holding
    if way != BOTH_SIDES:
        return problem.line_from_stations(station_of)
    # A task goes on the entrance side if all its predecessors do, no later than it.
    precedence, back = problem.precedence, np.zeros(len(station_of), bool)
    for task in precedence.natural_order:
        back[task] = any(
            back[o] or station_of[o] > station_of[task] for o in precedence.before[task]
        )
    segments = np.where(back, 2 * station_of.max() + 1 - station_of, station_of)
    return problem.line_at(np.array(precedence.order(segments.tolist())), 2 * station_of + back)
