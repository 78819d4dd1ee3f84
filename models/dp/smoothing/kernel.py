"""One pass of the beam search for the smoothest line of a given length.

The state is the set of tasks that are done, and a step adds the load of one station; see `layers`.
A *label* is one way to reach a set, with its three sums of squared idle times. It is dropped if
another of its set is lower in all three, or if its lower bound is above the `ceiling`, the best
line's smoothness. Squares are least when idle times are even, so only loads close to the even share
can stay below that: a set's loads are listed directly, within a window of times.

Every way to reach a label is kept as an edge, so that all of the smoothest lines can be traced, and
the later objectives need look at no others.
"""

import math
from typing import NamedTuple

from dlbp.kernels.extras import PackedExtras
from dlbp.kernels.jit import Floats, Record, Records, fields, helper, inlined, kernel
from dlbp.kernels.product import Product
from dlbp.kernels.scoring import Triple, smoothness, squared_idle
from dlbp.models.dp.filling import Filling, begin_station, claim, fits, try_to_pick, unpick
from dlbp.models.dp.labels.bounds import least_squares
from dlbp.models.dp.layers import (
    PLACED,
    WAITING,
    Layers,
    Picks,
    enter_child,
    is_full,
    list_ready,
    next_layer,
    pick,
    picked_task,
    steps_allowed,
    take_back,
    truncate,
    write_child,
)
from dlbp.models.dp.sets import has
from dlbp.search.arrays import Ints

LEDGER = fields(
    # The lead in squares that no completion can bring within the tolerance.
    "decisive",
    # The labels and edges so far, and the first of each in the layer being built.
    "labels edges first_label first_edge",
    # Whether there was no room for more of them.
    "full",
    # The roughest line that is still wanted, and the least bound of all that was dropped.
    floats="ceiling least_dropped",
)
# Its sums of squares, the lower bound on its lines, its set, and the set's next label.
LABEL = fields("low mode high", floats="bound", small="set next")
EDGE = fields(small="before after")
WINDOW = fields(
    # The tasks that wait; those that allow no later station, and their size; the later stations.
    "left urgent reserved later",
    # The time that waits, and the least squares of the set's labels.
    "low mode high squared_low squared_mode squared_high",
    # What the next station must hold, and may.
    "least_size least_low most_low least_mode most_mode",
    # Sums over what waits, with the later stations' own prices.
    floats="value price joint_price",
)
HIGHEST_STEP_LIMIT = 5_000_000


class SmoothingGuide(NamedTuple):
    # As for the label search.
    big: Ints
    tails: Ints
    # Beside their bounds, a full layer ranks its sets by the values of the tasks that they leave.
    values: Floats
    # The dual prices of `bounds.smoothness.prices`, and those of `joint_prices` with the surcharge
    # of the station that the pass reaches last.
    prices: Floats
    station_price: float
    joint_prices: Floats
    joint_station_price: float
    joint_weight: float
    surcharge: float
    extras: PackedExtras
    # The number of the first layer's station; numbers run on by 1 or by -1.
    first_number: int
    direction: int


class SmoothingStates(NamedTuple):
    layers: Layers
    ledger: Record
    # Of each set, or -1.
    first_label: Ints
    labels: Records
    edges: Records


class Scratch(NamedTuple):
    window: Record
    picks: Picks
    filling: Filling


