"""Posts the close bounds on hazard and demand, and gives the orders that nearly meet them."""

from collections.abc import Generator, Iterator
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from dlbp.models.bounds.positions.pairs import order_by_pairs
from dlbp.models.bounds.positions.prefixes import order_by_prefixes
from dlbp.models.bounds.stations.arcs import with_station_arcs
from dlbp.models.bounds.stations.windows import MOST_TASKS_FOR_PAIRS
from dlbp.models.dp import ENGINE
from dlbp.product.precedence import Precedence
from dlbp.results.objectives import ALL_OBJECTIVES, DEMAND, HAZARD, OBJECTIVES
from dlbp.search.scoreboard import Bound, Scoreboard


class Order(NamedTuple):
    """Taking the ready task of least key nearly minimises the positions under these weights."""

    weights: np.ndarray
    keys: np.ndarray


class OrderBounds:
    def __init__(self, scoreboard: Scoreboard) -> None:
        self._scoreboard, self._clock = scoreboard, scoreboard.clock
        problem = scoreboard.problem
        self.precedence = with_station_arcs(problem)
        self.needed = problem.extras.needed if problem.extras else np.ones(len(problem), bool)

    def post(self) -> Iterator[int | Order]:
        """Yields its work, and each order that serves the goal from its start."""
        scoreboard = self._scoreboard
        problem, goal = scoreboard.problem, scoreboard.goal
        scales = {HAZARD: 1, DEMAND: problem.demand_scale}
        weights = {HAZARD: problem.hazards, DEMAND: problem.demands}
        used = [index for index in goal.used if index in weights and weights[index].any()]
        if goal.kind == "weighted" and used:
            unit = min(goal.weights[index] / scales[index] for index in used)
            blend = np.asarray(sum(goal.weights[i] / scales[i] / unit * weights[i] for i in used))
            bound, keys = yield from self._relax(blend)
            rest = (index for index in goal.counted if index not in weights)
            others = sum(goal.cost_weights[i] * scoreboard.floor(ALL_OBJECTIVES[i]) for i in rest)
            # The margin is for the rounding of floats.
            value = others + unit * bound - 1e-14 * (unit * bound + abs(others))
            scoreboard.raise_bound("weighted", Bound(value, ENGINE))
            yield Order(blend, keys)
            return
        for index in used:
            bound, keys = yield from self._relax(weights[index])
            scoreboard.raise_bound(OBJECTIVES[index], Bound(bound // 1 / scales[index], ENGINE))
            if goal.kind == "pareto" or index == goal.used[0]:
                yield Order(weights[index], keys)

    def _relax(self, weights: np.ndarray) -> Generator[int, None, tuple[float, np.ndarray]]:
        """A bound, and keys for an order that comes close to it."""
        precedence, counted = self.precedence, weights * self.needed
        if not precedence.has_choices or len(precedence) > MOST_TASKS_FOR_PAIRS:
            return (yield from self.by_pairs(weights, precedence))
        precedence = precedence.with_common_ancestors()
        bound, keys = yield from self.by_pairs(weights, precedence)
        if not counted.any():
            return bound, keys
        with_groups = yield from order_by_prefixes(precedence, counted, self._clock)
        return max(
            (bound, keys), (with_groups.bound, np.array(with_groups.keys)), key=itemgetter(0)
        )

    def by_pairs(
        self, weights: np.ndarray, precedence: Precedence
    ) -> Generator[int, None, tuple[float, np.ndarray]]:
        """The bound for the needed tasks, and keys that put all others behind them."""
        needed, keys = self.needed.copy(), np.full(len(weights), np.inf)
        for task in reversed(precedence.natural_order):
            needed[list(precedence.before[task])] |= needed[task]
        if not weights[tasks := np.flatnonzero(needed)].any():
            return 0, np.where(needed, 0, keys)
        firm = Precedence(precedence.before, ((),) * len(precedence))
        part = firm.within(tasks.tolist(), 0, len(tasks))
        bound, keys[tasks] = yield from order_by_pairs(part, weights[tasks], self._clock)
        return bound, keys
