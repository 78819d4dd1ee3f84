"""The objectives as integer expressions.

Square roots and weights are rounded down, so an estimate never exceeds the true value and its
bounds are valid. Lines that the rounding cannot tell apart are ruled out one region at a time, on
the exact integers.
"""

import math
from collections.abc import Callable, Collection
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from ortools.sat.python import cp_model

from dlbp.models.cpsat.assignment import Expression
from dlbp.models.cpsat.variables import Variables
from dlbp.models.cpsat.work import changes
from dlbp.results.goal import Goal
from dlbp.results.objectives import ALL_OBJECTIVES, PROFIT, SMOOTHNESS_TOLERANCE
from dlbp.search.line import Line

_ROOT_STEPS = 1_000_000
_LARGEST_WEIGHTED = 10**14


class Term(NamedTuple):
    """`ceiling` admits every line of at most a value; `value` turns a solver's bound into ours."""

    expression: Expression
    ceiling: Callable[[float], int]
    value: Callable[[float], float]


def _scaled(expression: Expression, scale: float, exact: bool) -> Term:
    if exact:
        return Term(
            expression,
            lambda v: math.floor(v * scale + 1e-9 + 1e-15 * abs(v * scale)),
            lambda b: round(b) / scale,
        )
    margin = 2 * SMOOTHNESS_TOLERANCE
    return Term(
        expression, lambda v: math.floor((v + abs(v) * margin) * scale), lambda b: b / scale
    )


