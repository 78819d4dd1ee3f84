"""One pass of the station search for problems with extras: a layer for each station.

It looks for a line within so many stations, copies and moves. A place of k stations takes k
layers, and its set waits through the others. Beside the tasks, a set's row has the facts that its
future depends on. The plain search's two rules hold here for the tasks that the guide names:

- Maximal loads: a `movable` task that still fits can come from its later station, which then only
  has less of every amount and kind. Against today's line, that must cost no move.
- Jackson's rule: a dominator has at least as much of every amount, and neither task has a rule.
"""

from typing import NamedTuple

from dlbp.kernels.extras import NO_LIMIT, OBSTACLE, PackedExtras, stations_off
from dlbp.kernels.fit import add_increment, add_task, overrun, stations_for
from dlbp.kernels.jit import Flags, Record, fields, helper, inlined, kernel
from dlbp.kernels.product import Product
from dlbp.models.dp.sets import copy_set, find_set, has, include
from dlbp.models.dp.station_kernel import (
    PLACED,
    WAITING,
    StationGuide,
    StationScratch,
    StationStates,
    is_ready,
    list_followers,
    narrow,
    next_layer,
)
from dlbp.search.arrays import Ints

# The last words of a set's row: the layers that it still waits, its copies and its places where
# these matter, and how many of today's stations it has passed.
_WAIT, _COPIES, _PLACES, _PASSED = range(-4, 0)
FACTS = 4
# `reach` is the most moves that one place may cause, and `price` what a station's worth of work
# that is left counts in moves.
ASKED = fields("copies moves reach moves_found", "price")
# The place being filled: its stations, its station of today or -1, and what it has so far.
PLACE = fields(
    "stations later home passed zone zoned least_size urgent reserved left paid own deferred "
    "covered"
    " uncovered to_come closing",
    "value",
)


class Ruled(NamedTuple):
    """A task that leads others into its station has their sizes as its `reserve`, and they are
    `forced` to follow. `at_home` is scratch: for each station of today its waiting tasks, their
    size, and the fewest that must leave it. A task is `covered` if fetching it early may be one of
    those moves.
    """

    product: Product
    extras: PackedExtras
    guide: StationGuide
    states: StationStates
    load: StationScratch
    asked: Record
    place: Record
    sums: Ints
    reserve: Ints
    forced: Flags
    movable: Flags
    at_home: Ints
    covered: Flags


_COUNT, _SIZE, _LEAVING = range(3)


@kernel
def advance(search: Ruled, work: int) -> bool:
    """Go on for about `work` steps, or until a line is found. True when the pass is over.

    `finish` is the set after which one more place holds all that is left, or -1.
    """
    states = search.states
    progress = states.progress
    until = progress.work + work
    while progress.first_parent < progress.first_child and progress.stations < progress.target:
        if progress.work >= until or progress.finish >= 0:
            return False
        if progress.cursor < progress.first_child:
            _extend(search, progress.cursor)
            # After a line, the same set may still lead to one with fewer moves.
            progress.cursor += progress.finish < 0
        else:
            next_layer(states)
    return True


@inlined
def _extend(search: Ruled, parent: int) -> None:
    states, asked, place, load = search.states, search.asked, search.place, search.load
    product, guide, progress, bits = search.product, search.guide, states.progress, states.bits
    place.left, place.value = 0, 0.0
    for task in range(len(product.tasks)):
        load.position[task], load.listed[task] = PLACED, False
        if not has(bits, parent, task):
            load.position[task] = WAITING
            place.left += 1
            place.value += guide.values[task]
    progress.work += len(product.tasks) >> 1
    if bits[parent, _WAIT]:
        place.stations, place.passed = 0, bits[parent, _PASSED]
        place.later = progress.target - progress.stations - bits[parent, _WAIT]
        _admit(search, parent, 0, states.paid[parent], place.value)
        return
    most = min(search.extras.line.parallel, progress.target - progress.stations)
    for stations in range(1, min(most, 1 + asked.copies - bits[parent, _COPIES]) + 1):
        place.stations, place.later = stations, progress.target - progress.stations - stations
        _sum_up_needs(search)
        # The place is a new one, or one of today's that is still ahead.
        place.paid, passed = states.paid[parent], bits[parent, _PASSED]
        for home in range(passed - 1, len(search.at_home) if asked.moves < NO_LIMIT else passed):
            place.home, place.passed = home if home >= passed else -1, home + 1
            place.own = 0
            if asked.moves < NO_LIMIT:
                place.to_come = _moves_to_come(search, parent, place.passed, place.later)
                place.own = search.at_home[home, _COUNT] if home >= passed else 0
            if place.paid + place.to_come <= asked.moves and (place.own or place.home < 0):
                _list_loads(search, parent)
            place.paid += place.own
            if place.paid > asked.moves:
                break
            if place.paid - states.paid[parent] > 2 * asked.reach + 2 * place.own:
                progress.dropped = 1
                break


