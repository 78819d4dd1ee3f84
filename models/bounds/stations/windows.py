"""How many stations must come before and after a task, given its firm predecessors."""

from dataclasses import replace
from itertools import permutations

import numpy as np
from numpy.typing import NDArray

from dlbp.product.precedence import Precedence
from dlbp.product.station_numbers import ONWARD
from dlbp.search.arrays import Ints
from dlbp.search.extras import Extras
from dlbp.search.problem import Problem
from dlbp.search.traits import SUMMED_CAPACITY, holds_for

# Above this, a matrix of all pairs of tasks costs more than the rules that read it save.
MOST_TASKS_FOR_PAIRS = 2500
_MOST_WINDOWS = 300


def as_matrix(bit_sets: list[int]) -> NDArray[np.bool_]:
    width = (len(bit_sets) + 7) // 8
    packed = np.frombuffer(b"".join(bits.to_bytes(width, "little") for bits in bit_sets), np.uint8)
    rows = np.unpackbits(packed.reshape(-1, width), axis=1, count=len(bit_sets), bitorder="little")
    return rows.astype(bool)


def finishes(
    precedence: Precedence, sizes: Ints, capacity: int, starts: Ints | None = None
) -> Ints:
    """The least work on the line, idle time included, up to the end of each task.

    A task starts after each predecessor ends and after the work of all its ancestors, and it
    cannot lie across two stations.
    """
    few = len(sizes) <= MOST_TASKS_FOR_PAIRS
    before = as_matrix(precedence.ancestors) @ sizes if few else 0 * sizes
    finish = (before if starts is None else np.maximum(before, starts)).tolist()
    for task in precedence.natural_order:
        start = max([finish[task], *(finish[other] for other in precedence.before[task])])
        size = int(sizes[task])
        if start % capacity + size > capacity:
            start += -start % capacity
        finish[task] = start + size
    return np.array(finish, np.int64)


def with_window_arcs(problem: Problem) -> Precedence:
    """On a straight line, a needed task comes before one whose stations all lie behind its own."""
    extras = problem.extras
    if not extras or extras.u_line or len(extras.allowed) > _MOST_WINDOWS:
        return problem.precedence
    windows = [(task, own) for task, own in extras.allowed.items() if extras.needed[task]]
    pairs = permutations(windows, 2)
    ordered = problem.precedence.with_arcs(
        (task, other) for (task, own), (other, theirs) in pairs if own.last < theirs.spans[0][0]
    )
    return ordered if len(ordered.natural_order) == len(problem) else problem.precedence


def _anywhere(problem: Problem) -> Ints:
    return np.ones(len(problem), np.int64)


@holds_for(SUMMED_CAPACITY, otherwise=_anywhere)
def stations_up_to(problem: Problem, sizes: Ints) -> Ints:
    """The first place, counted from 1, that each task can be in on the product's way in.

    No place holds more than that of the most stations in parallel.
    """
    room = problem.fit.parallel * problem.capacity
    return np.maximum(1, -(-finishes(problem.precedence, np.minimum(sizes, room), room) // room))


def stations_from(problem: Problem, sizes: Ints) -> Ints:
    """The fewest stations from each task's own to the end of a line that does every task."""
    return stations_up_to(replace(problem, precedence=problem.precedence.reversed()), sizes)


@holds_for(SUMMED_CAPACITY, otherwise=lambda problem: np.full(len(problem), ONWARD))
def deadlines(problem: Problem, extras: Extras) -> Ints:
    """The last station of each needed task. On a straight line its ancestors are due as well."""
    last = np.full(len(problem), ONWARD)
    for task, allowed in extras.allowed.items():
        last[task] = allowed.last if extras.needed[task] else ONWARD
    for task in reversed(
        problem.precedence.natural_order if extras.allowed and not extras.u_line else []
    ):
        for other in problem.precedence.before[task]:
            last[other] = min(last[other], last[task])
    return last