@kernel
def advance(
    product: Product, guide: SmoothingGuide, states: SmoothingStates, scratch: Scratch, work: int
) -> bool:
    """Go on for about `work` steps. True when the pass is over; its lines are then the parents."""
    progress, ledger = states.layers.progress, states.ledger
    until = progress.work + work
    while progress.stations < progress.target and progress.first_parent < progress.first_child:
        if progress.work >= until or ledger.full:
            return ledger.full > 0
        if progress.cursor < progress.first_child:
            if _open_window(product, guide, states, scratch, progress.cursor):
                _list_loads(product, guide, states, scratch, progress.cursor)
            progress.cursor += 1
        else:
            _keep_best(states, False)
            next_layer(progress)
            ledger.first_label, ledger.first_edge = ledger.labels, ledger.edges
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
    product: Product, guide: SmoothingGuide, states: SmoothingStates, scratch: Scratch, parent: int
) -> bool:
    """Sum up what a set leaves, and which times its next station may have."""
    progress, ledger, window = states.layers.progress, states.ledger, scratch.window
    constants, position = product.constants, scratch.picks.position
    later = window.later = progress.target - progress.stations - 1
    window.left = window.urgent = window.reserved = 0
    window.low = window.mode = window.high = 0
    window.least_size, window.value = -later * constants.capacity, 0.0
    window.price = later * guide.station_price
    window.joint_price = later * guide.joint_station_price + guide.surcharge
    for number in range(len(product.tasks)):
        position[number] = PLACED
        if not has(states.layers.bits, parent, number):
            task = product.tasks[number]
            position[number] = WAITING
            window.left += 1
            if guide.tails[number] > later:
                window.urgent += 1
                window.reserved += task.size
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
        if label.bound <= ledger.ceiling:
            low, mode, high = min(low, label.low), min(mode, label.mode), min(high, label.high)
        index = label.next
    if low == 1 << 62:
        return False
    window.squared_low, window.squared_mode, window.squared_high = low, mode, high
    idle_mode = (later + 1) * constants.mode - window.mode
    idle_high = (later + 1) * constants.high - window.low
    root_low = math.sqrt(low + _even((later + 1) * constants.low - window.high, later + 1))
    root_mode = math.sqrt(mode + _even(idle_mode, later + 1))
    root_high = math.sqrt(high + _even(idle_high, later + 1))
    spare = 4 * constants.time_scale * ledger.ceiling - root_low - 2 * root_mode - root_high
    least, most = _reach(mode, idle_mode, later, root_mode + spare / 2)
    window.least_mode, window.most_mode = (
        math.ceil(constants.mode - most),
        min(constants.mode - least, 4e18),
    )
    least, most = _reach(high, idle_high, later, root_high + spare)
    window.least_low, window.most_low = (
        math.ceil(constants.high - most),
        min(constants.high - least, 4e18),
    )
    return True


@inlined
def _begin_under_rules(
    product: Product, guide: SmoothingGuide, scratch: Scratch, layer: int
) -> bool:
    """Whether the urgent tasks can share the station."""
    begin_station(scratch.filling, guide.first_number + guide.direction * layer, 1)
    is_allowed = True
    for task in range(len(product.tasks)):
        if scratch.picks.position[task] == WAITING and guide.tails[task] > scratch.window.later:
            is_allowed &= claim(guide.extras, scratch.filling, task, 1)
    return is_allowed and fits(product, guide.extras, scratch.filling)


