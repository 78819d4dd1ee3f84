"""The station that is being filled, for every compiled search of a problem with extras.

A station is one row of whole numbers, so that it can also be part of a state. `extras.constants`
says where each part begins:

    0         the size of each product type
    types     their variances, under a chance
    uses      its use of each limit
    counts    its tasks of each kind
    zones     its tasks of each zone, and at `zoned` of any
    unpaired  the pairs that must be together, of which it holds just one
    operator  the first row of its operator's amounts
    held      a bit for each task with a partner that it holds

A search asks `may_join`, then `push`es the task and asks `overrun`; the sign -1 pops it again, and
`may_close` says whether the station is whole. The twin in Python is `search.open_station`.
"""

import math

import numpy as np

from dlbp.kernels.extras import AMOUNTS, PackedExtras
from dlbp.kernels.jit import Record, inlined
from dlbp.kernels.product import Product
from dlbp.product.station_numbers import ONWARD
from dlbp.search.arrays import Ints


@inlined
def holds(extras: PackedExtras, station: Ints, task: int) -> bool:
    """Known only of a task that has a partner."""
    bit = extras.tasks[task].bit
    return station[extras.constants.held + (bit >> 6)] >> (bit & 63) & 1 == 1


@inlined
def row_of(extras: PackedExtras, station: Ints, task: int) -> int:
    """Of the task's amounts, as this station's operator does it."""
    return station[extras.constants.operator] + task


@inlined
def stations_off(extras: PackedExtras, task: int, number: int) -> int:
    """How far the station `number`, counted from 1, is from the nearest that `task` may be in."""
    own = extras.tasks[task]
    nearest = 0 if own.allowed == own.pays else ONWARD
    for link in range(own.allowed, own.pays, 2):
        nearest = min(nearest, max(0, extras.links[link] - number, number - extras.links[link + 1]))
    return nearest


@inlined
def clashes(extras: PackedExtras, station: Ints, task: int) -> int:
    """How many of the station's tasks must be apart from this one, or are of another zone."""
    own, constants, count = extras.tasks[task], extras.constants, 0
    if own.zone:
        count = station[constants.zoned] - station[constants.zones + own.zone - 1]
    for link in range(own.apart, own.allowed):
        if holds(extras, station, extras.links[link]):
            count += 1
    return count


@inlined
def may_join(extras: PackedExtras, station: Ints, task: int, number: int) -> bool:
    """Whether the rules let it into the station of this number. Whether it fits is `overrun`'s."""
    return not clashes(extras, station, task) and not stations_off(extras, task, number)


@inlined
def may_close(extras: PackedExtras, station: Ints) -> bool:
    return station[extras.constants.unpaired] == 0


@inlined
def push(extras: PackedExtras, station: Ints, task: int, sign: int) -> None:
    """Without its increments. The sign -1 pops it."""
    own, constants = extras.tasks[task], extras.constants
    row = row_of(extras, station, task)
    for column in range(extras.amounts.shape[1]):
        station[column] += sign * extras.amounts[row, column]
    for link in range(own.kinds, own.end):
        kind = extras.links[link]
        before = station[constants.counts + kind]
        station[constants.counts + kind] += sign
        if before == 0 or before + sign == 0:
            station[constants.uses + extras.limit_of[kind]] += sign
    if own.zone:
        station[constants.zones + own.zone - 1] += sign
        station[constants.zoned] += sign
    if own.bit >= 0:
        station[constants.held + (own.bit >> 6)] ^= np.int64(1) << (own.bit & 63)
        for link in range(own.together, own.apart):
            completes_a_pair = holds(extras, station, extras.links[link])
            station[constants.unpaired] += -sign if completes_a_pair else sign


@inlined
def add_increment(extras: PackedExtras, station: Ints, index: int, sign: int) -> None:
    for column in range(extras.constants.uses):
        station[column] += sign * extras.increments[index, AMOUNTS + column]


@inlined
def _margin(constants: Record, variance: int) -> int:
    """The least whole number whose square is at least the safety times the variance."""
    root = math.sqrt(constants.safety * variance)
    nearest = int(root + 0.5)
    if abs(root - nearest) > 1e-14 * root:
        return int(root) + 1
    # Both products may wrap round, but so close to a tie their difference does not.
    squared = np.uint64(nearest) * np.uint64(nearest) * np.uint64(constants.safety_below)
    is_short = np.int64(squared - np.uint64(variance) * np.uint64(constants.safety_above)) < 0
    return nearest + 1 if is_short else nearest


@inlined
def _needed(constants: Record, station: Ints, product_type: int) -> int:
    variance = station[constants.types + product_type] if constants.safety else 0
    return station[product_type] + (_margin(constants, variance) if variance else 0)


@inlined
def add_changeover(extras: PackedExtras, station: Ints, size: int) -> None:
    for product_type in range(extras.constants.types):
        station[product_type] += size


@inlined
def needed_room(extras: PackedExtras, station: Ints) -> int:
    """For its slowest type, with the margin of safety."""
    most = 0
    for product_type in range(extras.constants.types):
        most = max(most, _needed(extras.constants, station, product_type))
    return most


@inlined
def stations_for(product: Product, extras: PackedExtras, station: Ints) -> int:
    """The fewest in parallel that hold it, or else the most that it may have."""
    constants, stations = extras.constants, 1
    needed = needed_room(extras, station) if constants.parallel > 1 else 0
    while stations < constants.parallel and needed > stations * product.constants.capacity:
        stations += 1
    return stations


@inlined
def overrun(product: Product, extras: PackedExtras, station: Ints, stations: int) -> int:
    """By how much it is too large for so many in parallel; 0 if it fits.

    Twice a limit counts as much as twice the capacity.
    """
    constants, capacity, excess = extras.constants, product.constants.capacity, 0
    for product_type in range(constants.types):
        excess += max(0, _needed(constants, station, product_type) - stations * capacity)
    for limit in range(len(extras.most)):
        beyond = station[constants.uses + limit] - extras.most[limit]
        if beyond > 0:
            excess += 1 + int(min(8.0, beyond / (extras.most[limit] + 1)) * capacity)
    return excess
