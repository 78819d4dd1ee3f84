"""One pass of the beam search for stations, copies and moves, on a problem with extras.

The state is the set of tasks that are done, with the few *facts* that its future depends on. A step
fills one place; see `layers` and `filling`. A place of k stations takes k layers, and its set waits
through the others. Against today's line a place is either a new one or the next home that is kept,
and each set knows the fewest moves that reach it.

The lower bounds and the two dominance rules are those of `plain_kernel`, where they still hold:
- Maximal loads: a task without a partner that still fits can come from its later station, which
  then only has less of every amount and kind. Against today's line, that must cost no move.
- Exchange: the task that comes in has at least as much of every amount, and neither has a rule.
"""

from typing import NamedTuple

from dlbp.kernels.extras import NO_LIMIT, PackedExtras
from dlbp.kernels.jit import Record, fields, helper, inlined, kernel
from dlbp.kernels.open_station import stations_for
from dlbp.kernels.product import Product
from dlbp.models.dp.filling import Filling, begin_station, claim, fits, try_to_pick, unpick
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
    write_child,
)
from dlbp.models.dp.sets import has
from dlbp.models.dp.stations.homes import (
    LEAVING,
    OF_CHILD,
    OF_PARENT,
    WAITING_TASKS,
    Homes,
    moves_to_come,
    pass_home,
    some_must_close,
    survey_ahead,
    tally_child,
)
from dlbp.models.dp.stations.plain_kernel import (
    HIGHEST_STEP_LIMIT,
    Paths,
    StationGuide,
    keep_best,
    leaves_too_much,
)
from dlbp.search.arrays import Ints

# The last words of a set's row: the layers that it still waits, its copies and its places where
# these matter, and how many homes it has passed.
_WAIT, _COPIES, _PLACES, _PASSED = range(-4, 0)
FACTS = 4
LIMITS = fields(
    # The most that the line may have, or NO_LIMIT.
    "copies moves",
    # The most moves that one place may cause. A pass that this holds back proves nothing.
    "moves_of_a_place",
    # In the key, what one station's work that is left counts in moves.
    floats="station_worth",
)
PLACE = fields(
    # The stations that may follow it; the tasks that wait, and the least size that it must take.
    "later left least_size",
    # Its home or -1, the homes passed with it, and the tasks of its home that wait.
    "home passed residents",
    # The moves of the homes before it, and the fewest of those after it.
    "moves_before moves_to_come",
    # Residents that it has skipped. Tasks that it has fetched from homes ahead: those that may be
    # among the moves to come, and the others.
    "skipped fetched_anyway fetched",
    # Whether some of the homes ahead must close.
    "some_close",
    # The value of the tasks that wait.
    floats="value",
)


class GeneralSearch(NamedTuple):
    product: Product
    extras: PackedExtras
    guide: StationGuide
    layers: Layers
    paths: Paths
    picks: Picks
    filling: Filling
    homes: Homes
    limits: Record
    place: Record


@kernel
def advance(search: GeneralSearch, work: int) -> bool:
    """Go on for about `work` steps, or until a line is found. True when the pass is over.

    `finish` is then the set after which one more place holds all that is left.
    """
    progress = search.layers.progress
    until = progress.work + work
    while progress.first_parent < progress.first_child and progress.stations < progress.target:
        if progress.work >= until or progress.finish >= 0:
            return False
        if progress.cursor < progress.first_child:
            _extend(search, progress.cursor)
            # After a line, the same set may still lead to one with fewer moves.
            if progress.finish < 0:
                progress.cursor += 1
        else:
            keep_best(search.layers, search.paths, False)
            next_layer(progress)
    return True


@inlined
def _counts_moves(search: GeneralSearch) -> bool:
    return search.limits.moves < NO_LIMIT


@inlined
def _extend(search: GeneralSearch, parent: int) -> None:
    place, progress, bits = search.place, search.layers.progress, search.layers.bits
    place.left, place.value = 0, 0.0
    for task in range(len(search.product.tasks)):
        is_done = search.filling.is_earlier[task] = has(bits, parent, task)
        search.picks.position[task] = PLACED if is_done else WAITING
        if not is_done:
            place.left += 1
            place.value += search.guide.values[task]
    progress.work += len(search.product.tasks) >> 1
    layers_left = progress.target - progress.stations
    if bits[parent, _WAIT]:
        place.passed, place.later = bits[parent, _PASSED], layers_left - bits[parent, _WAIT]
        if _counts_moves(search):
            survey_ahead(search.homes, search.picks, place.passed)
        _admit(search, parent, 0, 0, search.paths.moves[parent], place.value)
        return
    copies_left = search.limits.copies - bits[parent, _COPIES]
    for stations in range(
        1, min(search.extras.constants.parallel, layers_left, 1 + copies_left) + 1
    ):
        place.later = layers_left - stations
        begin_station(search.filling, bits[parent, _PLACES] + 1, stations)
        if _claim_urgent_tasks(search):
            _try_each_home(search, parent)