@inlined
def _sum_up_needs(search: Ruled) -> None:
    """What the place must take, for the later stations to be enough."""
    guide, load, place = search.guide, search.load, search.place
    place.urgent = place.reserved = place.zone = place.zoned = 0
    for measure in range(len(guide.limits)):
        load.needed[measure] = -place.later * guide.limits[measure]
    for task in range(len(load.position)):
        if load.position[task] == WAITING:
            if guide.tails[task] > place.later:
                place.urgent += 1
                place.reserved += guide.weights[task, 0]
                if search.extras.tasks[task].zone:
                    place.zone, place.zoned = search.extras.tasks[task].zone, 1
            for measure in range(len(guide.limits)):
                load.needed[measure] += guide.weights[task, measure]
    place.least_size = load.needed[0]


@helper
def _moves_to_come(search: Ruled, index: int, passed: int, later: int) -> int:
    """From the stations of today that are not `passed`: each must shed what it cannot hold, and
    all but `later` of them must close. Tasks are numbered from the largest to the smallest.
    """
    at_home, tasks, bits = search.at_home, search.extras.tasks, search.states.bits
    room = search.extras.line.parallel * search.product.line.capacity
    for home in range(len(at_home)):
        at_home[home, _COUNT] = at_home[home, _SIZE] = at_home[home, _LEAVING] = 0
    for task in range(len(tasks) - 1, -1, -1):
        home = tasks[task].home
        if home >= 0 and not has(bits, index, task):
            at_home[home, _COUNT] += 1
            at_home[home, _SIZE] += search.product.tasks[task].size
            at_home[home, _LEAVING] += at_home[home, _SIZE] > room
    search.states.progress.work += len(tasks) >> 2
    moves, closing, staying = 0, -later, 0
    for home in range(passed, len(at_home)):
        moves += at_home[home, _LEAVING]
        closing += at_home[home, _COUNT] > 0
    search.place.closing = closing > 0
    while closing > 0:
        for home in range(passed, len(at_home)):
            own = at_home[home]
            if closing > 0 and own[_COUNT] and own[_COUNT] - own[_LEAVING] == staying:
                moves, closing = moves + staying, closing - 1
        staying += 1
    return moves


@inlined
def _cost(search: Ruled) -> int:
    """The moves that the load so far is sure to add. A task that is fetched from a later station
    may be one that had to leave it anyway.
    """
    place = search.place
    return place.deferred + place.uncovered + max(0, place.covered - place.to_come)


@inlined
def _is_affordable(search: Ruled) -> bool:
    place, asked = search.place, search.asked
    if asked.moves == NO_LIMIT:
        return True
    if place.paid + place.to_come + _cost(search) > asked.moves:
        return False
    if place.deferred + place.uncovered + place.covered > asked.reach:
        search.states.progress.dropped = 1
        return False
    return True


@inlined
def _claim(search: Ruled, task: int) -> int:
    """The room that it takes, beyond that which is `reserved` for tasks that must come."""
    is_expected = search.forced[task] or search.guide.tails[task] > search.place.later
    return 0 if is_expected else search.reserve[task]


