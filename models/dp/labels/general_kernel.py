"""One pass of the label search, for problems with extras.

Labels, their pool and their bounds are those of the plain search. What else the future depends on,
the open station among it, goes into further words of a set's row, so labels are compared only where
all of that is equal.

A U-line is built from both ends of the sequence: a task joins the open station at the front, or
at the back. Tasks that it leaves go to the very back before the first station opens. A straight
line may simply end after any station, once all that is needed is done.
"""

from dlbp.kernels.extras import AMOUNTS, HIGH, LOW, MODE, OBSTACLE
from dlbp.kernels.jit import Record, helper, inlined, kernel
from dlbp.kernels.open_station import (
    add_changeover,
    add_increment,
    holds,
    may_close,
    may_join,
    needed_room,
    overrun,
    push,
    stations_for,
)
from dlbp.kernels.product import earliest
from dlbp.kernels.scoring import Score, better, covers, row, set_row, smoothness
from dlbp.models.dp.labels.bounds import describe_rest, least_score
from dlbp.models.dp.labels.general_bounds import describe_extras
from dlbp.models.dp.labels.general_states import (
    BACK,
    BEGUN,
    CLOSED,
    FRONT,
    FRONT_COUNT,
    GAIN,
    LEAVE,
    MATCHED,
    PASSED,
    Search,
    Step,
)
from dlbp.models.dp.labels.plain_kernel import (
    Pruning,
    close,
    is_at_a_cut,
    is_beaten,
    keep_if_promising,
    note_step,
    promote,
)
from dlbp.models.dp.labels.pool import is_dominated, truncate
from dlbp.models.dp.labels.work import (
    changes_by,
    closing,
    has_a_way,
    joining,
    leaves_right_ways,
    next_of_a_kind,
    note_closed,
    note_task,
    open_operator,
    operators_left,
)
from dlbp.models.dp.sets import copy_set, find_set, has, include
from dlbp.product.operators import MOST_OPERATORS
from dlbp.results.objectives import PROFIT, SMOOTHNESS
from dlbp.search.arrays import Ints


@kernel
def advance(search: Search, pruning: Pruning, work: int) -> bool:
    """Go on for about `work` steps, or until lines are finished. True when the pass is over."""
    states = search.states
    progress = states.progress
    until = progress.work + work
    while progress.parents and progress.layer < len(search.product.tasks):
        if progress.work >= until or search.finished.state.count:
            return False
        if progress.cursor < progress.parent_sets:
            _extend_set(search, pruning, progress.cursor)
            progress.cursor += 1
        else:
            progress.layer += 1
            truncate(states.pool, progress)
            _close_stations(search, pruning)
            promote(states)
    return True


@inlined
def _is_back(search: Search, bits: Ints, index: int, task: int) -> bool:
    back = search.general_guide.shape.back
    return back > 0 and has(bits, index, back + task)


@helper
def _extend_set(search: Search, pruning: Pruning, parent: int) -> None:
    product, extras, states = search.product, search.extras, search.states
    bits, position, shape = states.parents.bits, states.position, search.general_guide.shape
    if states.parents.first_label[parent] < 0:
        return
    for number in range(len(product.tasks)):
        at_front = has(bits, parent, number) and not _is_back(search, bits, parent, number)
        position[number] = -1 if at_front else 0
    states.progress.work += len(product.tasks) >> 2
    work, may_begin = search.work_guide, True
    if extras.constants.u_line and not bits[parent, shape.facts + BEGUN]:
        may_begin = leaves_right_ways(work, bits, parent)
    only = -1
    if work.constants.keeps_to_a_kind and shape.station > work.constants.marks:
        only = next_of_a_kind(work, product, extras, bits[parent], position)
    for number in range(len(product.tasks)):
        if has(bits, parent, number) or only not in (-1, number):
            continue
        last = extras.constants.u_line > 0
        for link in range(product.tasks[number].after, product.tasks[number].serves if last else 0):
            last = last and has(bits, parent, product.links[link])
        for side in range(3):
            if side == FRONT:
                able = not earliest(product, position, number)
            elif side == BACK:
                able = last and _has_alternatives(search, parent, number)
            else:
                begun = bits[parent, search.general_guide.shape.facts + BEGUN]
                able = last and not extras.tasks[number].needed and not begun
            if able and (side == LEAVE or (may_begin and _may_join(search, parent, number))):
                # A task whose station of today is still ahead can make the open one that station.
                ahead = extras.tasks[number].home >= bits[parent, shape.facts + PASSED]
                free = shape.counts_moves and not bits[parent, shape.facts + MATCHED]
                for matches in range(2 if ahead and free and side != LEAVE else 1):
                    _try_each_operator(search, pruning, parent, Step(number, side, matches, 0))


