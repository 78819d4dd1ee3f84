"""The tasks that the rules put into an earlier station than others, on a straight line."""

import numpy as np
from numpy.typing import NDArray

from dlbp.models.bounds.contradictions import sharing_groups
from dlbp.models.bounds.stations.windows import as_matrix, deadlines, with_window_arcs
from dlbp.product.precedence import Precedence
from dlbp.search.arrays import Ints
from dlbp.search.problem import Problem
from dlbp.search.traits import SUMMED_CAPACITY, Trait, holds_for

_MOST_TASKS, _MOST_PAIRS_ASKED = 1500, 100_000
Relation = NDArray[np.bool_]


@holds_for(SUMMED_CAPACITY & ~Trait.U_LINE, otherwise=lambda problem: problem.precedence)
def with_station_arcs(problem: Problem) -> Precedence:
    """With an arc wherever one needed task must be in an earlier station than another.

    Arcs and groups say that a task is no later than another. It is earlier if the two clash, if
    they do not fit one place with all that lies between them, or if it is due before the other's
    first station.
    """
    precedence, extras = with_window_arcs(problem), problem.extras
    if not extras or Trait.RULES not in problem.traits or len(problem) > _MOST_TASKS:
        return precedence
    no_later = _no_later(problem) & extras.needed & extras.needed[:, None]
    # In doubles, which add these whole numbers exactly and multiply quickly.
    sizes, room = problem.sizes.astype(float), problem.fit.parallel * problem.capacity
    first = np.ceil(sizes @ no_later / room)
    for task, allowed in extras.allowed.items():
        first[task] = max(first[task], allowed.spans[0][0])
    earlier = (no_later * sizes) @ no_later > room
    for task, other in np.argwhere(no_later & ~earlier)[:_MOST_PAIRS_ASKED].tolist():
        earlier[task, other] = extras.clash((task, other))
    earlier |= deadlines(problem, extras)[:, None] < first
    before = _chained(_chained(no_later, earlier), no_later) | as_matrix(precedence.ancestors).T
    direct = before & ~_chained(before, before)
    ordered = precedence.with_arcs((a, b) for a, b in np.argwhere(direct).tolist())
    return ordered if len(ordered.natural_order) == len(problem) else precedence


def merged_groups(problem: Problem) -> tuple[Ints, Precedence]:
    """Each task's leader among those that must share its station, and the leaders' firm arcs."""
    leaders = np.arange(len(problem))
    for group in sharing_groups(problem):
        leaders[group] = group[0]
    arcs = ((o, task) for task, own in enumerate(problem.precedence.before) for o in own)
    led = leaders[np.array(list(arcs), int).reshape(-1, 2)].tolist()
    return leaders, Precedence.of_arcs(len(problem), ((a, b) for a, b in led if a != b))


def _no_later(problem: Problem) -> Relation:
    """At [a, b], whether a's station is b's or an earlier one."""
    leaders, merged = merged_groups(problem)
    return (as_matrix(merged.ancestors).T | np.eye(len(problem), dtype=bool))[leaders][:, leaders]


def _chained(first: Relation, second: Relation) -> Relation:
    return first.astype(np.float32) @ second.astype(np.float32) > 0