@inlined
def _claim_urgent_tasks(search: GeneralSearch) -> bool:
    """Sums up what the place must take, for the later stations to be enough. False if it cannot."""
    guide, place, is_allowed = search.guide, search.place, True
    for measure in range(len(guide.limits)):
        guide.needed[measure] = -place.later * guide.limits[measure]
    for task in range(len(search.product.tasks)):
        if search.picks.position[task] == WAITING:
            if guide.tails[task] > place.later:
                is_allowed &= claim(search.extras, search.filling, task, 1)
            for measure in range(len(guide.limits)):
                guide.needed[measure] += guide.weights[task, measure]
    place.least_size = guide.needed[0]
    return is_allowed and fits(search.product, search.extras, search.filling)


@inlined
def _try_each_home(search: GeneralSearch, parent: int) -> None:
    """First as a new place, and then as each home ahead, with those before it closed."""
    place, homes, limits = search.place, search.homes, search.limits
    passed, moves = search.layers.bits[parent, _PASSED], search.paths.moves[parent]
    place.home, place.passed, place.moves_before = -1, passed, moves
    place.residents = place.moves_to_come = 0
    if _counts_moves(search):
        survey_ahead(homes, search.picks, passed)
    while True:
        if _counts_moves(search):
            place.moves_to_come = moves_to_come(homes, OF_PARENT, place.later)
            place.some_close = some_must_close(homes, place.later)
        is_affordable = place.moves_before + place.moves_to_come <= limits.moves
        if is_affordable and (place.residents or place.home < 0):
            _list_loads(search, parent)
        place.moves_before += place.residents
        has_homes_ahead = _counts_moves(search) and place.passed < len(homes.ahead)
        if not has_homes_ahead or place.moves_before > limits.moves:
            return
        if place.moves_before - moves > 2 * limits.moves_of_a_place + 2 * place.residents:
            search.layers.progress.dropped = 1
            return
        place.home, place.passed = place.passed, place.passed + 1
        place.residents = homes.ahead[place.home, WAITING_TASKS]
        pass_home(homes, place.home)


@inlined
def _least_moves(place: Record) -> int:
    """Of a whole line with the load so far."""
    fetched = place.fetched + max(place.fetched_anyway, place.moves_to_come)
    return place.moves_before + place.skipped + fetched


@inlined
def _is_affordable(search: GeneralSearch) -> bool:
    place = search.place
    if not _counts_moves(search):
        return True
    if _least_moves(place) > search.limits.moves:
        return False
    if place.skipped + place.fetched + place.fetched_anyway > search.limits.moves_of_a_place:
        search.layers.progress.dropped = 1
        return False
    return True


@inlined
def _count_fetched(search: GeneralSearch, task: int, sign: int) -> None:
    place, home = search.place, search.extras.tasks[task].home
    if home >= place.passed and _counts_moves(search):
        if place.some_close or search.homes.ahead[home, LEAVING]:
            place.fetched_anyway += sign
        else:
            place.fetched += sign


@inlined
def _try_to_pick(search: GeneralSearch, task: int) -> bool:
    _count_fetched(search, task, 1)
    if _is_affordable(search) and try_to_pick(search.product, search.extras, search.filling, task):
        return True
    _count_fetched(search, task, -1)
    return False


@inlined
def _unpick(search: GeneralSearch, task: int) -> None:
    _count_fetched(search, task, -1)
    unpick(search.extras, search.filling, task)


@inlined
def _may_skip(search: GeneralSearch, task: int) -> bool:
    place = search.place
    if search.filling.claims[task]:
        return False
    if place.home < 0 or search.extras.tasks[task].home != place.home:
        return True
    place.skipped += 1
    return _is_affordable(search)


@helper
def _list_loads(search: GeneralSearch, parent: int) -> None:
    """Depth first, each load once."""
    product, picks, place = search.product, search.picks, search.place
    progress, u_line = search.layers.progress, search.guide.u_line
    count, allowed = list_ready(product, picks, u_line), steps_allowed(progress, HIGHEST_STEP_LIMIT)
    place.skipped = 0
    depth, entry, steps, may_go_on = 0, 0, 0, True
    is_stopped = False
    while True:
        if may_go_on and entry < count:
            task = picks.ready[entry]
            if _try_to_pick(search, task):
                picks.saved[depth] = place.skipped
                count = pick(product, picks, depth, entry, count, u_line)
                depth, steps = depth + 1, steps + 1
            else:
                may_go_on = _may_skip(search, task)
            entry += 1
            continue
        is_whole = may_go_on and depth > 0 and not search.filling.state.pending
        if is_whole and search.filling.station[0] >= place.least_size:
            steps += _consider(search, parent, depth, count)
        if not depth:
            break
        if not is_stopped and steps > allowed and (progress.children or steps > 20 * allowed):
            progress.dropped = 1
            is_stopped = True
        is_stopped = is_stopped or progress.finish >= 0
        depth -= 1
        task = picked_task(picks, depth)
        _unpick(search, task)
        count, place.skipped = take_back(picks, depth, count), picks.saved[depth]
        entry, may_go_on = picks.picked[depth] + 1, not is_stopped and _may_skip(search, task)
    progress.work += 3 * steps + len(product.tasks) // 2