class Objective:
    def __init__(self, model: cp_model.CpModel, variables: Variables, goal: Goal) -> None:
        self._model, self._variables, self._goal = model, variables, goal
        self._problem = variables.problem
        self._most_squares = (
            len(variables.used) * (self._problem.fit.parallel * int(self._problem.cycle[2])) ** 2
        )
        self._root_scale = max(1, _ROOT_STEPS // math.isqrt(self._most_squares))

    @cached_property
    def _squares(self) -> list[Expression]:
        """The components of A; for crisp times, the one that all three equal."""
        return [self._squared_idle(part) for part in ([1] if self._problem.is_crisp else range(3))]

    def _squared_idle(self, part: int) -> Expression:
        """Written around the mean idle time, so that a bound on it confines every station."""
        model, variables, cycle = self._model, self._variables, int(self._problem.cycle[part])
        most_work = int(self._problem.longest_times[:, 2 - part].sum())
        mean = 0 if variables.copies else max(0, round(cycle - most_work / variables.least))
        idles, squares, most = [], [], self._problem.fit.parallel * cycle
        for station, used in enumerate(variables.used):
            idle, deviation = (
                model.new_int_var(0, most, ""),
                model.new_int_var(-mean, most - mean, ""),
            )
            load = variables.time(station, 2 - part)
            model.add_max_equality(idle, [0, cycle * variables.stations_at(station) - load])
            model.add(deviation == idle - mean * used)
            idles.append(idle)
            squares.append(model.new_int_var(0, max(mean, most - mean) ** 2, ""))
            model.add_multiplication_equality(squares[-1], [deviation, deviation])
        stations, all_idle = variables.stations, model.new_int_var(0, len(idles) * most, "")
        model.add(all_idle == sum(idles))
        model.add(all_idle >= cycle * stations - most_work)
        total = model.new_int_var(0, len(idles) * most**2, "")
        model.add(total == sum(squares) + 2 * mean * all_idle - mean**2 * stations)
        return total

    @cached_property
    def _roots(self) -> Expression:
        """Four times the smoothness, with each root rounded down to a step."""
        model, scale = self._model, self._root_scale
        most = math.isqrt(self._most_squares * scale**2) + 1
        roots = []
        for squares in self._squares:
            root, above = model.new_int_var(0, most, ""), model.new_int_var(1, (most + 1) ** 2, "")
            model.add_multiplication_equality(above, [root + 1, root + 1])
            model.add(above > scale**2 * squares)
            model.add(above - 2 * root - 1 <= scale**2 * squares)
            roots.append(root)
        return 4 * roots[0] if len(roots) == 1 else roots[0] + 2 * roots[1] + roots[2]

    @cached_property
    def _changes(self) -> Expression:
        return changes(self._model, self._variables)

    def _exact_term(self, name: str) -> tuple[Expression, int]:
        """An expression, and how many of its steps make one unit of the objective."""
        problem, variables = self._problem, self._variables
        wages = variables.staffing.wages if variables.staffing else 0
        if name == "operator_cost" and problem.extras:
            return wages, problem.extras.profit_scale
        if name == "work_content":
            places, parts = range(variables.most), (0, 1, 1, 2)
            work = [variables.time(place, part) for place in places for part in parts]
            return cp_model.LinearExpr.sum(work), 4 * problem.time_scale
        if name == "changes":
            return self._changes, 1
        if name == "profit" and (extras := problem.extras):
            done = [variables.done(task) for task in range(len(problem))]
            gain = cp_model.LinearExpr.weighted_sum(done, extras.gains.tolist())
            return extras.station_cost * variables.stations + wages - gain, extras.profit_scale
        if name == "stations":
            return variables.stations, 1
        if name in ("copies", "moves"):
            return sum(variables.copies) if name == "copies" else variables.moves, 1
        if name == "smoothness":
            return self._roots, 4 * self._root_scale * problem.time_scale
        weights, scale = (
            (problem.hazards, 1) if name == "hazard" else (problem.demands, problem.demand_scale)
        )
        ranks = [variables.rank(task) if weight else 0 for task, weight in enumerate(weights)]
        return cp_model.LinearExpr.weighted_sum(ranks, weights.tolist()), scale

    def estimate(self, name: str) -> Term:
        if name == "weighted":
            return self._weighted()
        if name == "smoothness" and self._problem.is_crisp:
            scale, margin = self._problem.time_scale, 1 + 3 * SMOOTHNESS_TOLERANCE
            return Term(
                self._squares[0],
                lambda value: math.floor((value * scale) ** 2 * margin),
                lambda bound: math.sqrt(max(0, bound)) / scale,
            )
        return _scaled(*self._exact_term(name), exact=name != "smoothness")

    def _weighted(self) -> Term:
        problem, goal, extras = self._problem, self._goal, self._problem.extras
        wages = problem.most_stations * int(problem.staff.costs.max()) if problem.staff else 0
        worst = (
            problem.most_stations,
            math.sqrt(self._most_squares) / problem.time_scale + 1,
            len(problem) * int(problem.hazards.sum()) + 1,
            len(problem) * int(problem.demands.sum()) / problem.demand_scale + 1,
            (int(abs(extras.gains).sum()) + problem.most_stations * extras.station_cost + wages + 1)
            / extras.profit_scale
            if extras
            else 0,
            problem.most_stations,
            len(problem),
            wages / extras.profit_scale + 1 if extras else 0,
            int(problem.longest_times[:, 2].sum()) / problem.time_scale + 1,
            extras.counted.size + 1 if extras else 0,
        )
        scale = Fraction(2) ** math.floor(
            math.log2(_LARGEST_WEIGHTED / goal.value("weighted", worst))
        )
        terms = [self._exact_term(ALL_OBJECTIVES[index]) for index in goal.used]
        factors = [
            math.floor(Fraction(goal.cost_weights[index]) * scale / steps)
            for index, (_, steps) in zip(goal.used, terms, strict=True)
        ]
        total = cp_model.LinearExpr.weighted_sum([term for term, _ in terms], factors)
        if PROFIT in goal.used and extras:
            # A factor that is rounded down raises a negative term: by less than its own size.
            total -= int(extras.gains[extras.gains > 0].sum())
        return _scaled(total, float(scale), exact=False)

    def keep_within(self, name: str, cost: float) -> None:
        estimate = self.estimate(name)
        self._model.add(estimate.expression <= estimate.ceiling(cost))

    def _only_if(self, condition: Expression) -> Expression:
        literal = self._model.new_bool_var("")
        self._model.add(condition).only_enforce_if(literal)
        return literal

    def exclude(self, line: Line, names: Collection[str]) -> None:
        """Rule out every line that is as high as `line` in all of these objectives."""
        below = []
        for name in names:
            estimate = self.estimate(name)
            ceiling = estimate.ceiling(self._goal.cost(name, line.costs))
            if name != "smoothness":
                below.append(self._only_if(estimate.expression < ceiling))
                continue
            for squares, reached in zip(self._squares, line.squared_idle, strict=False):
                below.append(self._only_if(squares < reached))
                self._model.add(estimate.expression <= ceiling).only_enforce_if(below[-1])
        self._model.add_bool_or(below)
