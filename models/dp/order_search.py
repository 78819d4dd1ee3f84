"""Posts the bounds of `position_pairs` on a scoreboard, and offers its orders as lines."""

from collections.abc import Iterator

import numpy as np

from dlbp.models.bounds import ENGINE
from dlbp.models.bounds.position_pairs import ORDER_HOLDS_FOR, order_by_pairs
from dlbp.models.dp.label_search import recut
from dlbp.results.objectives import DEMAND, HAZARD, OBJECTIVES
from dlbp.search.clock import Clock
from dlbp.search.scoreboard import Bound, Scoreboard

_RECUT_WIDTH, _MOST_TASKS_RECUT = 16, 3000


def search_orders(scoreboard: Scoreboard, clock: Clock) -> Iterator[int]:
    problem, goal = scoreboard.problem, scoreboard.goal
    if not problem.suits(ORDER_HOLDS_FOR):
        return
    scales = {HAZARD: 1, DEMAND: problem.demand_scale}
    weights = {HAZARD: problem.hazards, DEMAND: problem.demands}
    used = [index for index in goal.used if index in weights and weights[index].any()]
    if goal.kind == "weighted" and used:
        unit = min(goal.weights[index] / scales[index] for index in used)
        blend = sum(goal.weights[index] / scales[index] / unit * weights[index] for index in used)
        found = yield from order_by_pairs(problem.precedence, np.asarray(blend), clock)
        others = goal.value(
            "weighted", [scoreboard.floor("stations"), scoreboard.floor("smoothness"), 0, 0]
        )
        # The margin is for the rounding of floats.
        scoreboard.raise_bound("weighted", Bound(others + unit * found.bound * (1 - 1e-14), ENGINE))
        yield from _offer(scoreboard, found.keys)
        return
    for index in used:
        found = yield from order_by_pairs(problem.precedence, weights[index], clock)
        scoreboard.raise_bound(OBJECTIVES[index], Bound(found.bound // 1 / scales[index], ENGINE))
        if goal.kind == "pareto" or index == goal.used[0]:
            yield from _offer(scoreboard, found.keys)


def _offer(scoreboard: Scoreboard, keys: list[float]) -> Iterator[int]:
    line = scoreboard.problem.fill(scoreboard.problem.precedence.order(keys))
    if scoreboard.problem.admits(line):
        scoreboard.offer(line)
    if (
        not scoreboard.problem.extras
        and len(keys) <= _MOST_TASKS_RECUT
        and scoreboard.goal.kind == "weighted"
    ):
        outcome = yield from recut(scoreboard.problem, scoreboard.goal, line.sequence, _RECUT_WIDTH)
        for better in outcome.lines:
            scoreboard.offer(better)
