"""Finds any line at all, or shows that there is none. With rules, either can be hard."""

from dlbp.models.bounds.contradictions import contradiction
from dlbp.search.clock import Clock
from dlbp.search.scoreboard import Scoreboard
from dlbp.search.slices import work_on
from dlbp.solving.portfolio import first_line_searches
from dlbp.solving.searches import Situation
from dlbp.solving.solve import Solve

_WORK_BEFORE_CPSAT = 15_000_000
# A run that --iterations limits has no clock, and must end all the same.
_SECONDS_WITHOUT_A_CLOCK = 60


def find_first_line(solve: Solve, scoreboard: Scoreboard, clock: Clock, engine: str) -> None:
    """Afterwards the scoreboard has a line, or is `impossible`, or the time is up."""
    if scoreboard.has_line:
        return
    scoreboard.impossible |= contradiction(scoreboard.problem) is not None
    budget = solve.budget
    own = clock.share(1, most=_SECONDS_WITHOUT_A_CLOCK) if budget.iterations else clock.share(1)

    def undecided() -> bool:
        return not (scoreboard.has_line or scoreboard.solved or own.expired)

    def job() -> None:
        now = Situation.of(scoreboard, budget)
        searches = iter(()) if engine == "cpsat" else first_line_searches(now)
        work_on(searches, undecided, _WORK_BEFORE_CPSAT)
        if undecided() and engine != "dp":
            from dlbp.models.cpsat.formulation import Run
            from dlbp.models.cpsat.search import find_line

            workers = 1 if budget.iterations else budget.workers
            find_line(
                scoreboard, Run(own.share(1 if engine == "cpsat" else 0.6), workers, budget.seed)
            )
        work_on(searches, undecided)

    solve.run("first line", [job], scoreboard, own)
