"""A lower bound on the moves that are still to come, for the general station search.

A task's *home* is its station today. The search passes the homes in their order. Of those that are
still ahead, each must shed the tasks that it cannot hold, the largest first. If more are ahead than
the line has stations left, the rest must close, and those that keep the fewest tasks cost least.
"""

from typing import NamedTuple

import numpy as np

from dlbp.kernels.jit import Records, helper, inlined
from dlbp.models.dp.layers import WAITING, Picks, picked_task
from dlbp.search.arrays import Ints
from dlbp.search.problem import Problem

# A home that keeps more tasks counts as keeping this many, which only weakens the bound.
_MOST_STAYING = 31
# The columns of `ahead`, and of a tally after its histogram.
WAITING_TASKS, LEAVING = 0, 1
_ALL_LEAVING, _OPEN = _MOST_STAYING + 1, _MOST_STAYING + 2
OF_PARENT, OF_CHILD = 0, 1


class Homes(NamedTuple):
    # The tasks by home, the smallest first; where each home's begin; and their sizes.
    tasks: Ints
    firsts: Ints
    sizes: Ints
    # What one place holds.
    room: int
    # For each home of the set being extended: its waiting tasks, and how many of them must leave.
    ahead: Ints
    # For that set and for a child: the homes by how many tasks stay, all who leave, the homes.
    tallies: Ints


def new_homes(problem: Problem) -> Homes:
    today = problem.extras.today if problem.extras else None
    homes, stations = (today.homes, today.stations) if today else (np.full(len(problem), -1), 0)
    tasks = np.lexsort((problem.sizes, homes))
    firsts = np.searchsorted(homes[tasks], np.arange(stations + 1))
    scratch = np.zeros((stations, 2), np.int64), np.zeros((2, _OPEN + 1), np.int64)
    room = problem.fit.parallel * problem.capacity
    return Homes(tasks, firsts, problem.sizes[tasks], room, *scratch)


@inlined
def _survey(homes: Homes, picks: Picks, home: int) -> tuple[int, int]:
    waiting = leaving = size = 0
    for entry in range(homes.firsts[home], homes.firsts[home + 1]):
        if picks.position[homes.tasks[entry]] == WAITING:
            waiting, size = waiting + 1, size + homes.sizes[entry]
            if size > homes.room:
                leaving += 1
    return waiting, leaving


@inlined
def waiting_at(homes: Homes, picks: Picks, home: int) -> int:
    return _survey(homes, picks, home)[0]


@inlined
def _tally(tally: Ints, waiting: int, leaving: int, sign: int) -> None:
    if waiting:
        tally[min(_MOST_STAYING, waiting - leaving)] += sign
        tally[_ALL_LEAVING] += sign * leaving
        tally[_OPEN] += sign


@helper
def survey_ahead(homes: Homes, picks: Picks, passed: int) -> None:
    """For the parent's set, before anything is picked."""
    tally = homes.tallies[OF_PARENT]
    for column in range(len(tally)):
        tally[column] = 0
    for home in range(passed, len(homes.ahead)):
        waiting, leaving = _survey(homes, picks, home)
        homes.ahead[home, WAITING_TASKS], homes.ahead[home, LEAVING] = waiting, leaving
        _tally(tally, waiting, leaving, 1)


@inlined
def pass_home(homes: Homes, home: int) -> None:
    ahead = homes.ahead[home]
    _tally(homes.tallies[OF_PARENT], ahead[WAITING_TASKS], ahead[LEAVING], -1)


@inlined
def some_must_close(homes: Homes, later: int) -> bool:
    return homes.tallies[OF_PARENT, _OPEN] > later


@inlined
def moves_to_come(homes: Homes, whose: int, later: int) -> int:
    tally = homes.tallies[whose]
    moves, closing, staying = tally[_ALL_LEAVING], tally[_OPEN] - later, 0
    while closing > 0:
        moves += staying * min(closing, tally[staying])
        closing, staying = closing - tally[staying], staying + 1
    return moves


@helper
def tally_child(homes: Homes, tasks: Records, picks: Picks, depth: int, passed: int) -> None:
    """The parent's tally, in which only the homes of the picks differ."""
    tally = homes.tallies[OF_CHILD]
    for column in range(len(tally)):
        tally[column] = homes.tallies[OF_PARENT, column]
    for latest in range(depth):
        home = tasks[picked_task(picks, latest)].home
        is_new = home >= passed
        for earlier in range(latest):
            is_new = is_new and tasks[picked_task(picks, earlier)].home != home
        if is_new:
            _tally(tally, homes.ahead[home, WAITING_TASKS], homes.ahead[home, LEAVING], -1)
            waiting, leaving = _survey(homes, picks, home)
            _tally(tally, waiting, leaving, 1)
