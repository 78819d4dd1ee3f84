"""One pass of the beam search for stations, copies and moves, on a problem with extras.

The state is the set of tasks that are done, with the few *facts* that its future depends on. A step
fills one place; see `layers` and `filling`. A place of k stations takes k layers, and its set waits
through the others. Against today's line a place is either a new one or the next home that is kept,
and each set knows the fewest moves that reach it.

On a long line, sets that have passed different homes cannot be ranked fairly against each other. So
a pass may instead go *home by home*, with two layers for each: one in which a new place may be put
in, and one in which the home is kept or closed. It minimises moves plus a worth for each station,
and proves nothing.

The lower bounds and the two dominance rules are those of `plain_kernel`, where they still hold:
- Maximal loads: a task without a partner that still fits can come from its later station, which
  then only has less of every amount and kind. Against today's line, that must cost no move.
- Exchange: the task that comes in has at least as much of every amount, and neither has a rule.

With operators a step also chooses the place's one; see `staffing`. With changeovers a load needs an
order that fits; see `ordering`. Neither has exchanges.
"""

import math

from dlbp.kernels.extras import NO_LIMIT, PackedExtras
from dlbp.kernels.jit import helper, inlined, kernel
from dlbp.kernels.open_station import needed_room, stations_for
from dlbp.models.dp.filling import begin_station, claim, fits, try_to_pick, unpick
from dlbp.models.dp.layers import (
    PLACED,
    WAITING,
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
from dlbp.models.dp.sets import copy_set, has, set_mark
from dlbp.models.dp.stations.general_states import (
    COPIES,
    PARTS,
    PASSED,
    PLACES,
    WAIT,
    GeneralSearch,
)
from dlbp.models.dp.stations.homes import (
    LEAVING,
    OF_CHILD,
    OF_PARENT,
    WAITING_TASKS,
    moves_to_come,
    pass_home,
    some_must_close,
    survey_ahead,
    tally_child,
    waiting_at,
)
from dlbp.models.dp.stations.ordering import try_to_order
from dlbp.models.dp.stations.plain_kernel import (
    HIGHEST_STEP_LIMIT,
    keep_best,
    leaves_too_much,
)
from dlbp.models.dp.stations.staffing import (
    bring_forward,
    find_quickest,
    put_back,
    revalue,
    used,
)
from dlbp.search.arrays import Ints
from dlbp.search.staff import UNLIMITED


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
            _keep_best(search, False)
            next_layer(progress)
    return True


@helper
def _keep_best(search: GeneralSearch, goes_on: bool) -> None:
    first, children = search.layers.progress.first_child, search.layers.progress.children
    keep_best(search.layers, search.paths, goes_on)
    for child in range(children):
        if search.layers.order[child] >= 0:
            copy_set(search.notes, first + child, search.notes, search.layers.order[child])


@inlined
def _has_operators(search: GeneralSearch) -> bool:
    return len(search.extras.operators) > 0


@inlined
def _has_changeovers(search: GeneralSearch) -> bool:
    return search.extras.changeovers.shape[1] > 0


@inlined
def _counts_moves(search: GeneralSearch) -> bool:
    return search.limits.moves < NO_LIMIT


@inlined
def _extend(search: GeneralSearch, parent: int) -> None:
    place, progress, facts = search.place, search.layers.progress, search.layers.bits[parent]
    limits, number = search.limits, facts[PLACES] + 1
    _survey_set(search, parent, number)
    # Home by home, only the cost limits the stations.
    layers_left = progress.target if limits.by_homes else progress.target - progress.stations
    place.passed, place.later = facts[PASSED], layers_left - facts[WAIT]
    if limits.by_homes:
        place.home = progress.stations // 2 if progress.stations % 2 else -1
        if place.home >= len(search.homes.ahead):
            place.home = -1
        place.residents, place.passed = 0, max(place.passed, place.home + 1)
        if place.home >= 0:
            place.residents = waiting_at(search.homes, search.picks, place.home)
    elif facts[WAIT] and _counts_moves(search):
        survey_ahead(search.homes, search.picks, place.passed)
    may_pass = limits.by_homes and progress.stations < 2 * len(search.homes.ahead)
    if (may_pass and place.home != place.fixed_home) or facts[WAIT]:
        closing = PARTS * place.residents if limits.by_homes else 0
        _admit(search, parent, 0, 0, search.paths.costs[parent] + closing, place.value)
    if facts[WAIT] or (limits.by_homes and place.home >= 0 and not place.residents):
        return
    most = min(search.extras.constants.parallel, layers_left, 1 + limits.copies - facts[COPIES])
    for stations in range(1, most + 1):
        place.later = layers_left - stations
        for operator in range(max(1, len(search.extras.operators))):
            begin_station(search.filling, number, stations)
            is_there = not _has_operators(search) or _staff(search, parent, operator, stations)
            if is_there and _claim_urgent_tasks(search):
                _try_each_home(search, parent)
            if search.layers.progress.finish >= 0 and not _counts_moves(search):
                return


@inlined
def _staff(search: GeneralSearch, parent: int, operator: int, stations: int) -> bool:
    """False if too few of this operator are left."""
    extras, staffing = search.extras, search.staffing
    left = extras.operators[operator].count - used(staffing, search.layers.bits[parent], operator)
    if left < stations:
        return False
    staffing.state.operator = operator
    search.filling.station[extras.constants.operator] = operator * len(extras.tasks)
    _revalue(search, operator if left == stations else -1)
    search.place.value += staffing.prices[operator] * stations
    return True


@inlined
def _revalue(search: GeneralSearch, gone: int) -> None:
    """The last measure has the sizes by the operators who are left."""
    guide, position = search.guide, search.picks.position
    least = guide.weights[:, len(guide.limits) - 1]
    value = revalue(search.staffing, search.extras, gone, position, guide.values, least)
    search.place.value = search.place.paid + value
    search.layers.progress.work += len(position) >> 1


@inlined
def _survey_set(search: GeneralSearch, parent: int, number: int) -> None:
    place, deadlines, values = search.place, search.deadlines, search.guide.values
    place.left, place.value, place.fixed_home, place.fixed = 0, 0.0, NO_LIMIT, 0
    for task in range(len(search.product.tasks)):
        is_done = search.filling.is_earlier[task] = has(search.layers.bits, parent, task)
        search.picks.position[task] = PLACED if is_done else WAITING
        if not is_done:
            places_left, values[task] = (
                max(0, deadlines.soft[task] - number),
                deadlines.values[task],
            )
            if places_left < len(deadlines.gains):
                values[task] *= 1 + deadlines.gains[places_left]
            late = search.layers.progress.stations // 2 - deadlines.homes[task]
            if search.limits.by_homes and late >= 0:
                values[task] += deadlines.overdue[task] + search.limits.aging * max(0, late - 2)
            own = search.extras.tasks[task]
            if own.stays and own.home <= place.fixed_home:
                place.fixed = place.fixed + 1 if own.home == place.fixed_home else 1
                place.fixed_home = own.home
            place.left += 1
            place.value += values[task]
    row = search.layers.bits[parent]
    place.paid = search.limits.copy_penalty * row[COPIES]
    place.value += place.paid
    if _has_operators(search):
        place.paid += find_quickest(
            search.staffing, search.extras, row, search.picks.position, values
        )
        _revalue(search, -1)
    search.layers.progress.work += len(search.product.tasks) >> 1


@inlined
def _claim_urgent_tasks(search: GeneralSearch) -> bool:
    """Sums up what the place must take, for the later stations to be enough. False if it cannot."""
    guide, place, is_allowed = search.guide, search.place, True
    for measure in range(len(guide.limits)):
        guide.needed[measure] = -place.later * guide.limits[measure]
    for task in range(len(search.product.tasks)):
        if search.picks.position[task] == WAITING:
            is_due = search.deadlines.hard[task] <= search.filling.state.number
            least_size = guide.weights[task, len(guide.limits) - 1]
            has_nobody_later = (
                _has_operators(search) and least_size >= search.staffing.state.too_large
            )
            if is_due or has_nobody_later or guide.tails[task] > place.later:
                is_allowed &= claim(search.extras, search.filling, task, 1)
            for measure in range(len(guide.limits)):
                guide.needed[measure] += guide.weights[task, measure]
    place.least_size = guide.needed[0]
    return is_allowed and fits(search.product, search.extras, search.filling)


@inlined
def _try_each_home(search: GeneralSearch, parent: int) -> None:
    """First as a new place, and then as each home ahead, with those before it closed."""
    place, homes, limits = search.place, search.homes, search.limits
    moves = place.moves_before = search.paths.costs[parent] // PARTS
    place.moves_to_come = 0
    has_choice = _counts_moves(search) and not limits.by_homes
    if not limits.by_homes:
        place.home, place.passed, place.residents = -1, search.layers.bits[parent, PASSED], 0
    if has_choice:
        survey_ahead(homes, search.picks, place.passed)
    while True:
        if has_choice:
            place.moves_to_come = moves_to_come(homes, OF_PARENT, place.later)
            place.some_close = some_must_close(homes, place.later)
        place.skipped, place.most_own_moves = 0, _moves_below_the_cutoff(search, parent)
        if _is_affordable(search) and (place.residents or place.home < 0):
            _list_loads(search, parent)
        place.moves_before += place.residents
        has_homes_ahead = has_choice and place.passed < min(len(homes.ahead), place.fixed_home + 1)
        if not has_homes_ahead or place.moves_before > limits.moves:
            return
        if place.moves_before - moves > 2 * limits.moves_of_a_place + 2 * place.residents:
            search.layers.progress.dropped = 1
            return
        place.home, place.passed = place.passed, place.passed + 1
        place.residents = homes.ahead[place.home, WAITING_TASKS]
        pass_home(homes, place.home)


@inlined
def _moves_below_the_cutoff(search: GeneralSearch, parent: int) -> int:
    """A guess, which is no loss: a layer that has a cutoff has dropped sets already."""
    place, stations = search.place, search.filling.state.stations
    cost = _cost_with(search, parent, place.moves_to_come, stations)
    most_value = search.limits.most_value * stations
    least_key = _key(search, cost, place.value - most_value, stations - 1)
    return math.floor(min(NO_LIMIT, search.layers.progress.cutoff - least_key))


@inlined
def _cost_with(search: GeneralSearch, parent: int, own_moves: int, stations: int) -> int:
    if search.limits.by_homes:
        return (
            search.paths.costs[parent] + PARTS * own_moves + search.limits.station_cost * stations
        )
    return PARTS * (search.place.moves_before + own_moves)


@inlined
def _is_affordable(search: GeneralSearch) -> bool:
    place, limits = search.place, search.limits
    if not _counts_moves(search):
        return True
    beyond_to_come = max(0, place.fetched_anyway - place.moves_to_come)
    own_moves = place.skipped + place.fetched + beyond_to_come
    if not limits.by_homes and place.moves_before + place.moves_to_come + own_moves > limits.moves:
        return False
    is_too_many = place.skipped + place.fetched + place.fetched_anyway > limits.moves_of_a_place
    if is_too_many or own_moves > place.most_own_moves:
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
def _spare_room(search: GeneralSearch, stations: int) -> int:
    """For changeovers, which the open station does not hold."""
    room = stations * search.product.constants.capacity
    return room - needed_room(search.extras, search.filling.station)


@inlined
def _try_to_pick(search: GeneralSearch, task: int, depth: int) -> bool:
    product, extras, filling = search.product, search.extras, search.filling
    if extras.tasks[task].stays and extras.tasks[task].home != search.place.home:
        return False
    _count_fetched(search, task, 1)
    if _is_affordable(search) and try_to_pick(product, extras, filling, task):
        if not _has_changeovers(search):
            return True
        room, position = _spare_room(search, filling.state.stations), search.picks.position
        if try_to_order(product, extras, search.ordering, position, depth, task, room):
            return True
        unpick(extras, filling, task)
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
    depth = entry = steps = 0
    may_go_on, is_stopped, has_a_load = True, False, False
    place.picked, search.staffing.state.visited, sorts = 0.0, 0, _has_operators(search)
    while True:
        if may_go_on and entry < count and sorts:
            efficiency = _bring_forward(search, entry, count)
            sorts, steps = efficiency > 0, steps + ((count - entry) >> 3)
            may_go_on = not sorts or _may_reach_the_cutoff(search, efficiency)
        if may_go_on and entry < count:
            task = picks.ready[entry]
            if _try_to_pick(search, task, depth):
                place.picked += search.guide.values[task]
                picks.saved[depth] = place.skipped
                count = pick(product, picks, depth, entry, count, u_line)
                depth, steps = depth + 1, steps + 1
            else:
                may_go_on = _may_skip(search, task)
            entry += 1
            continue
        is_whole = may_go_on and not search.filling.state.pending
        is_whole = is_whole and (depth > 0 or (not has_a_load and _is_numbered(search)))
        has_a_load = has_a_load or is_whole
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
        place.picked -= search.guide.values[task]
        put_back(search.staffing, picks, picks.picked[depth] + 1)
        sorts = _has_operators(search)
        count, place.skipped = take_back(picks, depth, count), picks.saved[depth]
        entry, may_go_on = picks.picked[depth] + 1, not is_stopped and _may_skip(search, task)
    progress.work += 3 * steps + len(product.tasks) // 2 + search.ordering.state.steps // 3
    search.ordering.state.steps = 0
    progress.dropped |= search.ordering.state.gave_up


@inlined
def _room_by_size(search: GeneralSearch) -> int:
    filling = search.filling
    return filling.state.stations * search.product.constants.capacity - filling.station[0]


@inlined
def _bring_forward(search: GeneralSearch, entry: int, count: int) -> float:
    # A task that has claimed its room fits whatever is left.
    room = (
        search.staffing.state.too_large if search.filling.state.pending else _room_by_size(search)
    )
    return bring_forward(search.staffing, search.extras, search.picks, entry, count, room)


@inlined
def _may_reach_the_cutoff(search: GeneralSearch, efficiency: float) -> bool:
    """A guess, which is no loss: a layer that has a cutoff has dropped sets already."""
    place, stations = search.place, search.filling.state.stations
    if _counts_moves(search) or search.filling.state.pending or not place.later:
        return True
    needed = place.value + stations - 1 - search.layers.progress.cutoff / search.limits.work_worth
    usual = search.limits.optimism * needed / (stations * search.product.constants.capacity)
    return place.picked + _room_by_size(search) * max(efficiency, usual) >= needed


@inlined
def _is_numbered(search: GeneralSearch) -> bool:
    """Then all that is ready may be allowed only later. The place stays empty, for the caller."""
    return search.filling.state.number < search.extras.constants.numbered


@inlined
def _would_fit(search: GeneralSearch, task: int, depth: int) -> bool:
    if not _try_to_pick(search, task, depth):
        return False
    _unpick(search, task)
    return True


@inlined
def _is_maximal(search: GeneralSearch, depth: int, count: int) -> bool:
    picks, tasks = search.picks, search.extras.tasks
    for entry in range(count):
        task = picks.ready[entry]
        is_alone = tasks[task].together == tasks[task].apart
        costs_no_move = not _counts_moves(search) or tasks[task].home < search.place.passed
        may_come = picks.position[task] == WAITING and is_alone and costs_no_move
        if may_come and _would_fit(search, task, depth):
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
    stations = search.filling.state.stations
    value = place.value + search.limits.copy_penalty * (stations - 1)
    moves = place.residents + place.fetched + place.fetched_anyway
    fixed = place.fixed if place.home == place.fixed_home else 0
    for earlier in range(depth):
        task = picked_task(search.picks, earlier)
        fixed -= search.extras.tasks[task].stays
        value -= search.guide.values[task]
        if place.home >= 0 and search.extras.tasks[task].home == place.home:
            moves -= 1
    is_last = depth == place.left
    cost = _cost_with(search, parent, moves, stations)
    least_cost = cost + PARTS * max(0, place.moves_to_come - place.fetched_anyway)
    is_outranked = _key(search, least_cost, value, stations - 1) >= progress.cutoff
    if fixed or cost > search.limits.cost or (is_outranked and not is_last):
        return 1
    # With fewer stations, the same load is listed too.
    needs_fewer = stations_for(search.product, search.extras, search.filling.station) < stations
    if needs_fewer and _has_changeovers(search):
        needs_fewer = search.ordering.sizes[depth] <= _spare_room(search, stations - 1)
    if needs_fewer or leaves_too_much(search.guide, search.picks, depth):
        return 2
    if is_last:
        progress.finish, search.limits.cost = parent, cost - 1
        _note_place(search, len(search.notes) - 1, depth)
    elif _is_maximal(search, depth, count) and (
        _counts_moves(search) or not _has_better_exchange(search, depth)
    ):
        _admit(search, parent, depth, stations, cost, value)
    return depth + (count >> 2)


@inlined
def _key(search: GeneralSearch, cost: int, value: float, wait: int) -> float:
    """In moves."""
    return cost / PARTS + search.limits.work_worth * (
        value if search.limits.by_homes else value + wait
    )


@helper
def _admit(
    search: GeneralSearch, parent: int, depth: int, stations: int, cost: int, value: float
) -> None:
    """With no `stations`, the parent's set goes on to the next layer as it is."""
    layers, paths, place = search.layers, search.paths, search.place
    least_cost, wait = cost, 0
    if not search.limits.by_homes:
        wait = layers.bits[parent, WAIT] + stations - 1
        if _counts_moves(search):
            tally_child(search.homes, search.extras.tasks, search.picks, depth, place.passed)
            least_cost += PARTS * moves_to_come(search.homes, OF_CHILD, place.later)
    key = _key(search, least_cost, value, wait)
    if least_cost > search.limits.cost or key >= layers.progress.cutoff:
        return
    if is_full(layers):
        _keep_best(search, True)
    child = write_child(layers, parent, search.picks, depth)
    facts = layers.bits[child]
    facts[WAIT], facts[PASSED] = wait, place.passed
    if stations:
        facts[PLACES] = min(facts[PLACES] + 1, search.extras.constants.numbered)
    if stations and (search.limits.copies < NO_LIMIT or search.limits.copy_penalty):
        facts[COPIES] += stations - 1
    if stations and _has_operators(search):
        operator, marks = search.staffing.state.operator, search.staffing.state.marks
        if search.extras.operators[operator].count < UNLIMITED or search.staffing.prices[operator]:
            set_mark(facts, marks, operator, used(search.staffing, facts, operator) + stations)
    entered = enter_child(layers, child)
    if entered == child or cost < paths.costs[entered]:
        paths.parents[entered], paths.costs[entered] = parent, cost
        layers.keys[entered - layers.progress.first_child, 0] = key
        _note_place(search, entered, depth)


@inlined
def _note_place(search: GeneralSearch, index: int, depth: int) -> None:
    search.notes[index, 0] = search.staffing.state.operator if depth else -1
    for slot in range(search.notes.shape[1] - 1):
        search.notes[index, 1 + slot] = search.ordering.orders[depth, slot] if slot < depth else -1
