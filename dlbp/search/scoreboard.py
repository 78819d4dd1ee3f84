"""Where the searches of one solve share their lines and their bounds."""

import copy
import math
import threading
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dlbp.base.errors import InternalError
from dlbp.results.goal import Goal
from dlbp.results.objectives import (
    ALL_OBJECTIVES,
    COSTS,
    SMOOTHNESS,
    SMOOTHNESS_TOLERANCE,
    Costs,
    compare_values,
)
from dlbp.search.clock import Clock
from dlbp.search.line import Line
from dlbp.search.problem import Problem


class Bound(NamedTuple):
    """On a cost. With `assumes_earlier`, it holds where the earlier objectives are optimal."""

    value: float
    engine: str
    assumes_earlier: bool = False


class Scoreboard:
    """Safe for threads. Ties go to the lesser sequence, so the order of arrival never matters."""

    def __init__(
        self, problem: Problem, goal: Goal, clock: Clock, first: Line, *, keep_front: bool = False
    ) -> None:
        self.problem, self.goal, self.clock = problem, goal, clock
        self.best = first
        self.front: list[Line] = []
        self.front_proved_by: str | None = None
        # That no line exists, within the goal's limits.
        self.impossible = False
        # A good line of a relaxation, which this problem does not admit.
        self.draft: Line | None = None
        # The finished scoreboard of a relaxation with this goal. Each better line may unlock its
        # bounds.
        self.looser: Scoreboard | None = None
        self.bounds: dict[str, Bound] = {}
        self.history = [self._improvement(first)] * self.has_line
        self.evaluations = 0
        # Of the label passes that have ended, so that a later search need not repeat them.
        self.widest_pass = 0
        # The dual prices behind smoothness, for each number of stations, which all searches can
        # use.
        self.prices: dict[int, Any] = {}
        # Where the smoothest lines can end their stations, once the smoothness is proved.
        self.cuts: Any = None
        self._keep_front = keep_front or goal.kind == "pareto"
        self._compared = goal.compared
        self._points: NDArray[np.float64] = np.empty((0, COSTS))
        self._floors: dict[str, float] = {}
        self._parent: Scoreboard | None = None
        self._lock = threading.RLock()
        self.offer(first)

    def _improvement(self, line: Line) -> tuple[float, Costs]:
        return round(self.clock.since_start, 6), line.costs

    def fork(self) -> "Scoreboard":
        """One that reports to this one but never hears from it, for a repeatable search."""
        child = Scoreboard(self.problem, self.goal, self.clock, self.best)
        for line in self.front:
            child.offer(line)
        child.bounds, child._floors = dict(self.bounds), dict(self._floors)
        child.front_proved_by, child.widest_pass = self.front_proved_by, self.widest_pass
        child.prices = dict(self.prices)
        child._parent = self
        return child

    def take_over(self, earlier: "Scoreboard") -> None:
        """From the stage before, whose goal this one continues under one more limit."""
        self.history, self.evaluations, self.prices = (
            earlier.history,
            earlier.evaluations,
            earlier.prices,
        )
        for name, bound in earlier.bounds.items():
            if (
                not bound.assumes_earlier
                or name in earlier.proved[: len(earlier.goal.criteria) - 1]
            ):
                self.raise_bound(name, bound)
            self._floors[name] = max(self.floor(name), earlier.floor(name))

    def frozen(self) -> "Scoreboard":
        """A copy that a search which is slow to stop can no longer change."""
        with self._lock:
            copied = copy.copy(self)
            copied.bounds, copied.history = dict(self.bounds), list(self.history)
        return copied

    def offer(self, line: Line) -> None:
        with self._lock:
            order = self.goal.compare(line.costs, self.best.costs)
            if order < 0:
                self.history.append(self._improvement(line))
            if order < 0 or (order == 0 and _wins_tie(line, self.best)):
                self.best = line
            if order < 0 and self.looser:
                self.take_bounds_of(self.looser)
            if self._keep_front and len(line.sequence) and not self.goal.excess(line.costs):
                self._add_to_front(line)
        if self._parent:
            self._parent.offer(line)

    def _add_to_front(self, line: Line) -> None:
        difference = self._points - line.costs
        slack = SMOOTHNESS_TOLERANCE * line.costs.smoothness
        difference[abs(difference[:, SMOOTHNESS]) <= slack, SMOOTHNESS] = 0
        covers = (difference[:, self._compared] <= 0).all(axis=1)
        covered = difference[:, self._compared].min(axis=1) >= 0
        for index in np.flatnonzero(covers):
            if not covered[index] or not _wins_tie(line, self.front[index]):
                return
        self.front = [*(self.front[index] for index in np.flatnonzero(~covered)), line]
        self._points = np.vstack((self._points[~covered], line.costs))

    def count(self, evaluations: int) -> None:
        with self._lock:
            self.evaluations += evaluations
        if self._parent:
            self._parent.count(evaluations)

    def raise_bound(self, name: str, bound: Bound) -> None:
        with self._lock:
            if not bound.assumes_earlier:
                self._floors[name] = max(self.floor(name), bound.value)
            known = self.bounds.get(name)
            if known is None or compare_values(name, bound.value, known.value) > 0:
                self.bounds[name] = bound
        if self._parent:
            self._parent.raise_bound(name, bound)

    def take_bounds_of(self, looser: "Scoreboard") -> None:
        """From a problem that has all of these lines and more, under the same goal.

        A bound that assumes earlier objectives holds here once the best lines agree in those.
        """
        for name, bound in list(looser.bounds.items()):
            if not bound.assumes_earlier:
                self.raise_bound(name, bound)
        goal = self.goal
        if goal.kind != "lexicographic" or not self.has_line:
            return
        for rank, name in enumerate(looser.goal.criteria[: len(looser.proved) + 1]):
            earlier = replace(goal, priority=goal.priority[:rank])
            if rank and earlier.compare(looser.best.costs, self.best.costs) == 0:
                self.raise_bound(name, looser.bounds[name]._replace(assumes_earlier=True))

    def bound_in_order(self, values: Sequence[float], engine: str) -> None:
        """Take a bound on the goal's criteria as a whole: no line comes before `values`.

        It bounds a later criterion only while the earlier ones equal those of the best line.
        """
        reached = self.goal.key(self.best.costs)
        for rank, name in enumerate(self.goal.criteria):
            self.raise_bound(name, Bound(min(values[rank], reached[rank]), engine, rank > 0))
            order = compare_values(name, values[rank], reached[rank])
            if order < 0:
                return
            if order > 0:
                values = reached

    def prove_front(self, engine: str) -> None:
        with self._lock:
            self.front_proved_by = self.front_proved_by or engine
            # It is empty where no line is within the goal's limits.
            for index in self.goal.used if self.front else ():
                least = min(line.costs[index] for line in self.front)
                self.raise_bound(ALL_OBJECTIVES[index], Bound(least, engine))
        if self._parent:
            self._parent.prove_front(engine)

    @property
    def has_line(self) -> bool:
        return len(self.best.sequence) > 0

    def floor(self, name: str) -> float:
        """A bound that holds for every line, whatever its other objectives."""
        return self._floors.get(name, -math.inf if name in ("profit", "weighted") else 0)

    @property
    def least_stations(self) -> int:
        return max(1, math.ceil(self.floor("stations")))

    def meets_bound(self, name: str) -> bool:
        value = self.goal.cost(name, self.best.costs)
        return name in self.bounds and compare_values(name, value, self.bounds[name].value) <= 0

    @property
    def proved(self) -> list[str]:
        """The criteria in which the best line is optimal. One counts only after those before."""
        proved = []
        for name in self.goal.criteria:
            if not self.meets_bound(name):
                break
            proved.append(name)
        return proved

    @property
    def solved(self) -> bool:
        if not self.has_line:
            return self.impossible
        if self.goal.kind != "pareto":
            return len(self.proved) == len(self.goal.criteria)
        # A line that is at its bound in every objective is the whole front.
        return self.front_proved_by is not None or all(map(self.meets_bound, self.goal.priority))

    def check_bounds(self) -> None:
        for name, bound in self.bounds.items():
            value = self.goal.cost(name, self.best.costs)
            if compare_values(name, bound.value, value) > 0:
                raise InternalError(
                    f"{bound.engine} bounded {name} at {bound.value}, but a line reaches {value}"
                )


def _wins_tie(line: Line, other: Line) -> bool:
    def key(line: Line) -> tuple[tuple[float, ...], bytes, bytes]:
        return line.costs, line.sequence.tobytes(), line.ends.tobytes()

    return key(line) < key(other)
