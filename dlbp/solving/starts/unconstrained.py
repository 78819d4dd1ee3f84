"""Solves without a user's constraints first, since the other engines are so much faster.

Their bounds hold under any constraints. Their lines count once CP-SAT has checked or mended them.
"""

from dlbp.models.bounds.simple import post_least_stations
from dlbp.search.line import Line
from dlbp.search.scoreboard import Scoreboard
from dlbp.solving.feasibility.first_line import find_first_line
from dlbp.solving.solve import Solve, open_scoreboard
from dlbp.solving.solver import Solver

_SHARE_OF_SEARCH, _MOST_SECONDS = 0.4, 30
_SHARE_OF_A_CHECK, _SHARE_OF_MENDING = 0.2, 0.7


def start_unconstrained(solve: Solve, scoreboard: Scoreboard, solver: Solver) -> None:
    from dlbp.models.cpsat.formulation import Run
    from dlbp.models.cpsat.mending import admits, can_check, mend

    problem, budget = scoreboard.problem.unconstrained, solve.budget
    needless = scoreboard.solved or solve.clock.expired
    if needless or solver.engine_for(problem) == "cpsat" or not can_check(scoreboard):
        return

    def run(share: float) -> Run:
        return Run(solve.search_clock().share(share), budget.workers, budget.seed)

    def take(lines: list[Line]) -> bool:
        own, taken = run(_SHARE_OF_A_CHECK), 0
        for line in lines:
            if not own.clock.expired and admits(scoreboard, line, own):
                scoreboard.offer(line)
                taken += 1
        return taken == len(lines)

    free = open_scoreboard(
        problem, scoreboard.goal, solve.clock, [scoreboard.best] * scoreboard.has_line
    )
    # This also shows a mistake in the constraints before any time is spent.
    take([free.best] * free.has_line)
    solve.compile(solver.modules(problem))
    free.clock = solve.search_clock().share(_SHARE_OF_SEARCH, most=_MOST_SECONDS)
    find_first_line(solve.aside(), free, free.clock, solver.engine_for(problem))
    scoreboard.impossible |= free.impossible
    if not free.has_line:
        return
    solver.probe(solve.aside(), free, free.clock)
    scoreboard.looser = free = free.frozen()
    post_least_stations(scoreboard, free.least_stations, free.bounds["stations"].engine)
    scoreboard.take_bounds_of(free)
    if not take(free.front or [free.best]):
        mending = run(_SHARE_OF_MENDING)
        solve.run(
            "mending", [lambda: mend(scoreboard, free.best, mending)], scoreboard, mending.clock
        )
    elif free.front_proved_by:
        scoreboard.prove_front(free.front_proved_by)
