"""A whole CP-SAT model, and one guarded solve of it."""

import math
import threading
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from dlbp.base.errors import InputError, InternalError
from dlbp.models.cpsat.assignment import Near
from dlbp.models.cpsat.constraints import Constraints
from dlbp.models.cpsat.objective import Objective
from dlbp.models.cpsat.user_line import LineModel
from dlbp.models.cpsat.variables import Variables
from dlbp.results.goal import Goal
from dlbp.search.clock import Clock
from dlbp.search.line import Line
from dlbp.search.problem import Problem
from dlbp.search.traits import Trait


class Run(NamedTuple):
    clock: Clock
    workers: int
    seed: int
    # For a line in little time, with no thought of a proof.
    hasty: bool = False


class Answer(NamedTuple):
    """`bound` is infinite when no line exists, and None when the solver learnt nothing."""

    line: Line | None
    bound: float | None


class _Reporter(cp_model.CpSolverSolutionCallback):
    def __init__(self, variables: Variables, on_line: Callable[[Line], None]) -> None:
        super().__init__()
        self._variables, self._on_line = variables, on_line

    def on_solution_callback(self) -> None:
        self._on_line(self._variables.line(self))


def depend_on_order(objectives: Iterable[str]) -> bool:
    """Whether any of them needs the tasks' positions."""
    return not {"hazard", "demand", "changes"}.isdisjoint(objectives)


class Formulation:
    def __init__(
        self,
        problem: Problem,
        goal: Goal,
        stations: tuple[int, int],
        ordered: bool,
        near: Near | None = None,
        minimize: Callable[[cp_model.CpModel, Variables], Any] | None = None,
    ) -> None:
        self.problem, self.model = problem, cp_model.CpModel()
        self._variables = Variables(self.model, problem, *stations, near)
        if ordered or problem.traits & (Trait.SLOWED | Trait.CHANGEOVERS):
            self._variables.order()
        if problem.extras and problem.extras.constraints:
            problem.extras.constraints(LineModel(self.model, self._variables, problem.extras.ids))
            if self.model.has_objective():
                raise InputError(
                    "constraints= may only add constraints, and this function sets an objective "
                    "on line.model; state the goal with priority=, within=, weights= or minimize="
                )
        self.own_objective = minimize and minimize(self.model, self._variables)
        Constraints(self.model, self._variables).add_all()
        self.objective = Objective(self.model, self._variables, goal)

    def line(self, solver: cp_model.CpSolver) -> Line:
        return self._variables.line(solver)

    def hint(self, line: Line, run: Run) -> bool:
        """A partial hint is often ignored, so a first solve fills in the other variables.

        That also tells whether the model admits the line.
        """
        self.model.clear_hints()
        for variable, value in self._variables.values_in(line):
            self.model.add_hint(variable, value)
        solver = new_solver(run._replace(workers=1))
        solver.parameters.fix_variables_to_their_hinted_value = True
        status = self._solve(solver, run.clock, None)
        self.model.clear_hints()
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            for index, value in enumerate(solver.response_proto.solution):
                self.model.add_hint(self.model.get_int_var_from_proto_index(index), value)
        return status in (cp_model.OPTIMAL, cp_model.FEASIBLE)

    def stay_close_to(self, line: Line) -> None:
        """PackedGoal for the fewest moves from `line`, which the model need not admit."""
        variables = self._variables
        self.model.minimize(len(self.problem) * variables.stations - variables.staying(line))
        for variable, value in variables.values_in(line):
            self.model.add_hint(variable, value)

    def solve(self, run: Run, on_line: Callable[[Line], None]) -> Answer:
        solver = new_solver(run)
        status = self._solve(solver, run.clock, _Reporter(self._variables, on_line))
        self.model.clear_hints()
        if status == cp_model.INFEASIBLE and not run.clock.expired:
            return Answer(None, math.inf)
        # After UNKNOWN the values are garbage. OPTIMAL is not trusted either: only the bound is.
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return Answer(None, None)
        line = self._variables.line(solver)
        on_line(line)
        return Answer(line, solver.best_objective_bound)

    def _solve(self, solver: cp_model.CpSolver, clock: Clock, reporter: _Reporter | None) -> object:
        status = guarded_solve(solver, self.model, clock, reporter)
        if status == cp_model.MODEL_INVALID:
            kind = InputError if Trait.CONSTRAINTS in self.problem.traits else InternalError
            raise kind(f"CP-SAT refused the model: {self.model.validate()[:300]}")
        return status


def new_solver(run: Run) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = run.workers
    solver.parameters.random_seed = run.seed % np.iinfo(np.int32).max
    solver.parameters.catch_sigint_signal = False
    if run.hasty:
        solver.parameters.cp_model_probing_level = solver.parameters.symmetry_level = 0
        solver.parameters.max_presolve_iterations, solver.parameters.linearization_level = 1, 0
    elif run.workers == 1:
        # The squares make the linear relaxation cost more than it prunes.
        solver.parameters.linearization_level = 0
    elif run.workers == 2:
        # By default the second core only tries heuristics; a second full search proves sooner.
        solver.parameters.subsolvers.extend(["default_lp", "no_lp"])
        solver.parameters.num_full_subsolvers = 2
    return solver


def guarded_solve(
    solver: cp_model.CpSolver,
    model: cp_model.CpModel,
    clock: Clock,
    reporter: _Reporter | None = None,
) -> object:
    over = threading.Event()

    def stop_with_the_clock() -> None:
        while not over.wait(0.02):
            if clock.expired:
                solver.stop_search()

    watcher = threading.Thread(target=stop_with_the_clock, daemon=True)
    watcher.start()
    try:
        return solver.solve(model, reporter)
    finally:
        over.set()
        watcher.join()
