"""What a complete disassembly would need, to stand beside a partial one."""

from dataclasses import replace
from typing import Any

from dlbp.base.errors import InfeasibleError
from dlbp.results.goal import Goal
from dlbp.search.posing import pose
from dlbp.search.scoreboard import Scoreboard
from dlbp.solving.feasibility.first_line import find_first_line
from dlbp.solving.solve import Solve, open_scoreboard
from dlbp.solving.solver import Solver

_SHARE_OF_TIME, _MOST_SECONDS = 0.04, 0.3


def complete_disassembly(
    solve: Solve, partial: Scoreboard, solver: Solver
) -> dict[str, Any] | None:
    """Its stations after a short search, and whether they are the fewest; None without a line.

    The line is a start for the `partial` problem too.
    """
    try:
        problem = pose(
            solve.instance, replace(solve.model, partial=False), solve.request.constraints
        )
    except InfeasibleError:
        return None
    aside, clock = solve.aside(), solve.clock.share(_SHARE_OF_TIME, most=_MOST_SECONDS)
    scoreboard = open_scoreboard(problem, Goal(priority=("stations",)), clock)
    find_first_line(aside, scoreboard, clock, solver.engine_for(problem))
    if not scoreboard.has_line:
        return None
    solver.probe(aside, scoreboard, clock)
    partial.offer(partial.problem.rescored(scoreboard.best))
    return {"stations": scoreboard.best.costs.stations, "proved": scoreboard.solved}
