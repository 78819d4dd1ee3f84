"""A bound on the moves from today's line, and the tasks that stand in the way of precedence."""

import numpy as np

from dlbp.models.bounds.stations.least import packings
from dlbp.models.bounds.stations.windows import MOST_TASKS_FOR_PAIRS, as_matrix
from dlbp.search.arrays import Ints
from dlbp.search.problem import Problem
from dlbp.search.today import Today
from dlbp.search.traits import SUMMED_CAPACITY, Trait, holds_for


def today_segments(today: Today) -> Ints:
    """Of today's line, along the product's way; -1 for a task that has none."""
    back = today.sides & 1 & (today.sides >= 0)
    return np.where(back, 2 * today.stations - 1 - today.homes, today.homes)


def out_of_order(problem: Problem) -> Ints:
    """The fewest tasks whose removal leaves none that stands after a task that needs it.

    "Is needed by, yet stands after" is a partial order, and the tasks that remain are its widest
    antichain, which Dilworth's and Koenig's theorems give by one matching. On a large product only
    direct arcs are seen, and both of their ends are taken.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_bipartite_matching

    assert problem.extras and problem.extras.today
    segments = today_segments(problem.extras.today)
    arcs = np.array([(o, t) for t, own in enumerate(problem.precedence.before) for o in own], int)
    if len(problem) > MOST_TASKS_FOR_PAIRS:
        earlier, later = segments[arcs.reshape(-1, 2).T]
        return np.unique(arcs[(earlier > later) & (later >= 0)])
    wrong = as_matrix(problem.precedence.ancestors) & (segments > segments[:, None])
    wrong &= (segments >= 0)[:, None]
    partner = maximum_bipartite_matching(csr_array(wrong), perm_type="row")
    # The rows and columns that alternating paths reach from the rows without a partner.
    rows, columns = ~np.isin(np.arange(len(wrong)), partner), np.zeros(len(wrong), bool)
    while (found := wrong[rows].any(axis=0) & ~columns).any():
        columns |= found
        rows[partner[found]] = True
    return np.flatnonzero(~rows | columns)


@holds_for(SUMMED_CAPACITY, otherwise=lambda _: 0)
def least_moves(problem: Problem) -> int:
    """For a problem whose tasks are all needed. What stays of a station must fit one place, and
    on a straight line no two tasks that are out of order can both stay.
    """
    if not problem.extras or not (today := problem.extras.today):
        return 0
    leaving = np.zeros(today.stations, np.int64)
    for sizes, most in packings(problem):
        order = np.lexsort((sizes, today.homes))
        order = order[today.homes[order] >= 0]
        homes, running = today.homes[order], sizes[order].cumsum()
        running -= np.append(0, running)[np.searchsorted(homes, homes)]
        leaving = np.maximum(leaving, np.bincount(homes[running > most], minlength=today.stations))
    ordered = Trait.U_LINE not in problem.traits and len(problem) <= MOST_TASKS_FOR_PAIRS
    return max(int(leaving.sum()), len(out_of_order(problem)) if ordered else 0)