@inlined
def _try_each_operator(search: Search, pruning: Pruning, parent: int, step: Step) -> None:
    """The first task of a station chooses its operator."""
    extras, row = search.extras, search.states.parents.bits[parent]
    chosen = 0 if step.side == LEAVE else open_operator(search.work_guide, extras, row)
    for operator in range(max(0, chosen), chosen + 1 if chosen >= 0 else len(extras.operators)):
        if chosen >= 0 or operators_left(search.work_guide, extras, row, operator) > 0:
            _extend_labels(search, pruning, parent, Step(*step[:3], operator))


@inlined
def _has_alternatives(search: Search, parent: int, task: int) -> bool:
    """At the back, it needs a member of each either-or group that will come before it."""
    product, met = search.product, False
    for link in range(product.tasks[task].groups, product.tasks[task].end):
        other = product.links[link]
        if other < 0 and not met:
            return False
        behind = (
            other < 0
            or other == task
            or _is_back(search, search.states.parents.bits, parent, other)
        )
        met = other >= 0 and (met or not behind)
    return True


@inlined
def _may_join(search: Search, parent: int, task: int) -> bool:
    extras, shape, bits = search.extras, search.general_guide.shape, search.states.parents.bits
    station, own = bits[parent, shape.station :], extras.tasks[task]
    if not may_join(extras, station, task, bits[parent, shape.facts + CLOSED] + 1):
        return False
    # On a U-line a partner in no open station was left, since none closes without its partners.
    if extras.constants.u_line:
        return True
    subassembly = search.work_guide.tasks[task].subassembly
    if subassembly >= 0 and has_a_way(search.work_guide, bits, parent, subassembly):
        return False
    for link in range(own.together, own.apart):
        partner = extras.links[link]
        if has(bits, parent, partner) and not holds(extras, station, partner):
            return False
    return True


@inlined
def _comes_later(search: Search, parent: int, other: int, side: int) -> bool:
    if side == FRONT:
        return search.states.position[other] == 0
    return _is_back(search, search.states.parents.bits, parent, other)


@helper
def _is_in_the_way(search: Search, parent: int, other: int, step: Step) -> bool:
    """A way stands for whichever of its subassembly is done."""
    work = search.work_guide
    if work.tasks[other].subassembly < 0:
        return _comes_later(search, parent, other, step.side)
    own = work.subassemblies[work.tasks[other].subassembly]
    for link in range(own.ways, own.end):
        way = work.links[link]
        if way == step.task or not _comes_later(search, parent, way, step.side):
            return False
    return True


@inlined
def _write_child(search: Search, parent: int, step: Step) -> bool:
    """Write its row just past the pool's sets. False if the load in that does not fit."""
    task, side, matches, operator = step
    extras, shape, states = search.extras, search.general_guide.shape, search.states
    bits, child, own = states.pool.bits, states.progress.sets, extras.tasks[task]
    copy_set(states.parents.bits, parent, bits, child)
    include(bits, child, task)
    if side != FRONT and shape.back:
        include(bits, child, shape.back + task)
    if side == LEAVE:
        return True
    bits[child, shape.facts + BEGUN] = 1
    bits[child, shape.facts + FRONT_COUNT] += side == FRONT and shape.counts_front
    bits[child, shape.facts + GAIN] += own.gain
    if matches:
        bits[child, shape.facts + PASSED], bits[child, shape.facts + MATCHED] = own.home + 1, 1
    station = bits[child, shape.station :]
    if shape.station > search.work_guide.constants.marks:
        work, at_front = search.work_guide, side == FRONT
        between = joining(work, extras.changeovers, bits[child], own.changeover, at_front)
        add_changeover(extras, station, between)
        note_task(work, extras, bits[child], task, at_front, operator)
        station[extras.constants.operator] = operator * len(extras.tasks)
    push(extras, station, task, 1)
    for link in range(own.pays, own.causes):
        if _is_in_the_way(search, parent, extras.increments[extras.links[link], OBSTACLE], step):
            add_increment(extras, station, extras.links[link], 1)
    if not shape.has_first_size:
        station[0] = 0
    return not overrun(search.product, extras, station, extras.constants.parallel)


