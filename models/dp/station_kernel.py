"""One pass of the search for the fewest stations: a layer for each station, loads as steps.

Two rules thin out the loads. Both hold for the number of stations alone, not for smoothness:

- Maximal loads: a ready task that still fits can be moved up from its later station.
- Jackson's rule: if a ready task outside the load is as long as one inside, has all of its
  descendants and fits in its place, the two can be exchanged.

The first holds on a U-line too, where the task joins the side on which it is ready.
"""

from typing import NamedTuple

import numpy as np

from dlbp.kernels.jit import Flags, Floats, Ints, Record, fields, helper, inlined, kernel
from dlbp.kernels.product import Product, earliest
from dlbp.models.dp.sets import copy_set, find_set, has, include, select_least

PROGRESS = fields(
    "width target patience stations first_parent cursor first_child children dropped work finish",
    "cutoff",
)
PLACED, WAITING = -1, 0


class StationGuide(NamedTuple):
    """`weights[t, m]` is task t under packing measure m; measure 0 is its size."""

    weights: Ints
    limits: Ints
    tails: Ints
    dominators: Ints
    values: Floats
    u_line: bool


class StationStates(NamedTuple):
    """All layers in one list of sets; `keys`, `order` and `slots` cover the one being built.

    `paid` has the moves so far, where they count.
    """

    progress: Record
    bits: Ints
    parents: Ints
    paid: Ints
    keys: Floats
    order: Ints
    slots: Ints


class StationScratch(NamedTuple):
    """Scratch for one set: the ready tasks, and a stack of those picked from them."""

    position: Ints
    listed: Flags
    ready: Ints
    picked: Ints
    ready_before: Ints
    least_skipped: Ints
    needed: Ints


@kernel
def advance(
    product: Product, guide: StationGuide, states: StationStates, load: StationScratch, work: int
) -> bool:
    """Go on for about `work` steps. True when the pass is over; `finish` is its last set, or -1."""
    progress = states.progress
    until = progress.work + work
    while progress.finish < 0 and progress.first_parent < progress.first_child:
        if progress.work >= until:
            return False
        if progress.cursor < progress.first_child:
            _list_loads(product, guide, states, load, progress.cursor)
            progress.cursor += 1
        else:
            next_layer(states)
    return True


@inlined
def next_layer(states: StationStates) -> None:
    progress = states.progress
    narrow(states, False)
    progress.first_parent = progress.first_child
    progress.first_child += progress.children
    progress.children, progress.cutoff = 0, np.inf
    progress.stations += 1


@inlined
def _list_loads(
    product: Product, guide: StationGuide, states: StationStates, load: StationScratch, parent: int
) -> None:
    progress = states.progress
    later = progress.target - progress.stations - 1
    left, urgent, value_left = 0, 0, 0.0
    for measure in range(len(guide.limits)):
        load.needed[measure] = -later * guide.limits[measure]
    for task in range(len(product.tasks)):
        load.position[task], load.listed[task] = PLACED, False
        if not has(states.bits, parent, task):
            load.position[task] = WAITING
            left += 1
            urgent += guide.tails[task] > later
            value_left += guide.values[task]
            for measure in range(len(guide.limits)):
                load.needed[measure] += guide.weights[task, measure]
    count = 0
    for task in range(len(product.tasks)):
        if load.position[task] == WAITING and is_ready(product, guide, load, task):
            load.ready[count], load.listed[task] = task, True
            count += 1
    progress.work += len(product.tasks) >> 1

    # A layer with few sets can afford a longer look at each.
    allowed = progress.patience * progress.width // (progress.first_child - progress.first_parent)
    allowed = min(allowed, 20_000_000)
    room = product.line.capacity
    spare = room - load.needed[0]
    depth, next_pick, skipped, steps, extended = 0, 0, room + 1, 0, True
    while True:
        while next_pick < count and guide.weights[load.ready[next_pick], 0] > room:
            if guide.tails[load.ready[next_pick]] > later:
                next_pick, extended = count, False
            next_pick += 1
        if next_pick < count:
            task = load.ready[next_pick]
            load.picked[depth], load.ready_before[depth] = next_pick, count
            load.least_skipped[depth] = skipped
            load.position[task] = PLACED
            room -= guide.weights[task, 0]
            count = list_followers(product, guide, load, task, count)
            depth, next_pick, extended = depth + 1, next_pick + 1, True
            steps += 1
            continue
        if extended and room < skipped and room <= spare:
            value = _value_if_worthy(guide, load, depth, room, urgent, later)
            if value >= 0:
                _admit(states, load, parent, depth, value_left - value, depth == left)
                steps += 4 * depth
        if steps > allowed and (progress.children or steps > 20 * allowed):
            progress.dropped = 1
            break
        # Take back the last pick and go on without it, unless its tail forbids that.
        while depth:
            depth -= 1
            task = load.ready[load.picked[depth]]
            load.position[task] = WAITING
            room += guide.weights[task, 0]
            while count > load.ready_before[depth]:
                count -= 1
                load.listed[load.ready[count]] = False
            if guide.tails[task] <= later:
                break
        else:
            break
        if progress.finish >= 0:
            break
        skipped = min(load.least_skipped[depth], guide.weights[task, 0])
        next_pick, extended = load.picked[depth] + 1, False
    progress.work += steps


