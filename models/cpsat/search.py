"""Proves a goal with CP-SAT: one criterion after another, or a front region by region."""

import math
from dataclasses import replace

from dlbp.models.bounds.profit import all_gains
from dlbp.models.bounds.simple import post_least_stations
from dlbp.models.bounds.smoothness.even_spread import least_squared_idle
from dlbp.models.cpsat import ENGINE, MOST_ASSIGNMENTS
from dlbp.models.cpsat.formulation import Formulation, Run, depend_on_order
from dlbp.models.cpsat.selection import bound_profit
from dlbp.models.preprocessing.twins import obeying, with_twin_arcs
from dlbp.results.goal import Goal
from dlbp.results.objectives import ALL_OBJECTIVES, HAZARD, PROFIT, STATIONS, compare_values
from dlbp.search.line import Line
from dlbp.search.problem import Problem
from dlbp.search.scoreboard import Bound, Scoreboard
from dlbp.search.traits import SUMMED_CAPACITY

# Each pair of tasks then has variables of its own.
_MOST_TASKS_WITH_CHANGEOVERS = 120


def _has_too_many_pairs(problem: Problem) -> bool:
    return bool(problem.changeovers) and len(problem) > _MOST_TASKS_WITH_CHANGEOVERS


def find_line(scoreboard: Scoreboard, run: Run) -> None:
    """Any line, on ever more stations, since a small model is much quicker to build and solve."""
    problem = scoreboard.problem
    most = int(min(problem.most_stations, scoreboard.goal.caps[STATIONS]))
    stations, scoreboard.impossible = (
        min(most, scoreboard.least_stations + 2),
        scoreboard.least_stations > most,
    )
    while not scoreboard.has_line and not scoreboard.impossible and not run.clock.expired:
        if _has_too_many_pairs(problem) or len(problem) * stations > MOST_ASSIGNMENTS:
            return
        formulation = Formulation(
            problem, scoreboard.goal, (scoreboard.least_stations, stations), False
        )
        # Too few stations may be hard to refute, where more would be easy to fill.
        clock = run.clock.share(1 if stations == most else 0.25)
        answer = formulation.solve(run._replace(clock=clock), scoreboard.offer)
        scoreboard.impossible |= answer.bound == math.inf and stations == most
        stations = min(most, stations + max(3, stations // 2))


def search_cpsat(scoreboard: Scoreboard, run: Run) -> None:
    if PROFIT in scoreboard.goal.used and scoreboard.problem.suits(SUMMED_CAPACITY):
        bound_profit(scoreboard, run._replace(clock=run.clock.share(0.2, most=2)))
    if scoreboard.goal.kind == "pareto":
        _complete_front(scoreboard, run)
        return
    while not scoreboard.solved and not run.clock.expired:
        if not _prove(scoreboard, len(scoreboard.proved), run):
            return


def _names(goal: Goal, criteria: int) -> tuple[str, ...]:
    """The objectives that the first so many criteria depend on."""
    used = goal.used if goal.kind == "weighted" else goal.used[:criteria]
    return tuple(ALL_OBJECTIVES[index] for index in used)


def _most_stations(scoreboard: Scoreboard) -> int:
    """A longer line cannot be as good as the best: its bounds alone are worse."""
    problem, goal, best = scoreboard.problem, scoreboard.goal, scoreboard.best.costs
    most, extras = int(min(problem.most_stations, goal.caps[STATIONS])), problem.extras
    if goal.kind == "pareto":
        return most
    for stations in range(best.stations + 1, most + 1):
        smoothness = problem.smoothness(least_squared_idle(problem, stations))
        least = [stations, smoothness, *map(scoreboard.floor, ALL_OBJECTIVES[HAZARD:])]
        rent = extras.station_cost * stations / extras.profit_scale if extras else 0
        least[PROFIT] = max(least[PROFIT], rent - all_gains(problem) - 1e-9 * rent)
        for name in scoreboard.proved:
            if name in ALL_OBJECTIVES:
                index = ALL_OBJECTIVES.index(name)
                least[index] = max(least[index], best[index])
        if goal.compare(least, best) > 0:
            return stations - 1
    return most


def _formulate(scoreboard: Scoreboard, names: tuple[str, ...]) -> Formulation | None:
    most = _most_stations(scoreboard)
    if len(scoreboard.problem) * min(most, len(scoreboard.problem)) > MOST_ASSIGNMENTS:
        return None
    limits = scoreboard.goal.limits
    names += tuple(name for name, _ in limits if name not in names)
    problem = with_twin_arcs(
        scoreboard.problem, replace(scoreboard.goal, kind="lexicographic", priority=names)
    )
    if _has_too_many_pairs(problem):
        return None
    ordered = depend_on_order(names)
    formulation = Formulation(problem, scoreboard.goal, (scoreboard.least_stations, most), ordered)
    for name, limit in limits:
        formulation.objective.keep_within(name, limit)
    return formulation


def _prove(scoreboard: Scoreboard, rank: int, run: Run) -> bool:
    """Minimise a criterion among the lines that are optimal in those before it."""
    goal, best = scoreboard.goal, scoreboard.best
    name, names = goal.criteria[rank], _names(goal, rank + 1)
    formulation = _formulate(scoreboard, names)
    if formulation is None:
        return False
    model, objective = formulation.model, formulation.objective
    for earlier in goal.criteria[: rank + 1]:
        objective.keep_within(earlier, goal.cost(earlier, best.costs))
    estimate = objective.estimate(name)
    model.minimize(estimate.expression)
    formulation.hint(obeying(formulation.problem, best), run)
    run = run._replace(clock=run.clock.share(1))

    def offer(line: Line) -> None:
        scoreboard.offer(line)
        # It has met a bound that CP-SAT does not know.
        if len(scoreboard.proved) > rank:
            run.clock.stop()

    while len(scoreboard.proved) == rank and not scoreboard.solved:
        line, bound = formulation.solve(run, offer)
        if bound is None:
            break
        # What was excluded is no better than the best line, so the lesser of the two is a bound.
        reached = goal.cost(name, scoreboard.best.costs)
        value = reached if bound == math.inf else min(reached, estimate.value(bound))
        if name == "stations" and rank == 0:
            post_least_stations(scoreboard, int(value), ENGINE)
        scoreboard.raise_bound(name, Bound(value, ENGINE, rank > 0))
        if run.clock.expired or line is None:
            break
        # Only the rounded roots can let a line slip past a limit.
        decided = _names(goal, _decided_at(scoreboard, line, rank) + 1)
        objective.exclude(line, ("smoothness",) if goal.excess(line.costs) else decided)
        model.add(estimate.expression <= estimate.ceiling(reached))
    return len(scoreboard.proved) > rank


def _decided_at(scoreboard: Scoreboard, line: Line, rank: int) -> int:
    """The first criterion in which `line` is not the equal of the best, up to `rank`."""
    goal = scoreboard.goal
    pairs = zip(
        goal.criteria[:rank], goal.key(line.costs), goal.key(scoreboard.best.costs), strict=False
    )
    return next((index for index, pair in enumerate(pairs) if compare_values(*pair)), rank)


def _complete_front(scoreboard: Scoreboard, run: Run) -> None:
    names = scoreboard.goal.priority
    formulation = _formulate(scoreboard, names)
    if formulation is None:
        return
    # Any sum will do: it only leads the solver to points that exclude a large region.
    formulation.model.minimize(formulation.objective.estimate("weighted").expression)
    excluded = set()
    found: list[Line] = []
    while not scoreboard.solved and not run.clock.expired:
        for line in [*scoreboard.front, *found]:
            if (line.costs, line.squared_idle) not in excluded:
                excluded.add((line.costs, line.squared_idle))
                formulation.objective.exclude(line, names)
        answer = formulation.solve(run, scoreboard.offer)
        if answer.bound == math.inf:
            scoreboard.prove_front(ENGINE)
        found = [answer.line] if answer.line else []