@inlined
def _put(search: Ruled, parent: int, task: int, sign: int) -> None:
    """An increment is paid unless its obstacle is in an earlier station, so that any order fits."""
    extras, place = search.extras, search.place
    own = extras.tasks[task]
    add_task(extras, search.sums, 0, 0, task, sign)
    place.reserved += sign * (_claim(search, task) - search.guide.weights[task, 0])
    for link in range(own.pays, own.causes):
        if not has(search.states.bits, parent, extras.increments[extras.links[link], OBSTACLE]):
            add_increment(extras, search.sums, 0, 0, extras.links[link], sign)
    if own.zone:
        place.zoned += sign
        place.zone = own.zone if place.zoned else 0
    if own.home >= place.passed and search.asked.moves < NO_LIMIT:
        is_covered = search.covered[task]
        place.covered += sign * is_covered
        place.uncovered += sign * (not is_covered)


@inlined
def _is_held(search: Ruled, parent: int, task: int) -> bool:
    return search.load.position[task] == PLACED and not has(search.states.bits, parent, task)


@inlined
def _try_to_put(search: Ruled, parent: int, task: int) -> bool:
    """It stays in the load if it fits and obeys."""
    product, extras, place = search.product, search.extras, search.place
    size = search.sums[0, 0] + place.reserved + _claim(search, task)
    if size > place.stations * product.line.capacity:
        return False
    own = extras.tasks[task]
    if own.zone and place.zone and own.zone != place.zone:
        return False
    if stations_off(extras, task, search.states.bits[parent, _PLACES] + 1):
        return False
    for link in range(own.apart, own.allowed):
        other = extras.links[link]
        is_due = search.load.position[other] == WAITING and search.guide.tails[other] > place.later
        if is_due or _is_held(search, parent, other):
            return False
    _put(search, parent, task, 1)
    if not overrun(product, extras, search.sums, 0, 0, place.stations) and _is_affordable(search):
        return True
    _put(search, parent, task, -1)
    return False


@inlined
def _may_skip(search: Ruled, task: int) -> bool:
    place = search.place
    if search.guide.tails[task] > place.later or search.forced[task]:
        return False
    if place.home < 0 or search.extras.tasks[task].home != place.home:
        return True
    place.deferred += 1
    return _is_affordable(search)


@helper
def _list_loads(search: Ruled, parent: int) -> None:
    product, guide, load, place = search.product, search.guide, search.load, search.place
    progress, count = search.states.progress, 0
    for task in range(len(product.tasks)):
        load.listed[task] = load.position[task] == WAITING and is_ready(product, guide, load, task)
        load.ready[count] = task
        count += load.listed[task]
        home = search.extras.tasks[task].home
        search.covered[task] = home >= 0 and (place.closing or search.at_home[home, _LEAVING] > 0)
    place.deferred = 0
    allowed = progress.patience * progress.width // (progress.first_child - progress.first_parent)
    allowed = min(allowed, 20_000_000)
    depth, next_pick, steps, is_open = 0, 0, 0, True
    while progress.finish < 0:
        if is_open and next_pick < count:
            task = load.ready[next_pick]
            next_pick += 1
            if _try_to_put(search, parent, task):
                load.picked[depth], load.ready_before[depth] = next_pick - 1, count
                load.least_skipped[depth], load.position[task] = place.deferred, PLACED
                count = list_followers(product, guide, load, task, count)
                depth, steps = depth + 1, steps + 1
            else:
                is_open = _may_skip(search, task)
            continue
        if is_open and depth and search.sums[0, 0] >= place.least_size:
            steps += _consider(search, parent, depth, count)
        if not depth:
            break
        if steps > allowed and (progress.children or steps > 20 * allowed):
            progress.dropped = 1
            break
        depth -= 1
        task = load.ready[load.picked[depth]]
        _put(search, parent, task, -1)
        load.position[task], place.deferred = WAITING, load.least_skipped[depth]
        while count > load.ready_before[depth]:
            count -= 1
            load.listed[load.ready[count]] = False
        next_pick, is_open = load.picked[depth] + 1, _may_skip(search, task)
    for pick in range(depth):
        _put(search, parent, load.ready[load.picked[pick]], -1)
        load.position[load.ready[load.picked[pick]]] = WAITING
    progress.work += 3 * steps + len(product.tasks) // 2