@inlined
def _extend_labels(search: Search, pruning: Pruning, parent: int, step: Step) -> None:
    number, side, matches, operator = step
    product, extras, states = search.product, search.extras, search.states
    parents = states.parents
    pool = states.pool
    progress = states.progress
    allowed = search.guide.cuts.allowed
    task, is_done = product.tasks[number], side != LEAVE
    guide, own_row, row = (
        search.work_guide,
        operator * len(product.tasks) + number,
        parents.bits[parent],
    )
    kind, at_front = extras.tasks[number].changeover, side == FRONT
    between = joining(guide, guide.changeover_times, row, kind, at_front)
    low, mode = between + guide.times[own_row, 0], between + guide.times[own_row, 1]
    high = between + guide.times[own_row, 2]
    size = extras.amounts[own_row, 0] + joining(guide, extras.changeovers, row, kind, at_front)
    for link in range(extras.tasks[number].pays, extras.tasks[number].causes):
        increment = extras.increments[extras.links[link]]
        if _is_in_the_way(search, parent, increment[OBSTACLE], step):
            low, mode, high = low + increment[LOW], mode + increment[MODE], high + increment[HIGH]
            size += increment[AMOUNTS]
    shape, home = search.general_guide.shape, extras.tasks[number].home
    facts = parents.bits[parent, shape.facts :]
    front, stays = facts[FRONT_COUNT], matches or (facts[MATCHED] and facts[PASSED] == home + 1)
    moves = 1 if shape.counts_moves and is_done and home >= 0 and not stays else 0
    if moves and extras.tasks[number].stays:
        return
    position = front + 1 if side == FRONT else len(product.tasks) - progress.layer + front
    work, changes = low + 2 * mode + high, changes_by(guide, row, number, at_front)
    if not is_done:
        position = size = work = changes = 0
    if not is_done or not pruning.aim.weights[SMOOTHNESS]:
        low = mode = high = 0
    index, child = parents.first_label[parent], -1
    while index >= 0:
        source = parents.labels[index]
        index = source.next
        if source.size + size > extras.constants.parallel * product.constants.capacity:
            continue
        if len(allowed) and (
            source.stations >= len(allowed) or not allowed[source.stations, number]
        ):
            continue
        if max(progress.labels, progress.sets) >= len(pool.labels) - 1:
            truncate(pool, progress)
            child = -1
        if child < 0:
            if not _write_child(search, parent, step):
                return
            child = _enter_set(search, progress.layer + 1)
        pool.labels[progress.labels] = source
        label = pool.labels[progress.labels]
        label.low += low
        label.mode += mode
        label.high += high
        label.size += size
        label.hazard += position * task.hazard
        label.demand += position * task.demand
        label.moves += moves
        label.work += work
        label.changes += changes
        label.set, label.is_open = child, is_done
        label.step = (4 * (2 * number + source.is_open) + side) * MOST_OPERATORS + operator
        _consider(search, pruning)


@helper
def _enter_set(search: Search, placed: int) -> int:
    """The number of the row just past the pool's sets, which is entered if it is new."""
    pool, progress = search.states.pool, search.states.progress
    index = progress.sets
    slot = find_set(pool.set_slots, pool.bits, index)
    if not pool.set_slots[slot]:
        describe_rest(
            search.general_guide.optimistic, search.guide, pool.bits, index, pool.rests[index]
        )
        describe_extras(search, index, placed)
        pool.rests[index].slot = slot
        progress.sets += 1
        progress.work += len(search.product.tasks) >> 2
        pool.set_slots[slot] = index + 1
    return pool.set_slots[slot] - 1


