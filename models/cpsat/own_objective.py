"""Minimises a linear expression that a user has stated on the line's model."""

import math
from collections.abc import Callable
from typing import Any

from ortools.sat.python import cp_model

from dlbp.base.errors import InputError, quoted
from dlbp.base.exact_numbers import plain
from dlbp.models.cpsat import MOST_ASSIGNMENTS
from dlbp.models.cpsat.formulation import (
    Formulation,
    Run,
    depend_on_order,
    guarded_solve,
    new_solver,
)
from dlbp.models.cpsat.user_line import LineModel
from dlbp.results.goal import Goal
from dlbp.search.line import Line
from dlbp.search.problem import Problem


def minimise(
    problem: Problem,
    goal: Goal,
    stations: tuple[int, int],
    function: Callable[[LineModel], Any],
    ids: tuple[str, ...],
    start: Line,
    run: Run,
) -> tuple[Line, float, float, bool] | None:
    """Within the goal's limits: a line, its value, a bound, and whether that proves it."""
    if len(problem) * min(len(problem), stations[1]) > 10 * MOST_ASSIGNMENTS:
        raise InputError("this problem is too large for minimize=; set most_stations=")
    is_ordered = depend_on_order(dict(goal.limits))
    formulation = Formulation(
        problem,
        goal,
        stations,
        is_ordered,
        minimize=lambda model, variables: function(LineModel(model, variables, ids)),
    )
    expression = formulation.own_objective
    if not isinstance(expression, cp_model.LinearExpr | int | float) or isinstance(
        expression, bool
    ):
        raise InputError(f"minimize= must return a linear expression, not {quoted(expression)}")
    for name, limit in goal.limits:
        formulation.objective.keep_within(name, limit)
    formulation.model.minimize(expression)
    formulation.hint(start, run)
    while True:
        solver = new_solver(run)
        solver.parameters.absolute_gap_limit = 0
        status = guarded_solve(solver, formulation.model, run.clock)
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return None
        if not goal.excess((line := formulation.line(solver)).costs):
            break
        # Only the rounded roots can let a line slip past a limit.
        formulation.objective.exclude(line, ("smoothness",))
    value, bound = (
        plain(round(one, 9)) for one in (solver.objective_value, solver.best_objective_bound)
    )
    is_proved = status == cp_model.OPTIMAL and math.isclose(
        value, bound, rel_tol=1e-6, abs_tol=1e-6
    )
    return line, value, value if is_proved else min(value, bound), is_proved
