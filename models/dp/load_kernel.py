"""One pass of the search for the smoothest line of a given length: a layer for each station.

Only loads close to the even share can be part of a line as smooth as the best, so a set's loads
are listed directly, within a window of times. Every way to reach a label is kept as an edge, so
that all of the smoothest lines can be traced, and the later objectives need look at no others.
"""

import math
from typing import NamedTuple

import numpy as np

from dlbp.kernels.extras import PackedExtras, stations_off
from dlbp.kernels.fit import add_task, overrun
from dlbp.kernels.jit import Floats, Ints, Record, Records, fields, helper, inlined, kernel
from dlbp.kernels.product import Product, earliest
from dlbp.kernels.scoring import Triple, smoothness, squared_idle
from dlbp.models.dp.label_bounds import least_squares
from dlbp.models.dp.sets import copy_set, find_set, has, include, select_least

PROGRESS = fields(
    "width target patience most_patience decisive stations first_parent cursor first_child"
    " sets labels edges first_label first_edge dropped full work",
    "ceiling cutoff least_dropped",
)
LABEL = fields("low mode high", "bound", small="set next")
EDGE = fields("", small="before after")
WINDOW = fields(
    "left urgent reserved zone later low mode high least_size least_low most_low least_mode"
    " most_mode squared_low squared_mode squared_high",
    "value price joint_price",
)
_PLACED, _WAITING = -1, 0
FORCED = -1


class LoadGuide(NamedTuple):
    """`big` is as for the label search. The prices are those of `smoothness_prices` and of
    `smoothness_joint`, with the surcharge of the station that the pass reaches last.


    A task `claims` its size; the leader of a group that of them all, and its others are `FORCED`.
    Beside their bounds, a full layer ranks its sets by the `values` of the tasks that they leave.
    The first layer's station has the `first_number`, and numbers run in the `direction` 1 or -1.
    """

    big: Ints
    tails: Ints
    claims: Ints
    values: Floats
    prices: Floats
    station_price: float
    joint_prices: Floats
    joint_station_price: float
    joint_weight: float
    surcharge: float
    extras: PackedExtras
    first_number: int
    direction: int


class LoadStates(NamedTuple):
    """All layers in one list of sets; `keys`, `order` and `slots` cover the one being built."""

    progress: Record
    bits: Ints
    first_label: Ints
    labels: Records
    edges: Records
    keys: Floats
    order: Ints
    slots: Ints


class LoadScratch(NamedTuple):
    """Scratch for one set: the ready tasks, and a stack of those picked from them."""

    window: Record
    sums: Ints
    position: Ints
    listed: Ints
    ready: Ints
    picked: Ints
    ready_before: Ints


@kernel
def advance(
    product: Product, guide: LoadGuide, states: LoadStates, load: LoadScratch, work: int
) -> bool:
    """Go on for about `work` steps. True when the pass is over; its lines are then the parents."""
    progress = states.progress
    until = progress.work + work
    while progress.stations < progress.target and progress.first_parent < progress.first_child:
        if progress.work >= until or progress.full:
            return progress.full > 0
        if progress.cursor < progress.first_child:
            if _open_window(product, guide, states, load, progress.cursor):
                _list_loads(product, guide, states, load, progress.cursor)
            progress.cursor += 1
        else:
            _narrow(states, False)
            progress.first_parent, progress.first_child = progress.first_child, progress.sets
            progress.first_label, progress.first_edge = progress.labels, progress.edges
            progress.cutoff = np.inf
            progress.stations += 1
    return True


@inlined
def _even(idle: int, stations: int) -> float:
    return idle * idle / stations if idle > 0 and stations else 0.0


@inlined
def _reach(squares: int, idle: int, later: int, root: float) -> tuple[float, float]:
    """The idle times of the next station that keep a component's root below `root`."""
    level = max(0, idle) / (later + 1)
    spare = root * root - squares - _even(idle, later + 1)
    if idle <= 0 or not later:
        return -math.inf, math.sqrt(max(0.0, root * root - squares)) + 1e-6
    half = math.sqrt(max(0.0, spare) * later / (later + 1)) + 1e-6
    # Below zero, less idle time costs no more, and above the total, the others have none.
    return (
        level - half if level > half else -math.inf,
        level + half if level + half < idle else root,
    )


