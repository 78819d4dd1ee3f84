"""Prepares a problem for the smoothing search, runs one pass of it, and reads what that found."""

from collections.abc import Callable, Generator

import numpy as np

from dlbp.kernels.extras import pack_extras
from dlbp.kernels.jit import record
from dlbp.kernels.product import pack
from dlbp.models.bounds.smoothness.joint_prices import JointPrices
from dlbp.models.bounds.smoothness.prices import Prices
from dlbp.models.dp.filling import new_filling
from dlbp.models.dp.labels.bounds import guide_for
from dlbp.models.dp.labels.states import Cuts, cuts_at
from dlbp.models.dp.layers import PROGRESS, new_layers, new_picks
from dlbp.models.dp.sets import as_flags, decisive_lead, words_for
from dlbp.models.dp.smoothing.kernel import (
    EDGE,
    HIGHEST_STEP_LIMIT,
    LABEL,
    LEDGER,
    WINDOW,
    Scratch,
    SmoothingGuide,
    SmoothingStates,
    advance,
)
from dlbp.models.preprocessing.groups import with_groups_led
from dlbp.results.goal import Goal
from dlbp.results.objectives import SMOOTHNESS_TOLERANCE
from dlbp.search.arrays import Ints
from dlbp.search.line import Line
from dlbp.search.problem import Problem

SLICE = 400_000
# A step takes this part of the time of one in the other searches.
_PACE = 4
_STEP_LIMIT = 2000
_LABELS_A_SET, _EDGES_A_SET = 3, 8


class SmoothingPass:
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
        turned = problem.turned if backward else problem
        if problem.extras and len(problem.extras.together):
            turned = with_groups_led(turned).problem
        self._part = turned.part(self._tasks, 0, len(problem))
        self._product, known = pack(self._part), guide_for(self._part, Goal(priority=("stations",)))
        none = Prices(np.zeros(len(problem)), 0.0)
        prices, joint = prices or none, joint or JointPrices(none, 0.0)
        first, direction = (offset + stations, -1) if backward else (offset + 1, 1)
        tails = np.maximum(known.tails, self._stations_after_deadline(first, direction))
        if deadlines is not None:
            tails = np.maximum(tails, stations + 1 - deadlines[self._tasks])
        self._guide = SmoothingGuide(
            known.big,
            tails,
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
        self.progress, self._ledger = record(PROGRESS), record(LEDGER)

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
        large_task_bonus: float | None = None,
        outside: tuple[int, ...] = (0, 0, 0),
        decisive: int = 0,
        room_bonus: float = 0,
    ) -> Generator[int, None, Line | None]:
        """The smoothest line found that is no rougher than `ceiling`, with these squares `outside`.

        `large_task_bonus` is what it is worth to be rid of a task that fills a station. Without it,
        the pass is for a proof, and ends as soon as it drops anything. `room_bonus` is what it is
        worth to keep a station's capacity in hand for later.
        """
        is_proof = large_task_bonus is None
        step_limit = HIGHEST_STEP_LIMIT if is_proof else _STEP_LIMIT
        layers = new_layers(words_for(len(self._part)), width, self._stations, step_limit)
        ledger = record(LEDGER, labels=1, first_label=1, least_dropped=np.inf)
        ledger["decisive"], sets = decisive or decisive_lead(self._problem), len(layers.bits)
        self.progress = progress = layers.progress
        self._ledger = ledger
        self._states = states = SmoothingStates(
            layers,
            ledger,
            np.zeros(sets, np.int32),
            np.zeros(_LABELS_A_SET * sets + 10_000, LABEL),
            np.empty(_EDGES_A_SET * sets + 100_000, EDGE),
        )
        states.labels[0] = (*outside, 0.0, 0, -1)
        shares = self._part.sizes / self._part.capacity
        guide = self._guide._replace(
            values=shares * ((large_task_bonus or 0) * shares + room_bonus)
        )
        scratch = Scratch(record(WINDOW), new_picks(len(self._part)), new_filling(guide.extras))
        is_over = False
        while not is_over and not (is_proof and progress["dropped"]):
            before = int(progress["work"])
            ledger["ceiling"] = ceiling() * (1 + 2 * SMOOTHNESS_TOLERANCE)
            is_over = advance(self._product, guide, states, scratch, SLICE)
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
        return self.progress["children"] * (self._stations - self.progress["stations"])

    @property
    def is_complete(self) -> bool:
        return self._is_over and not self.progress["dropped"] and not self._ledger["full"]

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
        return min(float(labels["bound"].min(initial=np.inf)), float(self._ledger["least_dropped"]))

    def _layer(self) -> tuple[int, np.ndarray]:
        labels = self._states.labels[: self._ledger["first_label"]]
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
            self._states.layers.bits[self._states.labels["set"][labels]], len(self._tasks)
        )
        return ~flags if self._backward else flags

    def _line(self, label: int) -> Line:
        edges = self._states.edges[: self._ledger["edges"]]
        before = np.zeros(self._ledger["labels"], int)
        before[edges["after"]] = edges["before"]
        path = [label]
        while path[-1]:
            path.append(int(before[path[-1]]))
        return self._problem.line_from_stations((~self._removed(np.array(path))).sum(axis=0))

    def cuts(self) -> Cuts:
        """After a complete pass: where the smoothest lines cut, and what each station may hold."""
        edges, marked = self._states.edges[: self._ledger["edges"]], self._smoothest()
        sets_at_cuts, allowed = [self._removed(marked)], []
        for _ in range(self._stations):
            used = edges[np.isin(edges["after"], marked)]
            sets, bits = self._states.labels["set"], self._states.layers.bits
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
