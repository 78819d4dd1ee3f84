"""Cuts the orders behind the bounds on hazard and demand into lines."""

from collections.abc import Iterator

import numpy as np

from dlbp.heuristics.construction.following import ENFORCES, LOOKAHEADS, following
from dlbp.models.bounds.positions.orders import Order, OrderBounds
from dlbp.models.bounds.positions.pairs import ORDER_HOLDS_FOR
from dlbp.models.bounds.stations.arcs import with_station_arcs
from dlbp.models.dp.labels.plain_pass import recut
from dlbp.models.preprocessing.deadlines import spread_deadlines
from dlbp.models.preprocessing.groups import with_groups_led
from dlbp.product.precedence import Precedence
from dlbp.search.line import Line
from dlbp.search.scoreboard import Scoreboard
from dlbp.search.traits import Trait

_RECUT_WIDTH, _MOST_TASKS_RECUT = 16, 3000
_MOST_CHOICES_TRIED = 4


def bounds_and_lines_from_orders(scoreboard: Scoreboard) -> Iterator[int]:
    if not scoreboard.problem.suits(ORDER_HOLDS_FOR):
        return
    bounds = OrderBounds(scoreboard)
    for found in bounds.post():
        if isinstance(found, Order):
            yield from _Cutting(scoreboard, bounds).offer(found)
        else:
            yield found


class _Cutting:
    def __init__(self, scoreboard: Scoreboard, bounds: OrderBounds) -> None:
        self._scoreboard, self._problem, self._bounds = scoreboard, scoreboard.problem, bounds

    def offer(self, found: Order) -> Iterator[int]:
        """Either-or groups are then settled as the order meets them, and the order made anew."""
        precedence, tried = self._bounds.precedence, list[Precedence]()
        yield from self._offer(order := precedence.order(found.keys.tolist()))
        if Trait.RULES in self._problem.traits and self._problem.suits(ENFORCES):
            yield from self._offer_under_rules(found.weights)
        while precedence.has_choices and len(tried) < _MOST_CHOICES_TRIED:
            if (chosen := precedence.choosing(np.argsort(order).tolist())) in tried:
                return
            tried.append(chosen)
            keys = (yield from self._bounds.by_pairs(found.weights, chosen))[1]
            yield from self._offer(order := precedence.order(keys.tolist()))

    def _offer_under_rules(self, weights: np.ndarray) -> Iterator[int]:
        problem = self._problem
        if len(problem) > _MOST_TASKS_RECUT:
            return
        groups = with_groups_led(problem)
        precedence = with_station_arcs(groups.problem)
        if len(precedence.natural_order) < len(problem):
            return
        order = precedence.order(
            (yield from self._bounds.by_pairs(weights, precedence))[1].tolist()
        )
        for share, lookaheads in LOOKAHEADS.items():
            due = spread_deadlines(groups.problem, share).tolist()
            for lookahead in lookaheads:
                self._take(following(problem, groups, order, due, lookahead))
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
        done = order[: 1 + np.flatnonzero(self._bounds.needed[order]).max(initial=0)]
        if not problem.possible[done].all():
            return
        self._take(line := problem.fill(done))
        is_short = len(order) <= _MOST_TASKS_RECUT
        if not problem.extras and is_short and scoreboard.goal.kind == "weighted":
            outcome = yield from recut(problem, scoreboard.goal, line.sequence, _RECUT_WIDTH)
            for better in outcome.lines:
                scoreboard.offer(better)
