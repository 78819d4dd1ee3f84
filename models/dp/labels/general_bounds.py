"""What the tasks outside a set will cost at least, on a problem with extras."""

from dlbp.kernels.jit import inlined
from dlbp.models.dp.labels.general_states import (
    BEGUN,
    CLOSED,
    FRONT_COUNT,
    GAIN,
    MATCHED,
    PASSED,
    Search,
)
from dlbp.models.dp.labels.work import (
    add_whole_subassemblies,
    least_changeovers,
    least_changes,
)
from dlbp.models.dp.sets import has
from dlbp.search.arrays import Ints


@inlined
def _least_index(search: Search, index: int, heaviest_first: Ints, start: int) -> int:
    """Of the needed tasks that remain, whatever their precedence."""
    total = 0
    for entry in range(len(heaviest_first)):
        if not has(search.states.pool.bits, index, heaviest_first[entry, 0]):
            start += 1
            total += start * heaviest_first[entry, 1]
    return total


@inlined
def _moves_to_come(search: Search, index: int) -> int:
    """Needed tasks whose station is passed, and the fewest that must leave each of the others."""
    extras, general_guide, bits = search.extras, search.general_guide, search.states.pool.bits
    facts, loads, moves = bits[index, general_guide.shape.facts :], general_guide.home_loads, 0
    for home in range(len(loads)):
        loads[home] = 0
    for task in general_guide.by_size:
        own = extras.tasks[task]
        if own.home >= 0 and own.needed and not has(bits, index, task):
            loads[own.home] += search.product.tasks[task].size
            full = loads[own.home] > extras.constants.parallel * search.product.constants.capacity
            moves += full or own.home < facts[PASSED] - facts[MATCHED]
    return moves


@inlined
def _has_passed_a_fixed_task(search: Search, index: int) -> bool:
    bits = search.states.pool.bits
    facts = bits[index, search.general_guide.shape.facts :]
    for task in range(len(search.extras.tasks)):
        own = search.extras.tasks[task]
        is_passed = own.home < facts[PASSED] - facts[MATCHED]
        if own.stays and own.needed and is_passed and not has(bits, index, task):
            return True
    return False


@inlined
def describe_extras(search: Search, index: int, placed: int) -> None:
    extras, general_guide, bits = search.extras, search.general_guide, search.states.pool.bits
    rest = search.states.pool.rests[index]
    shape = general_guide.shape
    capacity = search.product.constants.capacity
    if not len(search.guide.blocks):
        front = bits[index, shape.facts + FRONT_COUNT]
        rest.hazard = _least_index(search, index, general_guide.by_hazard, front)
        rest.demand = _least_index(search, index, general_guide.by_demand, front)
    if extras.constants.parallel > 1:
        # Two large tasks can share a place.
        rest.halves = rest.sixths = rest.big_tasks = 0
        rest.least_big = -(1 << 60)
    rest.moves = _moves_to_come(search, index) if shape.counts_moves else 0
    for product_type in range(1, extras.constants.types):
        load = bits[index, shape.station + product_type]
        for task in range(len(extras.tasks)):
            if extras.tasks[task].needed and not has(bits, index, task):
                load += extras.amounts[task, product_type]
        rest.tail = max(rest.tail, (load + capacity - 1) // capacity)
    rest.room, due = 1 << 62, 0
    for entry in range(len(general_guide.by_deadline)):
        task, station = general_guide.by_deadline[entry, 0], general_guide.by_deadline[entry, 1]
        if not has(bits, index, task):
            due += search.product.tasks[task].size
            closed = bits[index, shape.facts + CLOSED]
            rest.room = min(
                rest.room,
                (station - closed) * extras.constants.parallel * capacity - due
                if station > closed
                else -1,
            )
    if shape.counts_moves and _has_passed_a_fixed_task(search, index):
        rest.room = -1
    rest.gain = rest.promise = bits[index, shape.facts + GAIN]
    rest.needed = len(extras.tasks) - placed
    if extras.constants.partial:
        # Once a U-line has begun, all that it has not left must be done.
        bound = extras.constants.u_line and bits[index, shape.facts + BEGUN]
        for task in range(len(extras.tasks)):
            if not has(bits, index, task):
                own = extras.tasks[task]
                rest.gain += own.gain if bound or own.needed else max(0, own.gain)
                rest.promise += general_guide.promises[task]
                rest.needed -= not (extras.constants.u_line or own.needed)
    _describe_work(search, index)


@inlined
def _describe_work(search: Search, index: int) -> None:
    extras, guide, bits = search.extras, search.work_guide, search.states.pool.bits
    rest, shape = search.states.pool.rests[index], search.general_guide.shape
    rest.work = 0
    for task in range(len(extras.tasks) if shape.counts_work else 0):
        if extras.tasks[task].needed and not has(bits, index, task):
            rest.work += guide.tasks[task].work
    if guide.constants.is_one_bench and extras.changeovers.shape[1]:
        rest.work += 4 * least_changeovers(guide, extras, bits, index)
    rest.changes = least_changes(guide, extras, bits, index) if guide.counted.shape[1] else 0
    if len(guide.subassemblies) and not extras.constants.u_line:
        add_whole_subassemblies(guide, bits, index, rest)
    # Closing the open station may take two more changeovers.
    rest.low += 2 * guide.constants.longest_changeover
    rest.mode += 2 * guide.constants.longest_changeover
    rest.high += 2 * guide.constants.longest_changeover
