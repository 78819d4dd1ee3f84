"""Which tasks to do, from whole tasks and whole stations, without regard to which goes where."""

import math
from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from dlbp.models.bounds.stations.packing import Measure
from dlbp.models.cpsat import ENGINE
from dlbp.models.cpsat.formulation import Run, guarded_solve, new_solver
from dlbp.search.arrays import Ints
from dlbp.search.scoreboard import Bound, Scoreboard


class Choice(NamedTuple):
    """The `tasks` have no order where some only serve the either-or groups of each other."""

    tasks: Ints
    stations: int
    has_order: bool


class Selection:
    """A line's tasks keep precedence and fit its stations' room, so it is among these choices."""

    def __init__(self, scoreboard: Scoreboard) -> None:
        problem, extras = scoreboard.problem, scoreboard.problem.extras
        assert extras
        self._scoreboard, self._scale = scoreboard, extras.profit_scale
        self._model = model = cp_model.CpModel()
        ranges = zip(extras.needed.tolist(), problem.possible.tolist(), strict=True)
        self._done = [model.new_int_var(needed, needed or fits, "") for needed, fits in ranges]
        self._stations = model.new_int_var(scoreboard.least_stations, problem.most_stations, "")
        model.add(sum(self._done) >= 1)
        for task, own in enumerate(self._done):
            for group in problem.precedence.groups(task):
                model.add_bool_or([~own, *(self._done[other] for other in group)])
        for sizes in extras.type_sizes.T:
            self.limit(Measure(sizes, problem.capacity))
        gain = cp_model.LinearExpr.weighted_sum(self._done, extras.gains.tolist())
        self._loss = extras.station_cost * self._stations - gain
        model.minimize(self._loss)
        self._is_relaxation = True

    def limit(self, measure: Measure) -> None:
        weight = cp_model.LinearExpr.weighted_sum(self._done, measure.weights.tolist())
        self._model.add(weight <= int(measure.limit) * self._stations)

    def rule_out(self, choice: Choice, *, with_more_tasks: bool, proved: bool = True) -> None:
        """These tasks need more than so many stations. If that is a guess, no more bounds hold."""
        chosen, more = set(choice.tasks.tolist()), self._model.new_bool_var("")
        self._model.add(self._stations > choice.stations).only_enforce_if(more)
        self._model.add(more <= choice.has_order)
        others = [] if with_more_tasks else [d for t, d in enumerate(self._done) if t not in chosen]
        self._model.add_bool_or([more, *(~self._done[task] for task in chosen), *others])
        self._is_relaxation &= proved

    def best(self, run: Run) -> Choice | None:
        """Among those that earn more than the best line, if any is found. Posts the bound."""
        scoreboard, solver = self._scoreboard, new_solver(run)
        known = round(scoreboard.best.costs.loss * self._scale) if scoreboard.has_line else None
        if known is not None:
            self._model.add(self._loss < known)
        solver.parameters.linearization_level = 2
        status = guarded_solve(solver, self._model, run.clock)
        found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
        least = math.floor(solver.best_objective_bound + 0.001) if found else known
        if self._is_relaxation and least is not None and (found or status == cp_model.INFEASIBLE):
            scoreboard.raise_bound("profit", Bound(least / self._scale, ENGINE))
        if not found:
            return None
        left = [not solver.value(own) for own in self._done]
        order = scoreboard.problem.precedence.order(left)
        tasks = [task for task in order if not left[task]]
        return Choice(np.array(tasks), solver.value(self._stations), tasks == order[: len(tasks)])


def bound_profit(scoreboard: Scoreboard, run: Run) -> None:
    Selection(scoreboard).best(run)