@inlined
def is_ready(product: Product, guide: StationGuide, load: StationScratch, task: int) -> bool:
    """On a U-line also once all its successors are placed, which are then on the exit side."""
    ready = not earliest(product, load.position, task)
    if ready or not guide.u_line:
        return ready
    for link in range(product.tasks[task].after, product.tasks[task].serves):
        if load.position[product.links[link]] == WAITING:
            return False
    return True


@inlined
def list_followers(
    product: Product, guide: StationGuide, load: StationScratch, task: int, count: int
) -> int:
    own = product.tasks[task]
    for link in range(own.before if guide.u_line else own.after, own.groups):
        other = product.links[link]
        waits = load.position[other] == WAITING and not load.listed[other]
        if waits and is_ready(product, guide, load, other):
            load.ready[count], load.listed[other] = other, True
            count += 1
    return count


@inlined
def _value_if_worthy(
    guide: StationGuide, load: StationScratch, depth: int, room: int, urgent: int, later: int
) -> float:
    """-1 for a load that is dominated, or leaves more than the later stations can hold."""
    value = 0.0
    for pick in range(depth):
        task = load.ready[load.picked[pick]]
        value += guide.values[task]
        urgent -= guide.tails[task] > later
        for column in range(guide.dominators.shape[1]):
            other = guide.dominators[task, column]
            if other < 0 or guide.weights[other, 0] - guide.weights[task, 0] > room:
                break
            if load.listed[other] and load.position[other] == WAITING:
                return -1.0
    for measure in range(1, len(guide.limits)):
        missing = load.needed[measure]
        if missing > 0:
            for pick in range(depth):
                missing -= guide.weights[load.ready[load.picked[pick]], measure]
            if missing > 0:
                return -1.0
    return -1.0 if urgent else value


@inlined
def _admit(
    states: StationStates, load: StationScratch, parent: int, depth: int, key: float, last: bool
) -> None:
    progress = states.progress
    if key >= progress.cutoff and not last:
        return
    if progress.children == len(states.keys):
        narrow(states, True)
    index = progress.first_child + progress.children
    copy_set(states.bits, parent, states.bits, index)
    for pick in range(depth):
        include(states.bits, index, load.ready[load.picked[pick]])
    slot = find_set(states.slots, states.bits, index)
    if not states.slots[slot]:
        states.slots[slot] = index + 1
        states.parents[index], states.keys[progress.children, 0] = parent, key
        progress.children += 1
        if last:
            progress.finish = index


@helper
def narrow(states: StationStates, go_on: bool) -> None:
    """Keep the `width` children that leave the least value."""
    progress = states.progress
    first = progress.first_child
    # Emptied in the reverse of the order of filling, so that every search still finds its slot.
    for child in range(progress.children - 1, -1, -1):
        states.slots[find_set(states.slots, states.bits, first + child)] = 0
        states.order[child] = child
    if progress.children > progress.width:
        select_least(states.order, progress.children, progress.width, states.keys)
        progress.cutoff, progress.dropped = states.keys[states.order[progress.width], 0], 1
        for place in range(progress.width, progress.children):
            states.parents[first + states.order[place]] = -1
    kept = 0
    for child in range(progress.children):
        if states.parents[first + child] >= 0:
            copy_set(states.bits, first + child, states.bits, first + kept)
            states.parents[first + kept] = states.parents[first + child]
            states.paid[first + kept] = states.paid[first + child]
            states.keys[kept, 0] = states.keys[child, 0]
            if go_on:
                states.slots[find_set(states.slots, states.bits, first + kept)] = first + kept + 1
            kept += 1
    progress.children = kept