@inlined
def _list_loads(
    product: Product, guide: SmoothingGuide, states: SmoothingStates, scratch: Scratch, parent: int
) -> None:
    """Depth first, each load once. Of the room, so much is `reserved` for the urgent tasks."""
    progress, window, picks = states.layers.progress, scratch.window, scratch.picks
    extras, filling, restricted = guide.extras, scratch.filling, guide.extras.constants.restricted
    if restricted and not _begin_under_rules(product, guide, scratch, progress.stations):
        return
    count, allowed = list_ready(product, picks, False), steps_allowed(progress, HIGHEST_STEP_LIMIT)
    later, room, reserved = window.later, product.constants.capacity, window.reserved
    most_room, most_low, most_mode = room - window.least_size, window.most_low, window.most_mode
    least_low, least_mode, urgent = window.least_low, window.least_mode, window.urgent
    depth = entry = steps = low = mode = high = 0
    while True:
        if entry < count:
            number = picks.ready[entry]
            task, is_urgent = product.tasks[number], guide.tails[number] > later
            has_room = is_urgent or task.size + reserved <= room
            is_in_window = mode + task.mode <= most_mode and low + task.low <= most_low
            joins = has_room and is_in_window and task.size <= room
            if not joins or (restricted and not try_to_pick(product, extras, filling, number)):
                must_come = is_urgent or (restricted and filling.claims[number] > 0)
                entry = count if must_come else entry + 1
                continue
            count = pick(product, picks, depth, entry, count, False)
            low, mode, high = low + task.low, mode + task.mode, high + task.high
            room -= task.size
            if is_urgent:
                urgent, reserved = urgent - 1, reserved - task.size
            depth, entry, steps = depth + 1, entry + 1, steps + 1
            is_enough = mode >= least_mode and low >= least_low and room <= most_room
            is_whole = not urgent and not filling.state.pending
            if is_enough and is_whole and (depth == window.left) == (later == 0):
                steps += _consider(
                    product, guide, states, scratch, parent, depth, (low, mode, high)
                )
            continue
        if not depth:
            break
        if steps > allowed and (progress.children or steps > min(20 * allowed, HIGHEST_STEP_LIMIT)):
            _drop(states, parent)
            break
        depth -= 1
        number = picked_task(picks, depth)
        task, must_come = product.tasks[number], guide.tails[number] > later
        count = take_back(picks, depth, count)
        low, mode, high = low - task.low, mode - task.mode, high - task.high
        room += task.size
        if must_come:
            urgent, reserved = urgent + 1, reserved + task.size
        if restricted:
            unpick(extras, filling, number)
            must_come = filling.claims[number] > 0
        entry = count if must_come else picks.picked[depth] + 1
    progress.work += 2 * steps if restricted else steps


@inlined
def _drop(states: SmoothingStates, index: int) -> None:
    """No line that the pass misses is smoother than the least bound that it dropped."""
    states.layers.progress.dropped, label = 1, states.first_label[index]
    while label >= 0:
        states.ledger.least_dropped = min(states.ledger.least_dropped, states.labels[label].bound)
        label = states.labels[label].next


@inlined
def _consider(
    product: Product,
    guide: SmoothingGuide,
    states: SmoothingStates,
    scratch: Scratch,
    parent: int,
    depth: int,
    time: Triple,
) -> int:
    """Extend the parent's labels by this load. Returns the work done."""
    layers, ledger, window = states.layers, states.ledger, scratch.window
    progress, constants = layers.progress, product.constants
    later, own = window.later, squared_idle(constants, time[0], time[1], time[2], 1)
    idle_low = later * constants.low - window.high + time[2]
    idle_mode = later * constants.mode - window.mode + time[1]
    idle_high = later * constants.high - window.low + time[0]
    rough = (
        math.sqrt(window.squared_low + own[0] + _even(idle_low, later))
        + 2 * math.sqrt(window.squared_mode + own[1] + _even(idle_mode, later))
        + math.sqrt(window.squared_high + own[2] + _even(idle_high, later))
    )
    if rough > 4 * constants.time_scale * ledger.ceiling:
        return 1
    if is_full(layers):
        _keep_best(states, True)
    child = write_child(layers, parent, scratch.picks, depth)
    value, price, joint_price = window.value, window.price, window.joint_price
    for earlier in range(depth):
        task = picked_task(scratch.picks, earlier)
        value -= guide.values[task]
        price -= guide.prices[task]
        joint_price -= guide.joint_prices[task]
    low = least_squares(guide.big[0], states.layers.bits, child, later, idle_low, -1)
    mode = least_squares(guide.big[1], states.layers.bits, child, later, idle_mode, -1)
    if later:
        mode = max(mode, math.ceil(price))
    high = least_squares(guide.big[2], states.layers.bits, child, later, idle_high, -1)
    lacking = joint_price - mode - guide.joint_weight * high if later else 0.0
    index, target = states.first_label[parent], -1
    while index >= 0:
        label = states.labels[index]
        squares = label.low + own[0], label.mode + own[1], label.high + own[2]
        least = squares[0] + low, squares[1] + mode, squares[2] + high
        bound = _least_smoothness(constants, least, lacking, guide.joint_weight)
        if bound <= ledger.ceiling and bound + value >= progress.cutoff:
            ledger.least_dropped = min(ledger.least_dropped, bound)
        elif bound <= ledger.ceiling:
            if target < 0:
                target = enter_child(layers, child)
                if target == child:
                    states.first_label[child] = -1
            key = layers.keys[target - progress.first_child]
            key[0] = min(key[0], bound + value)
            _admit(states, target, index, squares, bound)
        index = label.next
    return 4 + depth + states.layers.bits.shape[1] + (guide.big.shape[1] >> 2)