@inlined
def _would_fit(search: GeneralSearch, task: int) -> bool:
    if not _try_to_pick(search, task):
        return False
    _unpick(search, task)
    return True


@inlined
def _is_maximal(search: GeneralSearch, count: int) -> bool:
    picks, tasks = search.picks, search.extras.tasks
    for entry in range(count):
        task = picks.ready[entry]
        is_alone = tasks[task].together == tasks[task].apart
        costs_no_move = not _counts_moves(search) or tasks[task].home < search.place.passed
        may_come = picks.position[task] == WAITING and is_alone and costs_no_move
        if may_come and _would_fit(search, task):
            return False
    return True


@inlined
def _has_better_exchange(search: GeneralSearch, depth: int) -> bool:
    """Neither task has a rule, so only their amounts change."""
    product, extras, guide, picks = search.product, search.extras, search.guide, search.picks
    station = search.filling.station
    room = search.filling.state.stations * product.constants.capacity - station[0]
    for earlier in range(depth):
        task = picked_task(picks, earlier)
        for column in range(guide.dominators.shape[1]):
            other = guide.dominators[task, column]
            if other < 0 or guide.weights[other, 0] - guide.weights[task, 0] > room:
                break
            if picks.listed[other] and picks.position[other] == WAITING:
                _exchange(extras, station, task, other)
                is_better = fits(product, extras, search.filling)
                _exchange(extras, station, other, task)
                if is_better:
                    return True
    return False


@inlined
def _exchange(extras: PackedExtras, station: Ints, leaving: int, coming: int) -> None:
    for column in range(extras.amounts.shape[1]):
        station[column] += extras.amounts[coming, column] - extras.amounts[leaving, column]


@inlined
def _consider(search: GeneralSearch, parent: int, depth: int, count: int) -> int:
    """A load that nothing further is picked for. Returns the work done."""
    place, progress = search.place, search.layers.progress
    stations, value = search.filling.state.stations, place.value
    moves = place.moves_before + place.residents + place.fetched + place.fetched_anyway
    for earlier in range(depth):
        task = picked_task(search.picks, earlier)
        value -= search.guide.values[task]
        if place.home >= 0 and search.extras.tasks[task].home == place.home:
            moves -= 1
    is_last = depth == place.left
    least_moves = moves + max(0, place.moves_to_come - place.fetched_anyway)
    is_outranked = _key(search, least_moves, value, stations - 1) >= progress.cutoff
    if moves > search.limits.moves or (is_outranked and not is_last):
        return 1
    # With fewer stations, the same load is listed too.
    needs_fewer = stations_for(search.product, search.extras, search.filling.station) < stations
    if needs_fewer or leaves_too_much(search.guide, search.picks, depth):
        return 2
    if is_last:
        progress.finish = parent
    elif _is_maximal(search, count) and (
        _counts_moves(search) or not _has_better_exchange(search, depth)
    ):
        _admit(search, parent, depth, stations, moves, value)
    return depth + (count >> 2)


@inlined
def _key(search: GeneralSearch, moves: int, value: float, wait: int) -> float:
    return moves + search.limits.station_worth * (value + wait)


@helper
def _admit(
    search: GeneralSearch, parent: int, depth: int, stations: int, moves: int, value: float
) -> None:
    """With no `stations`, the parent only waits through one more layer."""
    layers, paths, place = search.layers, search.paths, search.place
    least_moves, wait = moves, layers.bits[parent, _WAIT] + stations - 1
    if _counts_moves(search):
        tally_child(search.homes, search.extras.tasks, search.picks, depth, place.passed)
        least_moves += moves_to_come(search.homes, OF_CHILD, place.later)
    key = _key(search, least_moves, value, wait)
    if least_moves > search.limits.moves or key >= layers.progress.cutoff:
        return
    if is_full(layers):
        keep_best(layers, paths, True)
    child = write_child(layers, parent, search.picks, depth)
    facts = layers.bits[child]
    facts[_WAIT], facts[_PASSED] = wait, place.passed
    if stations:
        facts[_PLACES] = min(facts[_PLACES] + 1, search.extras.constants.numbered)
    if stations and search.limits.copies < NO_LIMIT:
        facts[_COPIES] += stations - 1
    entered = enter_child(layers, child)
    if entered == child or moves < paths.moves[entered]:
        paths.parents[entered], paths.moves[entered] = parent, moves
        layers.keys[entered - layers.progress.first_child, 0] = key
