"""Finds any line at all, or shows that there is none. With rules, either can be hard."""

from dataclasses import replace

from dlbp.models.bounds.contradictions import contradiction
from dlbp.search.clock import Clock
from dlbp.search.scoreboard import Scoreboard
from dlbp.search.slices import work_on
from dlbp.search.traits import ADD_TIME
from dlbp.solving.portfolio import first_line_searches
from dlbp.solving.searches import Situation
from dlbp.solving.solve import Solve

_WORK_BEFORE_CPSAT, _SECONDS_ALONE = 15_000_000, 0.05
# A run that --iterations limits has no clock, and must end all the same.
_SECONDS_WITHOUT_A_CLOCK = 60


def find_first_line(solve: Solve, scoreboard: Scoreboard, clock: Clock, engine: str) -> None:
    """Afterwards the scoreboard has a line, or is `impossible`, or the time is up."""
    if scoreboard.has_line:
        return
    scoreboard.impossible |= contradiction(scoreboard.problem) is not None
    budget = solve.budget
    own = clock.share(1, most=_SECONDS_WITHOUT_A_CLOCK) if budget.iterations else clock.share(1)

    head_start = own.share(1, most=_SECONDS_ALONE)
    workers = 1 if budget.iterations or engine == "cpsat" else min(2, budget.workers)

    def undecided() -> bool:
        return not (scoreboard.has_line or scoreboard.solved or own.expired)

    def job() -> None:
        now = replace(Situation.of(scoreboard, budget), workers=workers)
        searches = iter(()) if engine == "cpsat" else first_line_searches(now)
        tasks = len(scoreboard.problem)
        is_slow_in_cpsat = tasks > (20 if scoreboard.problem.traits & ADD_TIME else 5000)
        work_on(searches, undecided, _WORK_BEFORE_CPSAT * (100 if is_slow_in_cpsat else 1))
        head_start.stop()
        if undecided() and engine != "dp":
            from dlbp.models.cpsat.formulation import Run
            from dlbp.models.cpsat.search import find_line

            cores = 1 if budget.iterations else max(1, budget.workers - workers + 1)
            its_clock = own.share(1 if engine == "cpsat" else 0.6)
            find_line(scoreboard, Run(its_clock, cores, budget.seed))
        work_on(searches, undecided)

    def second_job() -> None:
        head_start.wait()
        now = replace(Situation.of(scoreboard, budget, 1), workers=workers)
        if undecided():
            work_on(first_line_searches(now), undecided)
        if not undecided():
            own.stop()

    solve.run("first line", [job, second_job][:workers], scoreboard, own)
