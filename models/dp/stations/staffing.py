"""What the tasks that wait are worth, given the operators who are left.

A task that stays behind will take at least the time of the quickest operator who is then left. That
bounds the later stations, and ranks the sets (Blum and Miralles 2011,
doi:10.1016/j.cor.2010.05.008).
"""

from typing import NamedTuple

import numpy as np

from dlbp.kernels.extras import PackedExtras
from dlbp.kernels.jit import Floats, Record, fields, helper, inlined, record
from dlbp.models.dp.layers import WAITING, Picks
from dlbp.models.dp.sets import mark
from dlbp.search.arrays import Ints

_RANKS = 2
_STATE = fields(
    # The first word of the counts of operators in a set's row; the size of a task that nobody can
    # do.
    "marks too_large",
    # The operator of the open place, and how many entries of the ready tasks have been chosen.
    "operator visited",
    # How many different operators are left.
    "left",
    # How far a task's value goes from its quickest operator to the harmonic mean of those left.
    # Precedence keeps most tasks from their quickest one.
    floats="caution",
)


class Staffing(NamedTuple):
    state: Record
    # What each station of an operator counts in a set's value.
    prices: Floats
    # For each task: its operators by rising size, and the quickest few who are left with their
    # sizes.
    by_size: Ints
    quickest: Ints
    sizes: Ints
    # Each task's value before the operators are seen, and for each step of its size.
    base: Floats
    efficiency: Floats
    # For each task, the sum of 1 / size over the operators who are left.
    speeds: Floats
    # For each entry of the ready tasks, the one that it was exchanged with.
    exchanged: Ints


def new_staffing(extras: PackedExtras, prices: np.ndarray, **state: float) -> Staffing:
    tasks = len(extras.tasks)
    by_size = np.argsort(extras.amounts[:, 0].reshape(-1, tasks).T, axis=1, kind="stable")
    quickest, sizes = np.zeros((2, tasks, _RANKS), np.int64)
    base, efficiency, speeds = np.zeros((3, tasks))
    return Staffing(
        record(_STATE, **state),
        prices.astype(float),
        np.ascontiguousarray(by_size),
        quickest,
        sizes,
        base,
        efficiency,
        speeds,
        np.zeros(tasks + 1, np.int64),
    )


@inlined
def used(staffing: Staffing, row: Ints, operator: int) -> int:
    return mark(row, staffing.state.marks, operator)


@inlined
def _speed(staffing: Staffing, size: int) -> float:
    return 1 / max(1, size) if size < staffing.state.too_large else 0.0


@helper
def find_quickest(
    staffing: Staffing, extras: PackedExtras, row: Ints, position: Ints, values: Floats
) -> float:
    """Keeps the `values` as their base. Returns the price of the operators used so far."""
    tasks, paid = len(extras.tasks), 0.0
    for task in range(tasks):
        if position[task] != WAITING:
            continue
        least = extras.amounts[staffing.by_size[task, 0] * tasks + task, 0]
        rank, staffing.base[task] = 0, values[task] / max(1, least)
        staffing.speeds[task] = 0
        for column in range(len(extras.operators)):
            operator = staffing.by_size[task, column]
            if used(staffing, row, operator) < extras.operators[operator].count:
                size = extras.amounts[operator * tasks + task, 0]
                staffing.speeds[task] += _speed(staffing, size)
                if rank < _RANKS:
                    staffing.quickest[task, rank], staffing.sizes[task, rank] = operator, size
                    rank += 1
        for rest in range(rank, _RANKS):
            staffing.quickest[task, rest], staffing.sizes[task, rest] = -2, staffing.state.too_large
    staffing.state.left = 0
    for operator in range(len(extras.operators)):
        staffing.state.left += used(staffing, row, operator) < extras.operators[operator].count
        paid += staffing.prices[operator] * used(staffing, row, operator)
    return paid


@helper
def revalue(
    staffing: Staffing, extras: PackedExtras, gone: int, position: Ints, values: Floats, least: Ints
) -> float:
    """Once none of the operator `gone` is left, or -1. Returns the sum of the `values`.

    `least` gets each task's least size at a later station.
    """
    total, first_row = 0.0, max(0, staffing.state.operator) * len(extras.tasks)
    for task in range(len(extras.tasks)):
        if position[task] == WAITING:
            first = 1 if staffing.quickest[task, 0] == gone else 0
            size = least[task] = min(staffing.sizes[task, first], staffing.state.too_large)
            speed, left = staffing.speeds[task], staffing.state.left
            if gone >= 0:
                speed, left = (
                    speed - _speed(staffing, extras.amounts[first_row + task, 0]),
                    left - 1,
                )
            further = max(1, left) / speed - size if speed * staffing.state.too_large > 0.5 else 0.0
            values[task] = staffing.base[task] * (size + staffing.state.caution * further)
            staffing.efficiency[task] = values[task] / max(1, extras.amounts[first_row + task, 0])
            total += values[task]
    return total


@inlined
def bring_forward(
    staffing: Staffing, extras: PackedExtras, picks: Picks, entry: int, count: int, room: int
) -> float:
    """Makes `entry` the most efficient of the ready tasks that fit.

    Returns that efficiency, or 0.
    """
    first_row, best, most = staffing.state.operator * len(extras.tasks), entry, 0.0
    for other in range(entry, count):
        task = picks.ready[other]
        if staffing.efficiency[task] > most and extras.amounts[first_row + task, 0] <= room:
            best, most = other, staffing.efficiency[task]
    picks.ready[entry], picks.ready[best] = picks.ready[best], picks.ready[entry]
    for unsorted in range(staffing.state.visited, entry):
        staffing.exchanged[unsorted] = unsorted
    staffing.exchanged[entry], staffing.state.visited = best, entry + 1
    return most


@inlined
def put_back(staffing: Staffing, picks: Picks, entries: int) -> None:
    """Undoes `bring_forward` for all but the first so many entries."""
    while staffing.state.visited > entries:
        staffing.state.visited -= 1
        entry, other = staffing.state.visited, staffing.exchanged[staffing.state.visited]
        picks.ready[entry], picks.ready[other] = picks.ready[other], picks.ready[entry]
