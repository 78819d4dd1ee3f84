"""Prepares the search for the fewest stations: larger sizes, and who may replace whom."""

import numpy as np

from dlbp.models.bounds.station_windows import MOST_TASKS_FOR_PAIRS, as_matrix
from dlbp.product.precedence import Precedence
from dlbp.search.problem import Ints, Problem

_MOST_DOMINATORS = 64
_LARGEST_SUBSET_SUM = 100_000
_MOST_LIFTING_STEPS = 40_000


def lifted_sizes(problem: Problem) -> Ints:
    """Sizes raised by the room that no station holding the task can ever fill.

    The same sets of tasks fit as before, but the bounds see the idle time that must come.
    """
    sizes, capacity, precedence = problem.sizes.copy(), problem.capacity, problem.precedence
    if len(problem) > MOST_TASKS_FOR_PAIRS or capacity > _LARGEST_SUBSET_SUM:
        return sizes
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
            if steps > _MOST_LIFTING_STEPS:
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


def dominators(precedence: Precedence, sizes: Ints) -> Ints:
    """For Jackson's rule: each task's possible replacements by rising size, padded with -1.

    A task that serves an either-or group is never put off, since a line may rely on it.
    """
    count = len(sizes)
    if count > MOST_TASKS_FOR_PAIRS:
        return np.full((count, 1), -1)
    table = np.full((count, _MOST_DOMINATORS), -1)
    before = as_matrix(precedence.ancestors)
    # One strict order breaks the ties, so that no two tasks each give way to the other.
    ranked = np.lexsort((-np.arange(count), before.sum(axis=0), sizes))
    for rank, task in enumerate(ranked.tolist()):
        if task not in precedence.in_choices:
            able = before[list(precedence.after[task])].all(axis=0) & ~before[task]
            above = ranked[rank + 1 :]
            found = above[able[above]][:_MOST_DOMINATORS]
            table[task, : len(found)] = found
    return table