@inlined
def _open_window(
    product: Product, guide: LoadGuide, states: LoadStates, load: LoadScratch, parent: int
) -> bool:
    """Sum up what a set leaves, and which times its next station may have."""
    progress, window, line = states.progress, load.window, product.line
    later = window.later = progress.target - progress.stations - 1
    window.left = window.urgent = window.reserved = window.zone = 0
    window.low = window.mode = window.high = 0
    window.least_size, window.value = -later * line.capacity, 0.0
    window.price = later * guide.station_price
    window.joint_price = later * guide.joint_station_price + guide.surcharge
    for number in range(len(product.tasks)):
        load.position[number], load.listed[number] = _PLACED, 0
        if not has(states.bits, parent, number):
            task = product.tasks[number]
            load.position[number] = _WAITING
            window.left += 1
            if guide.tails[number] > later:
                window.urgent += 1
                window.reserved += task.size
                if guide.extras.line.restricted:
                    window.zone = max(window.zone, guide.extras.tasks[number].zone)
            window.low += task.low
            window.mode += task.mode
            window.high += task.high
            window.least_size += task.size
            window.value += guide.values[number]
            window.price += guide.prices[number]
            window.joint_price += guide.joint_prices[number]
    progress.work += len(product.tasks) >> 1
    low = mode = high = 1 << 62
    index = states.first_label[parent]
    while index >= 0:
        label = states.labels[index]
        if label.bound <= progress.ceiling:
            low, mode, high = min(low, label.low), min(mode, label.mode), min(high, label.high)
        index = label.next
    if low == 1 << 62:
        return False
    window.squared_low, window.squared_mode, window.squared_high = low, mode, high
    idle_mode = (later + 1) * line.mode - window.mode
    idle_high = (later + 1) * line.high - window.low
    root_low = math.sqrt(low + _even((later + 1) * line.low - window.high, later + 1))
    root_mode = math.sqrt(mode + _even(idle_mode, later + 1))
    root_high = math.sqrt(high + _even(idle_high, later + 1))
    spare = 4 * line.time_scale * progress.ceiling - root_low - 2 * root_mode - root_high
    least, most = _reach(mode, idle_mode, later, root_mode + spare / 2)
    window.least_mode, window.most_mode = math.ceil(line.mode - most), min(line.mode - least, 4e18)
    least, most = _reach(high, idle_high, later, root_high + spare)
    window.least_low, window.most_low = math.ceil(line.high - most), min(line.high - least, 4e18)
    return True


@inlined
def _list_loads(
    product: Product, guide: LoadGuide, states: LoadStates, load: LoadScratch, parent: int
) -> None:
    progress, window, tasks = states.progress, load.window, product.tasks
    count = 0
    for number in range(len(tasks)):
        if load.position[number] == _WAITING and not earliest(product, load.position, number):
            load.ready[count], load.listed[number] = number, 1
            count += 1
    # A layer with few sets can afford a longer look at each.
    allowed = progress.patience * progress.width // (progress.first_child - progress.first_parent)
    allowed = min(allowed, progress.most_patience)
    later, room = window.later, product.line.capacity
    most_room, most_low, most_mode = room - window.least_size, window.most_low, window.most_mode
    least_low, least_mode, urgent = window.least_low, window.least_mode, window.urgent
    # Of the room, so much is `reserved` for the tasks that must still come.
    reserved, restricted = window.reserved, guide.extras.line.restricted
    depth = next_pick = steps = low = mode = high = 0
    while True:
        if next_pick < count:
            number = load.ready[next_pick]
            task = tasks[number]
            next_pick += 1
            must_come = _must_come(guide, number, later)
            claim = 0 if must_come else guide.claims[number]
            if (
                max(task.size, claim + reserved) > room
                or mode + task.mode > most_mode
                or low + task.low > most_low
                or (restricted and not _may_join(guide, states, load, parent, depth, number))
            ):
                next_pick = count if must_come else next_pick
                continue
            reserved += claim - task.size
            load.picked[depth], load.ready_before[depth] = next_pick - 1, count
            load.position[number] = _PLACED
            low, mode, high = low + task.low, mode + task.mode, high + task.high
            room -= task.size
            urgent -= guide.tails[number] > later
            for link in range(task.after, task.groups):
                other = product.links[link]
                waits = load.position[other] == _WAITING and not load.listed[other]
                if waits and not earliest(product, load.position, other):
                    load.ready[count], load.listed[other] = other, 1
                    count += 1
            depth, steps = depth + 1, steps + 1
            full = mode >= least_mode and low >= least_low and room <= most_room and not urgent
            if full and (depth == window.left) == (later == 0):
                steps += _consider(product, guide, states, load, parent, depth, (low, mode, high))
            continue
        if not depth:
            break
        if steps > allowed and (
            progress.sets > progress.first_child
            or steps > min(20 * allowed, progress.most_patience)
        ):
            _drop(states, parent)
            break
        depth -= 1
        number = load.ready[load.picked[depth]]
        task = tasks[number]
        load.position[number] = _WAITING
        low, mode, high = low - task.low, mode - task.mode, high - task.high
        room += task.size
        while count > load.ready_before[depth]:
            count -= 1
            load.listed[load.ready[count]] = 0
        urgent += guide.tails[number] > later
        must_come = _must_come(guide, number, later)
        reserved += task.size - (0 if must_come else guide.claims[number])
        next_pick = count if must_come else load.picked[depth] + 1
    progress.work += steps * (1 + restricted)


