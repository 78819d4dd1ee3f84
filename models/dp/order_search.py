"""Posts the bounds on hazard and demand on a scoreboard, and offers their orders as lines."""

from collections.abc import Generator, Iterator
from operator import itemgetter

import numpy as np

from dlbp.models.bounds import ENGINE
from dlbp.models.bounds.position_pairs import ORDER_HOLDS_FOR, order_by_pairs
from dlbp.models.bounds.position_prefixes import order_by_prefixes
from dlbp.models.bounds.station_order import with_station_arcs
from dlbp.models.bounds.station_windows import MOST_TASKS_FOR_PAIRS
from dlbp.models.dp import ruled_order
from dlbp.models.dp.label_search import recut
from dlbp.models.dp.ruled_preparation import with_groups_led
from dlbp.product.precedence import Precedence
from dlbp.results.objectives import ALL_OBJECTIVES, DEMAND, HAZARD, OBJECTIVES
from dlbp.search.clock import Clock
from dlbp.search.line import Line
from dlbp.search.scoreboard import Bound, Scoreboard
from dlbp.search.traits import Trait

_RECUT_WIDTH, _MOST_TASKS_RECUT = 16, 3000
_MOST_CHOICES_TRIED = 4


def search_orders(scoreboard: Scoreboard, clock: Clock) -> Iterator[int]:
    problem, goal = scoreboard.problem, scoreboard.goal
    if not problem.suits(ORDER_HOLDS_FOR):
        return
    scales = {HAZARD: 1, DEMAND: problem.demand_scale}
    weights = {HAZARD: problem.hazards, DEMAND: problem.demands}
    used = [index for index in goal.used if index in weights and weights[index].any()]
    orders = _Orders(scoreboard, clock)
    if goal.kind == "weighted" and used:
        unit = min(goal.weights[index] / scales[index] for index in used)
        blend = sum(goal.weights[index] / scales[index] / unit * weights[index] for index in used)
        bound, keys = yield from orders.relax(np.asarray(blend))
        counted = (index for index in goal.counted if index not in weights)
        others = sum(goal.cost_weights[i] * scoreboard.floor(ALL_OBJECTIVES[i]) for i in counted)
        # The margin is for the rounding of floats.
        value = others + unit * bound - 1e-14 * (unit * bound + abs(others))
        scoreboard.raise_bound("weighted", Bound(value, ENGINE))
        yield from orders.offer(np.asarray(blend), keys)
        return
    for index in used:
        bound, keys = yield from orders.relax(weights[index])
        scoreboard.raise_bound(OBJECTIVES[index], Bound(bound // 1 / scales[index], ENGINE))
        if goal.kind == "pareto" or index == goal.used[0]:
            yield from orders.offer(weights[index], keys)


class _Orders:
    def __init__(self, scoreboard: Scoreboard, clock: Clock) -> None:
        self._scoreboard, self._problem, self._clock = scoreboard, scoreboard.problem, clock
        extras, self._precedence = self._problem.extras, with_station_arcs(self._problem)
        self._needed = extras.needed if extras else np.ones(len(self._problem), bool)

    def relax(self, weights: np.ndarray) -> Generator[int, None, tuple[float, np.ndarray]]:
        """A bound, and keys for an order that comes close to it."""
        precedence, counted = self._precedence, weights * self._needed
        if not precedence.has_choices or len(precedence) > MOST_TASKS_FOR_PAIRS:
            return (yield from self._by_pairs(weights, precedence))
        precedence = precedence.with_common_ancestors()
        bound, keys = yield from self._by_pairs(weights, precedence)
        if not counted.any():
            return bound, keys
        with_groups = yield from order_by_prefixes(precedence, counted, self._clock)
        return max(
            (bound, keys), (with_groups.bound, np.array(with_groups.keys)), key=itemgetter(0)
        )

    def _by_pairs(
        self, weights: np.ndarray, precedence: Precedence
    ) -> Generator[int, None, tuple[float, np.ndarray]]:
        """The bound for the needed tasks, and keys that put all others behind them."""
        needed, keys = self._needed.copy(), np.full(len(weights), np.inf)
        for task in reversed(precedence.natural_order):
            needed[list(precedence.before[task])] |= needed[task]
        if not weights[tasks := np.flatnonzero(needed)].any():
            return 0, np.where(needed, 0, keys)
        firm = Precedence(precedence.before, ((),) * len(precedence))
        part = firm.within(tasks.tolist(), 0, len(tasks))
        bound, keys[tasks] = yield from order_by_pairs(part, weights[tasks], self._clock)
        return bound, keys

    def offer(self, weights: np.ndarray, keys: np.ndarray) -> Iterator[int]:
        """Either-or groups are then settled as the order meets them, and the order made anew."""
        precedence, tried = self._precedence, list[Precedence]()
        yield from self._offer(order := precedence.order(keys.tolist()))
        if Trait.RULES in self._problem.traits and self._problem.suits(ruled_order.HOLDS_FOR):
            yield from self._offer_under_rules(weights)
        while precedence.has_choices and len(tried) < _MOST_CHOICES_TRIED:
            if (chosen := precedence.choosing(np.argsort(order).tolist())) in tried:
                return
            tried.append(chosen)
            keys = (yield from self._by_pairs(weights, chosen))[1]
            yield from self._offer(order := precedence.order(keys.tolist()))

    def _offer_under_rules(self, weights: np.ndarray) -> Iterator[int]:
        problem = self._problem
        if len(problem) > _MOST_TASKS_RECUT:
            return
        groups = with_groups_led(problem)
        precedence = with_station_arcs(groups.problem)
        if len(precedence.natural_order) < len(problem):
            return
        order = precedence.order((yield from self._by_pairs(weights, precedence))[1].tolist())
        for share, lookahead in ruled_order.WAYS:
            self._take(ruled_order.following(problem, groups, order, share, lookahead))
            yield 1000 * len(problem)

    def _take(self, line: Line) -> None:
        scoreboard = self._scoreboard
        if self._problem.admits(line):
            scoreboard.offer(line)
        elif (
            not scoreboard.draft or scoreboard.goal.compare(line.costs, scoreboard.draft.costs) < 0
        ):
            scoreboard.draft = line

    def _offer(self, order: list[int]) -> Iterator[int]:
        scoreboard, problem = self._scoreboard, self._problem
        done = order[: 1 + np.flatnonzero(self._needed[order]).max(initial=0)]
        if not problem.possible[done].all():
            return
        self._take(line := problem.fill(done))
        is_short = len(order) <= _MOST_TASKS_RECUT
        if not problem.extras and is_short and scoreboard.goal.kind == "weighted":
            outcome = yield from recut(problem, scoreboard.goal, line.sequence, _RECUT_WIDTH)
            for better in outcome.lines:
                scoreboard.offer(better)
