"""Bounds that need no search, and hold at any size."""

import numpy as np

from dlbp.models.bounds import ENGINE
from dlbp.models.bounds.moves import least_moves
from dlbp.models.bounds.positions.forest import DEMAND_ONLY, HAZARD_ONLY, least_blend, least_index
from dlbp.models.bounds.profit import most_profit
from dlbp.models.bounds.smoothness.even_spread import least_squared_idle
from dlbp.models.bounds.stations.least import least_copies, least_stations, needed_part
from dlbp.models.bounds.ways import least_sum
from dlbp.results.objectives import Costs
from dlbp.search.problem import Problem
from dlbp.search.scoreboard import Bound, Scoreboard
from dlbp.search.traits import SUMMED_CAPACITY, Trait, holds_for


def simple_bounds(problem: Problem) -> Costs:
    """No line is below any of these."""
    part = needed_part(problem)
    stations = least_stations(problem)
    extras, wages = problem.extras, _least_wages(problem, stations)
    has_work = "work_content" in problem.objectives
    values = part.extras.counted.T if part and part.extras else ()
    return Costs(
        stations,
        problem.smoothness(least_squared_idle(problem, stations)),
        least_index(part, HAZARD_ONLY) if part else 0,
        least_index(part, DEMAND_ONLY) / problem.demand_scale if part else 0,
        -most_profit(problem, stations) if Trait.PROFIT in problem.traits else 0,
        least_copies(problem),
        least_moves(part) if part else 0,
        wages / extras.profit_scale if extras else 0,
        least_sum(problem, problem.works) / (4 * problem.time_scale) if has_work else 0,
        sum(len(set(own.tolist())) - 1 for own in values),
    )


@holds_for(SUMMED_CAPACITY, otherwise=lambda _: 0)
def _least_wages(problem: Problem, stations: int) -> int:
    """Of the cheapest operators who are available."""
    if not (staff := problem.staff):
        return 0
    units = np.repeat(staff.costs, np.minimum(staff.counts, stations))
    return int(np.sort(units)[:stations].sum())


def post_simple_bounds(scoreboard: Scoreboard) -> None:
    problem, goal = scoreboard.problem, scoreboard.goal
    bounds = simple_bounds(problem)
    for name in problem.objectives:
        scoreboard.raise_bound(name, Bound(goal.cost(name, bounds), ENGINE))
    if goal.kind == "weighted":
        hazard, demand = least_blend(part, goal) if (part := needed_part(problem)) else (0, 0)
        blended = bounds._replace(hazard=hazard, demand=demand)
        value = max(goal.value("weighted", one) for one in (bounds, blended))
        scoreboard.raise_bound("weighted", Bound(value, ENGINE))


def post_least_stations(scoreboard: Scoreboard, stations: int, engine: str) -> None:
    """More stations mean more idle time, so this raises the bound on smoothness too."""
    if stations > scoreboard.least_stations:
        smoothness = scoreboard.problem.smoothness(least_squared_idle(scoreboard.problem, stations))
        scoreboard.raise_bound("stations", Bound(stations, engine))
        scoreboard.raise_bound("smoothness", Bound(smoothness, engine))
