"""Gives a U-line the best straight line as a start, since those searches are so much stronger."""

from dataclasses import replace

from dlbp.results.objectives import STATIONS
from dlbp.search.line import Line
from dlbp.search.posing import pose
from dlbp.search.scoreboard import Scoreboard
from dlbp.solving.feasibility.first_line import find_first_line
from dlbp.solving.solve import Solve, open_scoreboard
from dlbp.solving.solver import Solver

_SHARE_OF_A_TRY, _SHARE_OF_STRAIGHT, _MOST_SECONDS_TO_TRY = 0.08, 0.8, 2


def start_straight(solve: Solve, scoreboard: Scoreboard, solver: Solver) -> None:
    """After a short try of the U itself, which may settle it or save a station."""
    goal, problem = scoreboard.goal, scoreboard.problem
    is_timed = solve.budget.seconds is not None and solve.budget.iterations is None
    if goal.counted == {STATIONS} or not is_timed or solver.engine_for(problem) == "cpsat":
        return

    class Straight(Scoreboard):
        def offer(self, line: Line) -> None:
            super().offer(line)
            if len(line.sequence) and (line is self.best or goal.kind == "pareto"):
                scoreboard.offer(
                    problem.line_at(line.sequence, line.sides(len(problem)), None, line.operators)
                )

        @property
        def solved(self) -> bool:
            is_beaten = self.least_stations > scoreboard.best.costs.stations
            return super().solved or (is_beaten and goal.criteria[0] == "stations")

    clock = solve.search_clock().share(_SHARE_OF_A_TRY, most=_MOST_SECONDS_TO_TRY)
    solver.probe(solve, scoreboard, clock)
    if scoreboard.solved or solve.clock.expired:
        return
    straight = pose(solve.instance, replace(solve.model, layout="straight"))
    clock = solve.search_clock().share(_SHARE_OF_STRAIGHT)
    own = open_scoreboard(straight, goal, clock, kind=Straight)
    find_first_line(solve.aside(), own, clock.share(0.3), solver.engine_for(straight))
    if own.has_line:
        solver.probe(solve, own, clock)
    scoreboard.count(own.evaluations)
