"""Holds lines from elsewhere against a user's constraints, and mends those that fail."""

from dataclasses import replace

from dlbp.models.cpsat import MOST_ASSIGNMENTS
from dlbp.models.cpsat.assignment import Near
from dlbp.models.cpsat.formulation import Formulation, Run
from dlbp.results.objectives import STATIONS
from dlbp.search.line import Line
from dlbp.search.scoreboard import Scoreboard

# How full the stations are made before a try, and how far a task may then move.
_TRIES = ((1.0, 2), (1.0, 8), (0.95, 4), (0.85, 4), (0.6, 12))


def can_check(scoreboard: Scoreboard) -> bool:
    """The user's function may ask for every task in every station, however few the model allows."""
    return len(scoreboard.problem) * scoreboard.least_stations <= 10 * MOST_ASSIGNMENTS


def admits(scoreboard: Scoreboard, line: Line, run: Run) -> bool:
    """Whether a line that is otherwise valid meets the user's constraints."""
    if not can_check(scoreboard):
        return False
    stations = line.costs.stations
    alone = Formulation(
        scoreboard.problem, scoreboard.goal, (stations, stations), True, Near(line, 0)
    )
    return alone.hint(line, run)


def mend(scoreboard: Scoreboard, draft: Line, run: Run) -> None:
    """Offers a line that moves few tasks, if one turns up. Finding none proves nothing."""
    problem = scoreboard.problem
    for fullness, reach in _TRIES:
        roomy = replace(problem, capacity=int(fullness * problem.capacity))
        line = draft if fullness == 1 else roomy.fill(draft.sequence)
        stations = line.costs.stations
        most = int(
            min(problem.most_stations, scoreboard.goal.caps[STATIONS], stations + reach // 4)
        )
        too_large = len(problem) * min(most, 2 * reach + 1) > MOST_ASSIGNMENTS
        no_gain = (
            scoreboard.has_line and fullness < 1 and stations >= scoreboard.best.costs.stations
        )
        if run.clock.expired or too_large or no_gain or stations > most:
            return
        near = Formulation(problem, scoreboard.goal, (stations, most), False, Near(line, reach))
        near.stay_close_to(line)
        if near.solve(run._replace(clock=run.clock.share(0.3), hasty=True), scoreboard.offer).line:
            return