@inlined
def _must_come(guide: LoadGuide, task: int, later: int) -> bool:
    """Into the station being filled, once it is ready."""
    return guide.tails[task] > later or guide.claims[task] == FORCED


@inlined
def _drop(states: LoadStates, index: int) -> None:
    """No line that the pass misses is smoother than the least bound that it dropped."""
    states.progress.dropped, label = 1, states.first_label[index]
    while label >= 0:
        states.progress.least_dropped = min(
            states.progress.least_dropped, states.labels[label].bound
        )
        label = states.labels[label].next


@inlined
def _consider(
    product: Product,
    guide: LoadGuide,
    states: LoadStates,
    load: LoadScratch,
    parent: int,
    depth: int,
    time: Triple,
) -> int:
    """Extend the parent's labels by this load. Returns the work done."""
    progress, window, line = states.progress, load.window, product.line
    later, own = window.later, squared_idle(line, time[0], time[1], time[2], 1)
    idle_low = later * line.low - window.high + time[2]
    idle_mode = later * line.mode - window.mode + time[1]
    idle_high = later * line.high - window.low + time[0]
    rough = (
        math.sqrt(window.squared_low + own[0] + _even(idle_low, later))
        + 2 * math.sqrt(window.squared_mode + own[1] + _even(idle_mode, later))
        + math.sqrt(window.squared_high + own[2] + _even(idle_high, later))
    )
    if rough > 4 * line.time_scale * progress.ceiling:
        return 1
    if guide.extras.line.restricted and not _obeys(product, guide, states, load, parent, depth):
        return 1 + depth
    if progress.sets - progress.first_child == len(states.keys):
        _narrow(states, True)
    child, value, price, joint_price = progress.sets, window.value, window.price, window.joint_price
    copy_set(states.bits, parent, states.bits, child)
    for pick in range(depth):
        include(states.bits, child, load.ready[load.picked[pick]])
        value -= guide.values[load.ready[load.picked[pick]]]
        price -= guide.prices[load.ready[load.picked[pick]]]
        joint_price -= guide.joint_prices[load.ready[load.picked[pick]]]
    low = least_squares(guide.big[0], states.bits, child, later, idle_low, -1)
    mode = least_squares(guide.big[1], states.bits, child, later, idle_mode, -1)
    if later:
        mode = max(mode, math.ceil(price))
    high = least_squares(guide.big[2], states.bits, child, later, idle_high, -1)
    lacking = joint_price - mode - guide.joint_weight * high if later else 0.0
    index, target = states.first_label[parent], -1
    while index >= 0:
        label = states.labels[index]
        squares = label.low + own[0], label.mode + own[1], label.high + own[2]
        least = squares[0] + low, squares[1] + mode, squares[2] + high
        bound = _least_smoothness(line, least, lacking, guide.joint_weight)
        if bound <= progress.ceiling and bound + value >= progress.cutoff:
            progress.least_dropped = min(progress.least_dropped, bound)
        elif bound <= progress.ceiling:
            target = _set_at(states, child) if target < 0 else target
            key = states.keys[target - progress.first_child]
            key[0] = min(key[0], bound + value)
            _admit(states, target, index, squares, bound)
        index = label.next
    return 4 + depth + states.bits.shape[1] + (guide.big.shape[1] >> 2)


@inlined
def _least_smoothness(line: Record, least: Triple, lacking: float, weight: float) -> float:
    """Where the joint sum of these squares must still grow by `lacking`.

    Roots are concave, so it is cheapest to add all of that to one of the two.
    """
    low, mode, high = least
    if lacking <= 0:
        return smoothness(line, low, mode, high)
    return min(
        smoothness(line, low, mode + lacking, high),
        smoothness(line, low, mode, high + lacking / weight),
    )


@helper
def _may_join(
    guide: LoadGuide, states: LoadStates, load: LoadScratch, parent: int, depth: int, task: int
) -> bool:
    """Whether its rules let it share this station with those picked, and those that are urgent."""
    extras, own = guide.extras, guide.extras.tasks[task]
    if stations_off(extras, task, guide.first_number + guide.direction * states.progress.stations):
        return False
    if own.zone:
        zone = load.window.zone
        for pick in range(depth):
            zone = max(zone, extras.tasks[load.ready[load.picked[pick]]].zone)
        if zone and zone != own.zone:
            return False
    for link in range(own.apart, own.allowed):
        other = extras.links[link]
        is_urgent = load.position[other] == _WAITING and guide.tails[other] > load.window.later
        if is_urgent or _is_held(states, load, parent, other):
            return False
    return True


