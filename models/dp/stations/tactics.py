"""What differs from one pass of the general station search to the next, and the shares that it
ranks by.
"""

from typing import NamedTuple

import numpy as np

from dlbp.models.dp.stations.passes import (
    Ranking,
)
from dlbp.search.arrays import Ints
from dlbp.search.problem import Problem

# What each kind of a task adds to its share of a station, for a limit of one kind.
_SHARE_OF_A_KIND = 0.06


class Tactics(NamedTuple):
    """What is drawn anew for each pass."""

    ranking: Ranking
    # What one station's work that is left counts in moves.
    work_worth: float = 1
    # Home by home, what a station counts in moves; else 0.
    station_worth: float = 0
    # And what a station's work counts once its home is reached.
    overdue_worth: float = 0
    # Whether a task's share is its mean over the types, and not that of the scarcest amount.
    uses_mean_size: bool = True
    # A task that is due gains this share of its value, which halves every so many places before.
    due_gain: float = 0
    due_half_life: float = 1
    # In stations. Where numbers fix how many places there are, a needless copy saves none.
    copy_penalty: float = 0
    # Whether the deadlines of `spread_deadlines` must be met, and not only the true ones.
    meets_spread_deadlines: bool = False
    # See `staffing`. What a station counts more if its operator may run out, and for each step of
    # their cost.
    caution: float = 0
    optimism: float = 1.2
    scarcity_price: float = 0
    wage_price: float = 0
    # See `ordering`; and how much of its usual changeover counts in a task's share.
    hope: float = 0
    changeover_share: float = 1


def mean_shares(problem: Problem) -> np.ndarray:
    """A task of several kinds is harder to place, and so worth more."""
    assert problem.extras
    limits = problem.extras.limits
    by_kinds = [
        sum(1 / max(1, limits.most[limits.limit_of[k]]) for k in own) for own in limits.kinds
    ]
    sizes = problem.extras.type_sizes.mean(axis=1) / problem.capacity
    return sizes + _SHARE_OF_A_KIND * np.array(by_kinds)


def usual_changeovers(problem: Problem) -> np.ndarray:
    """In stations: the mean of the cheaper ones into and out of each task."""
    if not (between := problem.changeovers):
        return np.zeros(len(problem))
    forward = between.sizes[0]
    cheaper = np.quantile(np.hstack((forward, forward.T)), [0.05, 0.15, 0.25], axis=1).mean(axis=0)
    return cheaper[between.classes] / problem.capacity


def homes_for_all(problem: Problem) -> Ints:
    """A new task belongs with its last predecessor."""
    today = problem.extras.today if problem.extras else None
    homes = today.homes.copy() if today else np.zeros(len(problem), np.int64)
    for task in problem.precedence.natural_order:
        if homes[task] < 0:
            homes[task] = homes[list(problem.precedence.before[task])].max(initial=0)
    return homes
