"""A bound on profit from whole tasks and whole stations, without regard to which goes where."""

import math

from ortools.sat.python import cp_model

from dlbp.models.cpsat import ENGINE
from dlbp.models.cpsat.formulation import Run, guarded_solve, new_solver
from dlbp.search.scoreboard import Bound, Scoreboard


def bound_profit(scoreboard: Scoreboard, run: Run) -> None:
    """A line's tasks keep precedence and fit its stations' room, so it is among these choices."""
    problem, extras, model = scoreboard.problem, scoreboard.problem.extras, cp_model.CpModel()
    assert extras
    done = [model.new_int_var(int(needed), 1, "") for needed in extras.needed]
    stations = model.new_int_var(scoreboard.least_stations, problem.most_stations, "")
    for task, own in enumerate(done):
        for group in problem.precedence.groups(task):
            model.add(own <= sum(done[other] for other in group))
    for sizes in extras.type_sizes.T.tolist():
        model.add(cp_model.LinearExpr.weighted_sum(done, sizes) <= problem.capacity * stations)
    gain = cp_model.LinearExpr.weighted_sum(done, extras.gains.tolist())
    model.minimize(extras.station_cost * stations - gain)
    solver = new_solver(run)
    solver.parameters.linearization_level = 1
    if guarded_solve(solver, model, run.clock) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        loss = math.floor(solver.best_objective_bound + 0.001) / extras.profit_scale
        scoreboard.raise_bound("profit", Bound(loss, ENGINE))