@inlined
def _is_held(states: LoadStates, load: LoadScratch, parent: int, task: int) -> bool:
    return load.position[task] == _PLACED and not has(states.bits, parent, task)


@inlined
def _obeys(
    product: Product,
    guide: LoadGuide,
    states: LoadStates,
    load: LoadScratch,
    parent: int,
    depth: int,
) -> bool:
    """What only a whole load shows: that its groups are complete, and that all its amounts fit."""
    extras = guide.extras
    for pick in range(depth):
        own = extras.tasks[load.ready[load.picked[pick]]]
        for link in range(own.together, own.apart):
            if not _is_held(states, load, parent, extras.links[link]):
                return False
    for column in range(extras.line.width):
        load.sums[0, column] = 0
    for pick in range(depth):
        add_task(extras, load.sums, 0, 0, load.ready[load.picked[pick]], 1)
    return not overrun(product, extras, load.sums, 0, 0, 1)


@inlined
def _set_at(states: LoadStates, index: int) -> int:
    slot = find_set(states.slots, states.bits, index)
    if not states.slots[slot]:
        states.slots[slot], states.first_label[index] = index + 1, -1
        states.keys[index - states.progress.first_child, 0] = np.inf
        states.progress.sets += 1
    return states.slots[slot] - 1


@inlined
def _admit(states: LoadStates, target: int, before: int, squares: Triple, bound: float) -> None:
    progress = states.progress
    if progress.labels == len(states.labels) or progress.edges == len(states.edges):
        progress.full = 1
        return
    index, previous, same = states.first_label[target], -1, -1
    while index >= 0:
        other = states.labels[index]
        low, mode, high = other.low - squares[0], other.mode - squares[1], other.high - squares[2]
        # A lead that is not decisive may end within the tolerance, as a tie.
        if max(low, mode, high) <= 0 and low + mode + high <= -progress.decisive:
            return
        if min(low, mode, high) >= 0 and low + mode + high >= progress.decisive:
            other.set = -1
            if previous < 0:
                states.first_label[target] = other.next
            else:
                states.labels[previous].next = other.next
        else:
            same, previous = index if low == mode == high == 0 else same, index
        index = other.next
    if same < 0:
        same, label = progress.labels, states.labels[progress.labels]
        label.low, label.mode, label.high = squares
        label.bound, label.set, label.next = bound, target, states.first_label[target]
        states.first_label[target] = same
        progress.labels += 1
    states.edges[progress.edges].before, states.edges[progress.edges].after = before, same
    progress.edges += 1


@helper
def _narrow(states: LoadStates, go_on: bool) -> None:
    """Keep the `width` children of least key, and give back the room of all else."""
    progress = states.progress
    first, children = progress.first_child, progress.sets - progress.first_child
    # Emptied in the reverse of the order of filling, so that every search still finds its slot.
    for child in range(children - 1, -1, -1):
        states.slots[find_set(states.slots, states.bits, first + child)] = 0
        states.order[child] = child
    if children > progress.width:
        select_least(states.order, children, progress.width, states.keys)
        progress.cutoff = states.keys[states.order[progress.width], 0]
        for place in range(progress.width, children):
            _drop(states, first + states.order[place])
            states.first_label[first + states.order[place]] = -1
    progress.sets = first
    for child in range(children):
        states.order[child] = -1
        if states.first_label[first + child] >= 0:
            kept = states.order[child] = progress.sets
            copy_set(states.bits, first + child, states.bits, kept)
            states.keys[kept - first, 0] = states.keys[child, 0]
            if go_on:
                states.slots[find_set(states.slots, states.bits, kept)] = kept + 1
            progress.sets += 1
    _compact(states)
    progress.work += children


@inlined
def _compact(states: LoadStates) -> None:
    """Renumber the layer's labels and edges, after `order` has the new number of each set."""
    progress, labels, edges = states.progress, states.labels, states.edges
    kept = progress.first_label
    for index in range(progress.first_label, progress.labels):
        label = labels[index]
        label.set = states.order[label.set - progress.first_child] if label.set >= 0 else -1
        label.next = kept if label.set >= 0 else -1
        kept += label.set >= 0
    kept = progress.first_edge
    for index in range(progress.first_edge, progress.edges):
        if labels[edges[index].after].next >= 0:
            edges[kept].before, edges[kept].after = (
                edges[index].before,
                labels[edges[index].after].next,
            )
            kept += 1
    progress.edges, kept = kept, progress.first_label
    for index in range(progress.first_child, progress.sets):
        states.first_label[index] = -1
    for index in range(progress.first_label, progress.labels):
        if labels[index].set >= 0:
            labels[kept] = labels[index]
            labels[kept].next = states.first_label[labels[kept].set]
            states.first_label[labels[kept].set] = kept
            kept += 1
    progress.labels = kept
