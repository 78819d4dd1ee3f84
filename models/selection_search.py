"""The most profit, by turns: CP-SAT chooses the tasks, and the station search tries to place them.

Each choice that needs more stations than it counted on is ruled out, until one holds.
"""

import numpy as np

from dlbp.models.bounds.stations.packing import linear_measure, measures
from dlbp.models.cpsat.formulation import Run
from dlbp.models.cpsat.selection import Choice, Selection
from dlbp.models.dp.stations.search import search_stations
from dlbp.models.preprocessing.raised_sizes import raised_sizes
from dlbp.models.preprocessing.relaxations import STATIONS_ONLY, Relaxation
from dlbp.search.scoreboard import Scoreboard
from dlbp.search.slices import work_on

_SHARE_OF_A_CHECK = 0.3


def search_selections(scoreboard: Scoreboard, run: Run, memory: int) -> None:
    problem, selection = scoreboard.problem, Selection(scoreboard)
    sizes = raised_sizes(problem.padded)
    unused = measures(sizes, problem.capacity)
    if priced := linear_measure(sizes, problem.capacity, run.clock.share(0.1), 100):
        unused.append(priced)
    while "profit" not in scoreboard.proved and not run.clock.expired:
        if not (choice := selection.best(run)):
            return
        strongest = max(unused, key=lambda one: one.weights[choice.tasks].sum() / one.limit)
        if strongest.weights[choice.tasks].sum() > strongest.limit * choice.stations:
            selection.limit(strongest)
        elif not (fits := _fits(scoreboard, choice, run, memory)):
            # Further tasks may meet an either-or group in an easier way.
            monotone = not problem.precedence.has_choices
            selection.rule_out(choice, with_more_tasks=monotone, proved=fits is not None)


def _fits(scoreboard: Scoreboard, choice: Choice, run: Run, memory: int) -> bool | None:
    """None if that stays open. A line that is found goes to the scoreboard."""
    if not choice.has_order:
        return False
    plain = Relaxation(scoreboard, choice.tasks, STATIONS_ONLY)
    plain.offer(plain.best)
    clock, rng = run.clock.share(_SHARE_OF_A_CHECK), np.random.default_rng(run.seed)

    def is_open() -> bool:
        return plain.least_stations <= choice.stations < plain.best.costs.stations

    work_on(search_stations(plain, memory, rng), lambda: is_open() and not clock.expired)
    return None if is_open() else plain.best.costs.stations <= choice.stations
