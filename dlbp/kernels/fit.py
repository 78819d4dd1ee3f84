"""Whether a place of a problem with extras fits, in compiled code.

Its load is a row as `kernels.extras` describes it, which begins at `loads[row, first]`.
"""

import math

import numpy as np

from dlbp.kernels.extras import AMOUNTS, PackedExtras
from dlbp.kernels.jit import Record, inlined
from dlbp.kernels.product import Product
from dlbp.search.arrays import Ints


@inlined
def add_task(extras: PackedExtras, loads: Ints, row: int, first: int, task: int, sign: int) -> None:
    """Without its increments. The sign -1 takes it out again."""
    for column in range(extras.amounts.shape[1]):
        loads[row, first + column] += sign * extras.amounts[task, column]
    count_kinds(extras, loads, row, first, task, sign)


@inlined
def add_increment(
    extras: PackedExtras, loads: Ints, row: int, first: int, index: int, sign: int
) -> None:
    for column in range(extras.line.uses):
        loads[row, first + column] += sign * extras.increments[index, AMOUNTS + column]


@inlined
def count_kinds(
    extras: PackedExtras, loads: Ints, row: int, first: int, task: int, sign: int
) -> None:
    for link in range(extras.tasks[task].kinds, extras.tasks[task].end):
        kind = extras.links[link]
        before = loads[row, first + extras.line.counts + kind]
        loads[row, first + extras.line.counts + kind] += sign
        if before == 0 or before + sign == 0:
            loads[row, first + extras.line.uses + extras.limit_of[kind]] += sign


@inlined
def _margin(line: Record, variance: int) -> int:
    """The least whole number whose square is at least the safety times the variance."""
    root = math.sqrt(line.safety * variance)
    nearest = int(root + 0.5)
    if abs(root - nearest) > 1e-14 * root:
        return int(root) + 1
    # Both products may wrap round, but so close to a tie their difference does not.
    squared = np.uint64(nearest) * np.uint64(nearest) * np.uint64(line.safety_below)
    return nearest + int(np.int64(squared - np.uint64(variance) * np.uint64(line.safety_above)) < 0)


@inlined
def _needed(line: Record, loads: Ints, row: int, column: int) -> int:
    margin = _margin(line, loads[row, column + line.types]) if line.safety else 0
    return loads[row, column] + margin


@inlined
def stations_for(product: Product, extras: PackedExtras, loads: Ints, row: int, first: int) -> int:
    """The fewest that hold it, or else the most that it may have."""
    line, stations = extras.line, 1
    for kind in range(line.types if line.parallel > 1 else 0):
        needed = _needed(line, loads, row, first + kind)
        while stations < line.parallel and needed > stations * product.line.capacity:
            stations += 1
    return stations


@inlined
def overrun(
    product: Product, extras: PackedExtras, loads: Ints, row: int, first: int, stations: int
) -> int:
    """By how much it is too large for so many stations; 0 if it fits.

    Twice a limit counts as much as twice the capacity.
    """
    line, capacity, excess = extras.line, product.line.capacity, 0
    for kind in range(line.types):
        excess += max(0, _needed(line, loads, row, first + kind) - stations * capacity)
    for limit in range(len(extras.most)):
        beyond = loads[row, first + line.uses + limit] - extras.most[limit]
        if beyond > 0:
            excess += 1 + int(min(8.0, beyond / (extras.most[limit] + 1)) * capacity)
    return excess
