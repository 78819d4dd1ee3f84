"""The solver behind the bounds that solve one linear program after another."""

from typing import Any


def new_linear_solver(*parameters: str) -> Any:
    from ortools.linear_solver import pywraplp

    solver = pywraplp.Solver.CreateSolver("GLOP")
    # Without preprocessing, each solve starts from the one before.
    solver.SetSolverSpecificParametersAsString(" ".join(("use_preprocessing: false", *parameters)))
    return solver
