"""Fills an open station pick by pick, for the searches that list whole loads.

A task that is sure to come *claims* its room before it is picked: one that is due in this station,
and the partners of each task that is picked. So a load that cannot be completed is given up early.
"""

from typing import NamedTuple

import numpy as np

from dlbp.kernels.extras import OBSTACLE, PackedExtras
from dlbp.kernels.jit import Flags, Record, fields, inlined, record
from dlbp.kernels.open_station import add_increment, may_join, overrun, push, row_of
from dlbp.kernels.product import Product
from dlbp.search.arrays import Ints

STATE = fields(
    # The station's number along the line, from 1; and how many it has in parallel.
    "number stations",
    # The tasks that have claimed room and are not yet picked.
    "pending",
)


class Filling(NamedTuple):
    state: Record
    # As `open_station` has it.
    station: Ints
    # For each task, how many reasons it has to be in this station.
    claims: Ints
    # For each task, whether it is in an earlier station.
    is_earlier: Flags


def new_filling(extras: PackedExtras) -> Filling:
    tasks, station = len(extras.tasks), np.zeros(int(extras.constants["width"]), np.int64)
    return Filling(record(STATE), station, np.zeros(tasks, np.int32), np.zeros(tasks, bool))


@inlined
def begin_station(filling: Filling, number: int, stations: int) -> None:
    filling.state.number, filling.state.stations, filling.state.pending = number, stations, 0
    for column in range(len(filling.station)):
        filling.station[column] = 0
    for task in range(len(filling.claims)):
        filling.claims[task] = 0


@inlined
def claim(extras: PackedExtras, filling: Filling, task: int, sign: int) -> bool:
    """Adds a reason, or with the sign -1 takes one back. False if the rules forbid it.

    An increment is paid unless its obstacle is in an earlier station, so that any order fits.
    """
    filling.claims[task] += sign
    if filling.claims[task] != (1 if sign > 0 else 0):
        return True
    is_allowed = sign < 0 or may_join(extras, filling.station, task, filling.state.number)
    push(extras, filling.station, task, sign)
    for link in range(extras.tasks[task].pays, extras.tasks[task].causes):
        if not filling.is_earlier[extras.increments[extras.links[link], OBSTACLE]]:
            add_increment(extras, filling.station, extras.links[link], sign)
    filling.state.pending += sign
    return is_allowed


@inlined
def _claim_with_partners(extras: PackedExtras, filling: Filling, task: int, sign: int) -> bool:
    own, is_allowed = extras.tasks[task], True
    # The task itself takes the turn before its first partner.
    for link in range(own.together - 1, own.apart):
        member = task if link < own.together else extras.links[link]
        is_allowed &= claim(extras, filling, member, sign)
    filling.state.pending -= sign
    return is_allowed


@inlined
def _is_too_large(product: Product, extras: PackedExtras, filling: Filling, task: int) -> bool:
    """A quick test that spares most pushes."""
    room = filling.state.stations * product.constants.capacity
    row = row_of(extras, filling.station, task)
    for product_type in range(extras.constants.types):
        if filling.station[product_type] + extras.amounts[row, product_type] > room:
            return True
    return False


@inlined
def fits(product: Product, extras: PackedExtras, filling: Filling) -> bool:
    return not overrun(product, extras, filling.station, filling.state.stations)


@inlined
def unpick(extras: PackedExtras, filling: Filling, task: int) -> None:
    _claim_with_partners(extras, filling, task, -1)


@inlined
def try_to_pick(product: Product, extras: PackedExtras, filling: Filling, task: int) -> bool:
    """It stays in the station if it and its partners fit and obey."""
    if not filling.claims[task] and _is_too_large(product, extras, filling, task):
        return False
    if _claim_with_partners(extras, filling, task, 1) and fits(product, extras, filling):
        return True
    unpick(extras, filling, task)
    return False
