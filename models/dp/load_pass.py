"""One pass of the search for the smoothest line: a layer for each station, loads as steps."""

from collections.abc import Callable, Generator
from dataclasses import replace

import numpy as np

from dlbp.kernels.extras import pack_extras
from dlbp.kernels.jit import record
from dlbp.kernels.product import pack
from dlbp.models.bounds.smoothness_joint import JointPrices
from dlbp.models.bounds.smoothness_prices import Prices
from dlbp.models.dp.label_bounds import guide_for
from dlbp.models.dp.labels import Cuts, cuts_at
from dlbp.models.dp.load_kernel import (
    EDGE,
    FORCED,
    LABEL,
    PROGRESS,
    WINDOW,
    LoadGuide,
    LoadScratch,
    LoadStates,
    advance,
)
from dlbp.models.dp.ruled_preparation import with_groups_led
from dlbp.models.dp.sets import as_flags, decisive_lead, slots_for, words_for
from dlbp.results.goal import Goal
from dlbp.results.objectives import SMOOTHNESS_TOLERANCE
from dlbp.search.problem import Ints, Line, Problem

SLICE = 400_000
# A step takes this part of the time of one in the other searches.
_PACE = 4
_PATIENCE, _MOST_PATIENCE = 2000, 5_000_000
_LABELS_A_SET, _EDGES_A_SET = 3, 8


