"""Station-oriented construction (section 4.2), and the decoder that scores a sequence."""

from dlbp.heuristics.published.hive import Scratch
from dlbp.kernels.jit import helper, inlined
from dlbp.kernels.product import Product, earliest
from dlbp.kernels.random_stream import below
from dlbp.kernels.scoring import NO_FURTHER, Score, smoothness, squared_idle
from dlbp.search.arrays import Ints

_UNLISTED, _LISTED = 1 << 29, (1 << 29) + 1


@inlined
def _random_fitting(product: Product, scratch: Scratch, count: int, room: int) -> int:
    """The place in `ready` of a task that fits, each as likely as another; -1 if none does."""
    place = below(scratch.rng, count)
    if product.tasks[scratch.ready[place]].size <= room:
        return place
    fitting = 0
    for place in range(count):
        fitting += product.tasks[scratch.ready[place]].size <= room
    if fitting:
        wanted = below(scratch.rng, fitting)
        for place in range(count):
            wanted -= product.tasks[scratch.ready[place]].size <= room
            if wanted < 0:
                return place
    return -1


@inlined
def _least_key(scratch: Scratch, count: int) -> int:
    """Whether it fits or not: the keys can then express every sequence that N1 to N5 can reach."""
    chosen, least = -1, 2.0
    for place in range(count):
        if scratch.keys[-1, scratch.ready[place]] < least:
            chosen, least = place, scratch.keys[-1, scratch.ready[place]]
    return chosen


@helper
def rebuild(product: Product, scratch: Scratch, sequence: Ints, start: int, stop: int) -> None:
    """Order `sequence[start:stop]` anew: at random, or by the trial's keys where there are any."""
    position, ready, capacity = scratch.position, scratch.ready, product.constants.capacity
    room = capacity
    for place in range(len(sequence)):
        position[sequence[place]] = _UNLISTED if start <= place < stop else place
    for place in range(start):
        size = product.tasks[sequence[place]].size
        room = (room if size <= room else capacity) - size
    count = 0
    for place in range(start, stop):
        if earliest(product, position, sequence[place]) <= start:
            ready[count], position[sequence[place]] = sequence[place], _LISTED
            count += 1
    place = start
    while place < stop:
        if len(scratch.keys):
            chosen = _least_key(scratch, count)
        else:
            chosen = _random_fitting(product, scratch, count, room)
        if chosen < 0:
            room = capacity
            continue
        task = ready[chosen]
        count -= 1
        ready[chosen] = ready[count]
        sequence[place], position[task] = task, place
        room -= product.tasks[task].size
        place += 1
        for link in range(product.tasks[task].after, product.tasks[task].groups):
            other = product.links[link]
            if position[other] == _UNLISTED and earliest(product, position, other) <= place:
                ready[count], position[other] = other, _LISTED
                count += 1


@inlined
def decode(product: Product, sequence: Ints, station_of: Ints) -> Score:
    """Close a station only when the next task does not fit."""
    constants = product.constants
    low = mode = high = size = stations = hazard = demand = 0
    squared_low = squared_mode = squared_high = 0
    for place in range(len(sequence)):
        task = product.tasks[sequence[place]]
        if size + task.size > constants.capacity:
            idle = squared_idle(constants, low, mode, high, 1)
            squared_low += idle[0]
            squared_mode += idle[1]
            squared_high += idle[2]
            stations += 1
            low = mode = high = size = 0
        low += task.low
        mode += task.mode
        high += task.high
        size += task.size
        hazard += (place + 1) * task.hazard
        demand += (place + 1) * task.demand
        station_of[sequence[place]] = stations
    idle = squared_idle(constants, low, mode, high, 1)
    spread = smoothness(
        constants, squared_low + idle[0], squared_mode + idle[1], squared_high + idle[2]
    )
    return (stations + 1.0, spread, float(hazard), demand / constants.demand_scale) + NO_FURTHER
