"""Prepares the station search: larger sizes, measures of bin packing, and who may replace whom."""

import numpy as np

from dlbp.kernels.jit import Flags
from dlbp.models.bounds.stations.least import packings
from dlbp.models.bounds.stations.packing import Measure, measures
from dlbp.models.bounds.stations.windows import MOST_TASKS_FOR_PAIRS, as_matrix, finishes
from dlbp.product.precedence import Precedence
from dlbp.search.arrays import Ints
from dlbp.search.problem import Problem
from dlbp.search.traits import Trait

_MOST_DOMINATORS = 64
_LARGEST_SUBSET_SUM = 100_000
_MOST_RAISING_STEPS = 40_000


def raised_sizes(problem: Problem) -> Ints:
    """Sizes raised by the room that no station holding the task can ever fill.

    The same sets of tasks fit as before, but the bounds see the idle time that must come.
    """
    sizes, capacity, precedence = problem.sizes.copy(), problem.capacity, problem.precedence
    if len(problem) > MOST_TASKS_FOR_PAIRS or capacity > _LARGEST_SUBSET_SUM:
        return sizes
    if Trait.U_LINE in problem.traits:
        # Two tasks can then share a station without those between them.
        precedence = Precedence.of_arcs(len(problem))
    before = as_matrix(precedence.ancestors)
    steps = 0
    for task in np.argsort(-sizes, kind="stable"):
        room = capacity - int(sizes[task])
        fitting = np.flatnonzero(sizes <= room)
        related = before[task, fitting] | before[fitting, task]
        fillable, mask = 1, (2 << room) - 1
        for other in fitting[np.argsort(related, kind="stable")].tolist():
            if fillable >> room:
                break
            steps += 1
            if steps > _MOST_RAISING_STEPS:
                return sizes
            if before[task, other] or before[other, task]:
                # Two tasks share a station only with all that lies between them.
                first, last = (other, task) if before[task, other] else (task, other)
                if sizes[other] + sizes[before[last] & before[:, first]].sum() > room:
                    continue
            if other != task:
                fillable |= fillable << int(sizes[other]) & mask
        sizes[task] += room - (fillable.bit_length() - 1)
    return sizes


def station_measures(problem: Problem, most: int) -> list[Measure]:
    """For the general search: the first type's size, then the strongest of all that must fit."""
    first = Measure(problem.sizes, problem.capacity)
    own = [Measure(sizes, capacity) for sizes, capacity in packings(problem)[1:]]
    if problem.fit.parallel > 1:
        # A place has no more than a station's share for each of its stations.
        assert problem.extras
        return [Measure(sizes, problem.capacity) for sizes in problem.extras.type_sizes.T][:most]
    raised = Measure(raised_sizes(problem), problem.capacity)
    found = [one for sizes, limit in (raised, *own) for one in measures(sizes, limit)[:3]]
    return [first, *sorted(found, key=lambda measure: -measure.load)[: most - 1]]


def sizes_in_stations(problem: Problem) -> np.ndarray:
    """For ranking: a task's mean share of all that must fit, where the scarcest counts most."""
    found = packings(problem)
    shares = np.array([sizes * problem.fit.parallel / capacity for sizes, capacity in found])
    loads = shares.sum(axis=1)
    return np.average(shares, axis=0, weights=(loads / max(1e-9, loads.max())) ** 15 + 1e-12)


def work_onward(problem: Problem, waits: Ints | None = None) -> Ints:
    """The least capacity from each task's start to the line's end, after it `waits` for so much."""
    backward, capacity = problem.precedence.reversed(), problem.capacity
    if problem.fit.parallel > 1:
        # A task can lie across two stations of one place.
        return finishes(backward, problem.sizes, 1 + int(problem.sizes.sum()))
    return finishes(backward, problem.sizes, capacity, waits)


def dominators(
    precedence: Precedence, sizes: Ints, amounts: Ints | None = None, has_rule: Flags | None = None
) -> Ints:
    """For Jackson's rule: each task's possible replacements by rising size, padded with -1.

    A task that serves an either-or group is never put off, since a line may rely on it. A
    replacement has as much of all further `amounts`, and no `has_rule` task takes part.
    """
    count = len(sizes)
    if count > MOST_TASKS_FOR_PAIRS:
        return np.full((count, 1), -1)
    table = np.full((count, _MOST_DOMINATORS), -1)
    before = as_matrix(precedence.ancestors)
    # One strict order breaks the ties, so that no two tasks each give way to the other.
    ranked = np.lexsort((-np.arange(count), before.sum(axis=0), sizes))
    for rank, task in enumerate(ranked.tolist()):
        if task not in precedence.in_choices and (has_rule is None or not has_rule[task]):
            able = before[list(precedence.after[task])].all(axis=0) & ~before[task]
            if amounts is not None and has_rule is not None:
                able &= (amounts >= amounts[task]).all(axis=1) & ~has_rule
            above = ranked[rank + 1 :]
            found = above[able[above]][:_MOST_DOMINATORS]
            table[task, : len(found)] = found
    return table