@inlined
def _is_dominated(search: Ruled, parent: int, depth: int, count: int) -> bool:
    guide, load, place = search.guide, search.load, search.place
    for entry in range(count):
        task = load.ready[entry]
        is_free = search.asked.moves == NO_LIMIT or search.extras.tasks[task].home < place.passed
        waits = load.position[task] == WAITING and search.movable[task] and is_free
        if waits and _try_to_put(search, parent, task):
            _put(search, parent, task, -1)
            return True
    room = place.stations * search.product.line.capacity - search.sums[0, 0]
    for pick in range(depth if search.asked.moves == NO_LIMIT else 0):
        task = load.ready[load.picked[pick]]
        for column in range(guide.dominators.shape[1]):
            other = guide.dominators[task, column]
            if other < 0 or guide.weights[other, 0] - guide.weights[task, 0] > room:
                break
            if load.listed[other] and load.position[other] == WAITING:
                _put(search, parent, task, -1)
                fits = _try_to_put(search, parent, other)
                if fits:
                    _put(search, parent, other, -1)
                _put(search, parent, task, 1)
                if fits:
                    return True
    return False


@inlined
def _consider(search: Ruled, parent: int, depth: int, count: int) -> int:
    """A load that nothing further is picked for. Returns the work done."""
    product, extras, guide, load = search.product, search.extras, search.guide, search.load
    place, progress = search.place, search.states.progress
    value, urgent, paid = place.value, place.urgent, place.paid + place.own
    for pick in range(depth):
        task = load.ready[load.picked[pick]]
        own = extras.tasks[task]
        value -= guide.values[task]
        urgent -= guide.tails[task] > place.later
        paid -= place.home >= 0 and own.home == place.home
        for link in range(own.together, own.apart):
            urgent += not _is_held(search, parent, extras.links[link])
    paid += place.covered + place.uncovered
    is_last, least_key = depth == place.left, _key(search, paid, value, place.stations - 1)
    if urgent or paid > search.asked.moves or (least_key >= progress.cutoff and not is_last):
        return 1
    for measure in range(1, len(guide.limits)):
        missing = load.needed[measure]
        for pick in range(depth if missing > 0 else 0):
            missing -= guide.weights[load.ready[load.picked[pick]], measure]
        if missing > 0:
            return 2
    # With fewer stations, the same load is listed too.
    if stations_for(product, extras, search.sums, 0, 0) < place.stations:
        return 2
    if is_last:
        progress.finish, search.asked.moves_found = parent, paid
    elif not _is_dominated(search, parent, depth, count):
        _admit(search, parent, depth, paid, value)
    return depth + (count >> 2)


@inlined
def _key(search: Ruled, moves: int, value: float, wait: int) -> float:
    return moves + search.asked.price * (value + wait)


@helper
def _admit(search: Ruled, parent: int, depth: int, paid: int, value: float) -> None:
    states, place, asked, load = search.states, search.place, search.asked, search.load
    progress, bits = states.progress, states.bits
    if progress.children == len(states.keys):
        narrow(states, True)
    index = progress.first_child + progress.children
    copy_set(bits, parent, bits, index)
    for pick in range(depth):
        include(bits, index, load.ready[load.picked[pick]])
    bits[index, _WAIT] += place.stations - 1
    if place.stations:
        bits[index, _COPIES] += (place.stations - 1) * (asked.copies < NO_LIMIT)
        bits[index, _PLACES] = min(bits[index, _PLACES] + 1, search.extras.line.numbered)
    bits[index, _PASSED], moves = place.passed, paid
    if asked.moves < NO_LIMIT:
        moves += _moves_to_come(search, index, place.passed, place.later)
    key = _key(search, moves, value, bits[index, _WAIT])
    if moves > asked.moves or key >= progress.cutoff:
        return
    slot = find_set(states.slots, bits, index)
    if not states.slots[slot]:
        states.slots[slot], states.paid[index] = index + 1, NO_LIMIT
        progress.children += 1
    index = states.slots[slot] - 1
    if paid < states.paid[index]:
        states.parents[index], states.paid[index] = parent, paid
        states.keys[index - progress.first_child, 0] = key