@helper
def _consider(search: Search, pruning: Pruning) -> None:
    states, constants, extras = search.states, search.product.constants, search.extras
    pool, progress = states.pool, states.progress
    label = pool.labels[progress.labels]
    rest = pool.rests[label.set]
    progress.work += 1
    if label.size > rest.room or is_dominated(pool, progress, pruning.aim, constants, label):
        return
    least = least_score(
        search.product, search.guide, pruning.aim, pool.bits, rest, label, progress.least_stations
    )
    loss, cost = 0.0, extras.constants.station_cost
    wages = label.wages + search.work_guide.constants.least_wage * (least[0] - label.stations)
    if extras.constants.earns:
        loss = cost * least[0] - rest.gain
        if not extras.constants.u_line:
            # A station costs at least the share of it that is filled. Profits are whole steps.
            shared = cost * (label.stations + label.size / constants.capacity) - rest.promise
            loss = max(
                loss, -(-(shared - 1e-9 * (abs(rest.promise) + cost * least[0]) - 1e-6) // 1)
            )
    further = (
        (loss + wages) / extras.constants.profit_scale,
        float(label.copies),
        float(label.moves + rest.moves),
        wages / extras.constants.profit_scale,
        (label.work + rest.work) / (4 * constants.time_scale),
        float(label.changes + rest.changes),
    )
    keep_if_promising(states, pruning, constants, least[:PROFIT] + further)


@inlined
def _lacks_a_partner(search: Search, index: int) -> bool:
    """A partner that need not be done may still be left."""
    extras, bits = search.extras, search.states.pool.bits
    station = bits[index, search.general_guide.shape.station :]
    if may_close(extras, station):
        return False
    for task in range(len(extras.tasks)):
        own = extras.tasks[task]
        for link in range(own.together, own.apart):
            partner = extras.links[link]
            is_due = extras.tasks[partner].needed or extras.constants.u_line
            if is_due and holds(extras, station, task) and not has(bits, index, partner):
                return True
    return False


@helper
def _close_stations(search: Search, pruning: Pruning) -> None:
    states, shape = search.states, search.general_guide.shape
    pool, progress = states.pool, states.progress
    progress.has_cutoff = 0
    for index in range(progress.labels):
        source = pool.labels[index]
        note_step(states, source)
        if not source.is_open or not is_at_a_cut(search.guide, pool.bits, source.set):
            continue
        if _lacks_a_partner(search, source.set):
            continue
        bits, child = pool.bits, progress.sets
        copy_set(bits, source.set, bits, child)
        extras, guide, station = search.extras, search.work_guide, bits[child, shape.station :]
        size = closing(guide, extras.changeovers, bits[child])
        time = closing(guide, guide.changeover_times, bits[child])
        add_changeover(extras, station, size)
        room = extras.constants.parallel * search.product.constants.capacity
        if size and max(source.size + size, needed_room(extras, station)) > room:
            continue
        stations = stations_for(search.product, extras, station)
        wages = note_closed(guide, extras, bits[child], stations)
        if wages < 0:
            continue
        for word in range(shape.station, shape.words):
            bits[child, word] = 0
        bits[child, shape.facts + MATCHED] = 0
        closed = bits[child, shape.facts + CLOSED] + 1
        bits[child, shape.facts + CLOSED] = min(closed, search.extras.constants.numbered)
        child = _enter_set(search, progress.layer)
        idle_less = time if pruning.aim.weights[SMOOTHNESS] else 0
        _lengthen(source, idle_less)
        label = close(search.product.constants, pruning, states, source, stations)
        _lengthen(source, -idle_less)
        label.work += 4 * time
        label.wages += wages
        label.set = child
        if not pool.rests[child].needed:
            _finish(search, pruning, label)
        if progress.layer < len(search.product.tasks):
            _consider(search, pruning)


@inlined
def _lengthen(label: Record, time: int) -> None:
    label.low += time
    label.mode += time
    label.high += time


@inlined
def _finish(search: Search, pruning: Pruning, label: Record) -> None:
    constants, finished, extras = search.product.constants, search.finished, search.extras
    gain = search.states.pool.bits[label.set, search.general_guide.shape.facts + GAIN]
    score: Score = (
        float(label.stations),
        smoothness(constants, label.squared_low, label.squared_mode, label.squared_high),
        float(label.hazard),
        label.demand / constants.demand_scale,
        (extras.constants.station_cost * label.stations + label.wages - gain)
        / extras.constants.profit_scale,
        float(label.copies),
        float(label.moves),
        label.wages / extras.constants.profit_scale,
        label.work / (4 * constants.time_scale),
        float(label.changes + search.states.pool.rests[label.set].changes),
    )
    if is_beaten(pruning, search.states, score):
        return
    index = 0
    while index < finished.state.count:
        other = row(finished.scores, index)
        if (
            covers(pruning.aim, other, score)
            if pruning.aim.pareto
            else not better(pruning.aim, score, other)
        ):
            return
        if not pruning.aim.pareto or covers(pruning.aim, score, other):
            finished.state.count -= 1
            set_row(finished.scores, index, row(finished.scores, finished.state.count))
            finished.trails[index] = finished.trails[finished.state.count]
        else:
            index += 1
    # There is room for every label of a layer.
    set_row(finished.scores, index, score)
    finished.trails[index] = label.trail
    finished.state.count += 1
