"""Minimises a user's own objective, after those of the goal."""

from dataclasses import replace

from dlbp.base.errors import InputError
from dlbp.results.findings import Minimum
from dlbp.results.objectives import STATIONS, TABLE
from dlbp.results.result import Result
from dlbp.search.scoreboard import Scoreboard
from dlbp.solving.runtime import compilation
from dlbp.solving.solve import Solve
from dlbp.validation.checker import Checker


def with_own_minimum(solve: Solve, scoreboard: Scoreboard, result: Result) -> Result:
    """Among the lines that match the result's in the priority, or are within its tolerances."""
    function, problem, goal = solve.request.minimize, scoreboard.problem, result.goal
    assert function
    solve.compile([compilation.CPSAT])
    from dlbp.models.cpsat.formulation import Run
    from dlbp.models.cpsat.own_objective import minimise

    limits = {name: goal.cost(name, scoreboard.best.costs) for name in goal.priority}
    limits |= {name: TABLE[name].sign * one.limit for name, one in result.allowances.items()}
    within = replace(scoreboard.goal, limits=tuple(limits.items()))
    stations = scoreboard.least_stations, int(min(problem.most_stations, within.caps[STATIONS]))
    run = Run(solve.clock, solve.budget.workers, solve.budget.seed)
    found = minimise(
        problem, within, stations, function, tuple(solve.instance.numbers), scoreboard.best, run
    )
    if not found:
        raise InputError(
            "CP-SAT found no value for minimize= within the limits; allow more time, or fewer "
            "stations with most_stations="
        )
    line, value, bound, proved = found
    placement = problem.placement(line, list(solve.instance.numbers))
    best = Checker(solve.instance, solve.model).certify(
        placement, line.costs.shown(problem.objectives)
    )
    is_optimal = proved and (result.status == "optimal" or not goal.priority)
    stopped_by = "interrupt" if solve.clock.interrupted else "time limit"
    return replace(
        result,
        best=best,
        front=(),
        status="optimal" if is_optimal else "feasible",
        stopped_by="proof" if is_optimal else stopped_by,
        seconds=round(solve.clock.elapsed, 4),
        minimum=Minimum(getattr(function, "__name__", "minimize"), value, bound, proved),
    )