class Pass:
    """`prices` and the lines are in the problem's own numbering, whichever end it is read from.

    In a longer line, `offset` stations come before these. A forward pass that need prove nothing
    may be given earlier `deadlines`, which keep it from running into the true ones.
    """

    def __init__(
        self,
        problem: Problem,
        stations: int,
        prices: Prices | None,
        backward: bool,
        offset: int = 0,
        joint: JointPrices | None = None,
        deadlines: Ints | None = None,
    ) -> None:
        self._problem, self._stations, self._backward = problem, stations, backward
        self._tasks = np.argsort(-problem.sizes, kind="stable")
        turned = replace(problem, precedence=problem.precedence.reversed()) if backward else problem
        claims = problem.sizes
        if problem.extras and len(problem.extras.together):
            turned, reserve, forced = with_groups_led(turned)
            claims = np.where(forced, FORCED, reserve)
        self._part = turned.part(self._tasks, 0, len(problem))
        self._product, known = pack(self._part), guide_for(self._part, Goal(priority=("stations",)))
        none = Prices(np.zeros(len(problem)), 0.0)
        prices, joint = prices or none, joint or JointPrices(none, 0.0)
        first, direction = (offset + stations, -1) if backward else (offset + 1, 1)
        tails = np.maximum(known.tails, self._stations_after_deadline(first, direction))
        if deadlines is not None:
            tails = np.maximum(tails, stations + 1 - deadlines[self._tasks])
        self._guide = LoadGuide(
            known.big,
            tails,
            claims[self._tasks],
            np.zeros(0),
            prices.tasks[self._tasks],
            prices.station,
            joint.prices.tasks[self._tasks],
            joint.prices.station,
            joint.weight,
            joint.first_surcharge if backward else joint.last_surcharge,
            pack_extras(self._part),
            first,
            direction,
        )
        self.progress = record(PROGRESS)

    def _stations_after_deadline(self, first: int, direction: int) -> np.ndarray:
        """Counting its own, the stations from the last that each task may be in to the end."""
        tails, precedence = np.zeros(len(self._part), np.int64), self._part.precedence
        numbers = range(first, first + direction * self._stations, direction)
        for task, allowed in self._part.extras.allowed.items() if self._part.extras else ():
            tails[task] = next((k for k, n in enumerate(numbers[::-1], 1) if n in allowed), 0)
        for task in reversed(precedence.natural_order if tails.any() else []):
            for other in precedence.before[task]:
                tails[other] = max(tails[other], tails[task])
        return tails

    def run(
        self,
        width: int,
        ceiling: Callable[[], float],
        greed: float | None = None,
        outside: tuple[int, ...] = (0, 0, 0),
        decisive: int = 0,
        room_price: float = 0,
    ) -> Generator[int, None, Line | None]:
        """The smoothest line found that is no rougher than `ceiling`, with these squares `outside`.

        `greed` is what it is worth to be rid of a task that fills a station. Without it, the pass
        is for a proof, and ends as soon as it drops anything. `room_price` is what it is worth to
        keep a station's capacity in hand for later.
        """
        tasks, room = len(self._part), 2 * width + 8
        sets = self._stations * width + room + 2
        self.progress = progress = record(
            PROGRESS,
            width=width,
            target=self._stations,
            patience=_PATIENCE if greed is not None else _MOST_PATIENCE,
            most_patience=_MOST_PATIENCE,
            decisive=decisive or decisive_lead(self._problem),
            cutoff=np.inf,
            least_dropped=np.inf,
            **dict.fromkeys(("first_child", "sets", "labels", "first_label"), 1),
        )
        self._states = states = LoadStates(
            progress,
            np.zeros((sets, words_for(tasks)), np.int64),
            np.zeros(sets, np.int32),
            np.zeros(_LABELS_A_SET * sets + 10_000, LABEL),
            np.empty(_EDGES_A_SET * sets + 100_000, EDGE),
            np.empty((room, 1)),
            np.empty(room, np.int32),
            slots_for(room),
        )
        states.labels[0] = (*outside, 0.0, 0, -1)
        shares = self._part.sizes / self._part.capacity
        guide = self._guide._replace(values=shares * ((greed or 0) * shares + room_price))
        sums, over = np.zeros((1, int(guide.extras.line["width"])), np.int64), False
        load = LoadScratch(record(WINDOW), sums, *np.empty((5, tasks + 1), np.int32))
        while not over and (greed is not None or not progress["dropped"]):
            before = int(progress["work"])
            progress["ceiling"] = ceiling() * (1 + 2 * SMOOTHNESS_TOLERANCE)
            over = advance(self._product, guide, states, load, SLICE)
            yield (int(progress["work"]) - before) // _PACE + 1
        smoothest = self._smoothest()
        return self._line(int(smoothest[0])) if len(smoothest) else None

    @property
    def depth(self) -> tuple[int, int]:
        """Greater for a pass that has more stations behind it, or fewer sets in its layer."""
        progress = self.progress
        return progress["stations"], progress["first_parent"] - progress["first_child"]

    @property
    def sets_ahead(self) -> int:
        """A guess: as many in each further layer as the one being built has so far."""
        progress = self.progress
        return (progress["sets"] - progress["first_child"]) * (
            self._stations - progress["stations"]
        )

    @property
    def is_complete(self) -> bool:
        return self._is_over and not self.progress["dropped"] and not self.progress["full"]

    @property
    def _is_over(self) -> bool:
        progress = self.progress
        return bool(
            progress["stations"] == self._stations
            or progress["first_parent"] == progress["first_child"]
        )

    @property
    def bound(self) -> float:
        """Every line below the ceiling passes a set of the last whole layer, or was dropped."""
        labels = self._layer()[1]
        return min(
            float(labels["bound"].min(initial=np.inf)), float(self.progress["least_dropped"])
        )

    def _layer(self) -> tuple[int, np.ndarray]:
        labels = self._states.labels[: self.progress["first_label"]]
        first = int(np.argmax(np.append(labels["set"] >= self.progress["first_parent"], True)))
        return first, labels[first:]

    def _smoothest(self) -> np.ndarray:
        first, labels = self._layer()
        if self.progress["stations"] < self._stations or not len(labels):
            return np.zeros(0, int)
        order = np.argsort(labels["bound"], kind="stable")
        most = labels["bound"].min() * (1 + 2 * SMOOTHNESS_TOLERANCE)
        return first + order[labels["bound"][order] <= most]

    def _removed(self, labels: np.ndarray) -> np.ndarray:
        """The tasks that come off before these labels' cuts, in the order of the line itself."""
        flags = np.empty((len(labels), len(self._tasks)), bool)
        flags[:, self._tasks] = as_flags(
            self._states.bits[self._states.labels["set"][labels]], len(self._tasks)
        )
        return ~flags if self._backward else flags

    def _line(self, label: int) -> Line:
        edges = self._states.edges[: self.progress["edges"]]
        before = np.zeros(self.progress["labels"], int)
        before[edges["after"]] = edges["before"]
        path = [label]
        while path[-1]:
            path.append(int(before[path[-1]]))
        return self._problem.line_from_stations((~self._removed(np.array(path))).sum(axis=0))

    def cuts(self) -> Cuts:
        """After a complete pass: where the smoothest lines cut, and what each station may hold."""
        edges, marked = self._states.edges[: self.progress["edges"]], self._smoothest()
        sets_at_cuts, allowed = [self._removed(marked)], []
        for _ in range(self._stations):
            used = edges[np.isin(edges["after"], marked)]
            sets, bits = self._states.labels["set"], self._states.bits
            loads = np.bitwise_or.reduce(
                bits[sets[used["after"]]] ^ bits[sets[used["before"]]], axis=0
            )
            allowed.append(as_flags(loads[None], len(self._tasks))[0, np.argsort(self._tasks)])
            marked = np.unique(used["before"])
            sets_at_cuts.append(self._removed(marked))
        way = 1 if self._backward else -1
        return cuts_at(sets_at_cuts[::way], np.array(allowed[::way]))


def widest(problem: Problem, stations: int, memory: int) -> int:
    a_set = (
        8 * words_for(len(problem))
        + 4
        + _LABELS_A_SET * LABEL.itemsize
        + _EDGES_A_SET * EDGE.itemsize
    )
    return min(memory // a_set, 2**31 // _EDGES_A_SET) // (stations + 4)
