"""Asks whether a problem has a line of at most so many stations."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NoReturn

from dlbp.base.text import counted
from dlbp.heuristics.construction.greedy import first_lines
from dlbp.product.rules import Rule
from dlbp.product.station_limits import Limit
from dlbp.results.goal import Goal
from dlbp.search.clock import Clock
from dlbp.search.line import Line
from dlbp.search.posing import pose
from dlbp.search.problem import Problem
from dlbp.search.scoreboard import Scoreboard
from dlbp.solving.feasibility.conflicts import Restate, explain, give_up
from dlbp.solving.feasibility.first_line import find_first_line
from dlbp.solving.solve import Solve, open_scoreboard
from dlbp.solving.solver import Solver


def _first_lines_within(stations: int, problem: Problem, goal: Goal) -> list[Line]:
    return [line for line in first_lines(problem, goal) if line.costs.stations <= stations]


def ask(
    solve: Solve,
    solver: Solver,
    problem: Problem,
    stations: int,
    clock: Clock,
    known: Sequence[Line] = (),
) -> tuple[Line | None, bool]:
    """Such a line if one was found, and whether the answer is certain."""

    class UntilAnswered(Scoreboard):
        @property
        def solved(self) -> bool:
            return self.impossible or not self.least_stations <= most < self.best.costs.stations

    most = min(stations, problem.most_stations)
    known = list(filter(problem.admits, known))
    goal, greedy = solve.goal.only("stations"), first_lines
    if problem.staff:
        # A longer line is often as hard to staff, so none is sought.
        goal, known = (
            replace(goal, most_stations=most),
            [one for one in known if one.costs.stations <= most],
        )
        greedy = partial(_first_lines_within, most)  # type: ignore[assignment]
    scoreboard = open_scoreboard(problem, goal, clock, known, kind=UntilAnswered, greedy=greedy)
    solve.compile(solver.modules(problem))
    find_first_line(solve, scoreboard, clock, solver.engine_for(problem))
    if scoreboard.has_line:
        solver.probe(solve, scoreboard, clock)
    return scoreboard.best if scoreboard.best.costs.stations <= most else None, scoreboard.solved


def explain_too_few(
    solve: Solve, solver: Solver, stations: int, restate: Restate, setting: str
) -> NoReturn:
    def decide(problem: Problem, clock: Clock) -> bool | None:
        line, certain = ask(solve, solver, problem, stations, clock)
        return line is not None if certain else None

    explain(
        solve, restate, decide, f"there must be at most {counted(stations, 'station')}{setting}"
    )


def line_within(
    solve: Solve, problem: Problem, stations: int, starts: list[Line], solver: Solver
) -> Line:
    """For --most-stations, at the cycle time as it is."""

    def restate(conditions: Sequence[Rule | Limit], constrained: bool) -> Problem:
        return pose(
            solve.instance,
            solve.model,
            solve.request.constraints if constrained else None,
            conditions,
        )

    solve.compile(solver.modules(problem))
    line, certain = ask(solve, solver, problem, stations, solve.search_clock(), starts)
    if not line and certain:
        explain_too_few(
            solve, solver, stations, restate, f" at the cycle time {solve.instance.cycle_time}"
        )
    return line or give_up(solve)
