"""Keeps the load that is being listed in an order whose changeovers fit.

A new task is put in where it costs least. Only if that does not fit are all orders searched.
"""

from typing import NamedTuple

import numpy as np

from dlbp.kernels.extras import NO_LIMIT, PackedExtras
from dlbp.kernels.jit import Record, fields, helper, inlined, record
from dlbp.kernels.product import Product, earliest
from dlbp.models.dp.layers import PLACED, WAITING
from dlbp.search.arrays import Ints
from dlbp.search.changeovers import BACKWARD, FORWARD

_NEVER = NO_LIMIT * NO_LIMIT
_STATE = fields(
    # The steps that one search of all orders may take, and those of all searches so far.
    "most_steps steps",
    # Whether a load was refused that might fit in some order.
    "gave_up",
    # No search is tried unless this share of the changeovers would fit.
    floats="hope",
)


class Ordering(NamedTuple):
    state: Record
    # For each number of picks, their order and the size of its changeovers.
    orders: Ints
    sizes: Ints
    # Scratch for the search: its tasks, the least that follows each, and the one at each position.
    tasks: Ints
    least: Ints
    chosen: Ints


def new_ordering(most_tasks: int, most_steps: int, hope: float) -> Ordering:
    state = record(_STATE, most_steps=most_steps, hope=hope)
    orders = np.zeros((most_tasks + 1, most_tasks), np.int64)
    return Ordering(state, orders, *np.zeros((4, most_tasks + 1), np.int64))


@inlined
def _between(extras: PackedExtras, direction: int, first: int, second: int) -> int:
    return extras.changeovers[
        direction, extras.tasks[first].changeover, extras.tasks[second].changeover
    ]


@inlined
def _first_slot(product: Product, order: Ints, count: int, task: int) -> int:
    """Behind all that it may rely on."""
    own = product.tasks[task]
    for slot in range(count, 0, -1):
        for link in range(own.before, own.end):
            is_predecessor = link < own.after or link >= own.groups
            if is_predecessor and product.links[link] == order[slot - 1]:
                return slot
    return 0


@inlined
def _put_in(
    product: Product, extras: PackedExtras, ordering: Ordering, count: int, task: int
) -> int:
    order, best, least = ordering.orders[count], 0, _between(extras, BACKWARD, task, task)
    if count:
        first, last, least = order[0], order[count - 1], _NEVER
        for slot in range(_first_slot(product, order, count, task), count + 1):
            before, after = (
                order[slot - 1] if slot else last,
                order[slot] if slot < count else first,
            )
            is_at_an_end = slot in (0, count)
            more = _between(extras, FORWARD if slot else BACKWARD, before, task)
            more += _between(extras, FORWARD if slot < count else BACKWARD, task, after)
            more -= _between(extras, BACKWARD if is_at_an_end else FORWARD, before, after)
            if more < least:
                best, least = slot, more
    for slot in range(count):
        ordering.orders[count + 1, slot + 1 if slot >= best else slot] = order[slot]
    ordering.orders[count + 1, best] = task
    return ordering.sizes[count] + least


@helper
def try_to_order(
    product: Product,
    extras: PackedExtras,
    ordering: Ordering,
    position: Ints,
    count: int,
    task: int,
    room: int,
) -> bool:
    """With `count` earlier picks, which `position` has as placed. The order is kept if it fits."""
    state = ordering.state
    if count == ordering.orders.shape[1]:
        state.gave_up = 1
        return False
    size = _put_in(product, extras, ordering, count, task)
    state.steps += count
    if size > room and count > 1:
        if state.hope * size > room:
            state.gave_up = 1
            return False
        size = _search_orders(product, extras, ordering, position, count + 1, room)
        position[task] = WAITING
    ordering.sizes[count + 1] = size
    return size <= room


@inlined
def _least_changeovers(extras: PackedExtras, ordering: Ordering, count: int) -> int:
    """Each task is followed by another, and just one of them by a backward changeover.

    `least` gets each one's least forward changeover; the sum allows for the backward one.
    """
    total, saving = 0, -_NEVER
    for index in range(count):
        task, forward, backward = ordering.tasks[index], _NEVER, _NEVER
        for other in range(count):
            if other != index:
                forward = min(forward, _between(extras, FORWARD, task, ordering.tasks[other]))
                backward = min(backward, _between(extras, BACKWARD, task, ordering.tasks[other]))
        ordering.least[index] = forward
        total, saving = total + forward, max(saving, forward - backward)
    return total - saving


@inlined
def _search_orders(
    product: Product,
    extras: PackedExtras,
    ordering: Ordering,
    position: Ints,
    count: int,
    room: int,
) -> int:
    """Depth first. The size of the first order that fits, which is kept; else more than `room`."""
    tasks, chosen, order = ordering.tasks, ordering.chosen, ordering.orders[count]
    for index in range(count):
        tasks[index] = order[index]
        position[order[index]] = WAITING
    # The changeovers so far, and the least of those to come.
    bound, size, found = _least_changeovers(extras, ordering, count), 0, _NEVER
    depth, index, steps = 0, 0 if bound <= room else count, count * count // 2
    while found > room and (depth or index < count):
        steps += 1
        if steps > ordering.state.most_steps:
            ordering.state.gave_up = 1
            break
        if index == count:
            depth -= 1
            index = chosen[depth]
            position[tasks[index]] = WAITING
            if depth:
                link = _between(extras, FORWARD, order[depth - 1], tasks[index])
                size, bound = size - link, bound - link + ordering.least[chosen[depth - 1]]
        elif position[tasks[index]] == WAITING:
            link = _between(extras, FORWARD, order[depth - 1], tasks[index]) if depth else 0
            raised = bound + link - ordering.least[chosen[depth - 1]] if depth else bound
            if raised <= room and not earliest(product, position, tasks[index]):
                order[depth], chosen[depth], position[tasks[index]] = tasks[index], index, PLACED
                size, bound, depth, index = size + link, raised, depth + 1, -1
                if depth == count:
                    found = size + _between(extras, BACKWARD, order[count - 1], order[0])
        index += 1
    for index in range(count):
        position[tasks[index]] = PLACED
    ordering.state.steps += steps
    return found