@inlined
def _least_smoothness(constants: Record, least: Triple, lacking: float, weight: float) -> float:
    """Where the joint sum of these squares must still grow by `lacking`.

    Roots are concave, so it is cheapest to add all of that to one of the two.
    """
    low, mode, high = least
    if lacking <= 0:
        return smoothness(constants, low, mode, high)
    return min(
        smoothness(constants, low, mode + lacking, high),
        smoothness(constants, low, mode, high + lacking / weight),
    )


@inlined
def _admit(
    states: SmoothingStates, target: int, before: int, squares: Triple, bound: float
) -> None:
    ledger = states.ledger
    if ledger.labels == len(states.labels) or ledger.edges == len(states.edges):
        ledger.full = 1
        return
    index, previous, same = states.first_label[target], -1, -1
    while index >= 0:
        other = states.labels[index]
        low, mode, high = other.low - squares[0], other.mode - squares[1], other.high - squares[2]
        # A lead that is not decisive may end within the tolerance, as a tie.
        if max(low, mode, high) <= 0 and low + mode + high <= -ledger.decisive:
            return
        if min(low, mode, high) >= 0 and low + mode + high >= ledger.decisive:
            other.set = -1
            if previous < 0:
                states.first_label[target] = other.next
            else:
                states.labels[previous].next = other.next
        else:
            same, previous = index if low == mode == high == 0 else same, index
        index = other.next
    if same < 0:
        same, label = ledger.labels, states.labels[ledger.labels]
        label.low, label.mode, label.high = squares
        label.bound, label.set, label.next = bound, target, states.first_label[target]
        states.first_label[target] = same
        ledger.labels += 1
    states.edges[ledger.edges].before, states.edges[ledger.edges].after = before, same
    ledger.edges += 1


@helper
def _keep_best(states: SmoothingStates, goes_on: bool) -> None:
    """Truncates the layer, and gives back the room of the labels and edges that this drops."""
    progress = states.layers.progress
    children = progress.children
    truncate(states.layers, goes_on)
    for child in range(children):
        if states.layers.order[child] < 0:
            _drop(states, progress.first_child + child)
    _compact(states)
    progress.work += children


@inlined
def _compact(states: SmoothingStates) -> None:
    """Renumber the layer's labels and edges, after `order` has the new number of each set."""
    progress, ledger = states.layers.progress, states.ledger
    labels, edges = states.labels, states.edges
    kept = ledger.first_label
    for index in range(ledger.first_label, ledger.labels):
        label = labels[index]
        label.set = states.layers.order[label.set - progress.first_child] if label.set >= 0 else -1
        label.next = kept if label.set >= 0 else -1
        kept += label.set >= 0
    kept = ledger.first_edge
    for index in range(ledger.first_edge, ledger.edges):
        if labels[edges[index].after].next >= 0:
            edges[kept].before, edges[kept].after = (
                edges[index].before,
                labels[edges[index].after].next,
            )
            kept += 1
    ledger.edges, kept = kept, ledger.first_label
    for index in range(progress.first_child, progress.first_child + progress.children):
        states.first_label[index] = -1
    for index in range(ledger.first_label, ledger.labels):
        if labels[index].set >= 0:
            labels[kept] = labels[index]
            labels[kept].next = states.first_label[labels[kept].set]
            states.first_label[labels[kept].set] = kept
            kept += 1
    ledger.labels = kept
