"""The layer being built: drops dominated labels, and keeps the `width` most promising."""

import math

from dlbp.kernels.jit import Record, helper, inlined
from dlbp.kernels.scoring import PackedGoal, Score, row, set_row
from dlbp.models.dp.labels.states import Pool
from dlbp.models.dp.sets import copy_set, find_set, first_slot, select_least
from dlbp.results.objectives import (
    CHANGES,
    COPIES,
    COSTS,
    DEMAND,
    HAZARD,
    MOVES,
    OPERATOR_COST,
    PROFIT,
    SMOOTHNESS,
    SMOOTHNESS_TOLERANCE,
    STATIONS,
    WORK_CONTENT,
)


@inlined
def _further_excess(objective: int, first: Record, second: Record, loss: int) -> int:
    if objective == PROFIT:
        return loss
    if objective == COPIES:
        return first.copies - second.copies
    if objective == MOVES:
        return first.moves - second.moves
    if objective == OPERATOR_COST:
        return first.wages - second.wages
    return first.work - second.work if objective == WORK_CONTENT else first.changes - second.changes


@inlined
def _dominates(
    aim: PackedGoal, constants: Record, decisive: int, first: Record, second: Record
) -> bool:
    """Whether whatever completes `second` does at least as well after `first`.

    Both have the same set, and where smoothness counts the same open station.
    """
    if first.size > second.size:
        return False
    low = first.squared_low - second.squared_low
    mode = first.squared_mode - second.squared_mode
    high = first.squared_high - second.squared_high
    wages = first.wages - second.wages
    # Labels of one set have gained the same.
    loss = constants.station_cost * (first.stations - second.stations) + wages
    if aim.capped and (
        (aim.caps[STATIONS] < math.inf and first.stations > second.stations)
        or (aim.caps[PROFIT] < math.inf and loss > 0)
        or (aim.caps[OPERATOR_COST] < math.inf and wages > 0)
        or (aim.caps[WORK_CONTENT] < math.inf and first.work > second.work)
        or (aim.caps[CHANGES] < math.inf and first.changes > second.changes)
        or (aim.caps[SMOOTHNESS] < math.inf and max(low, mode, high) > 0)
        or (aim.caps[HAZARD] < math.inf and first.hazard > second.hazard)
        or (aim.caps[DEMAND] < math.inf and first.demand > second.demand)
        or (aim.caps[COPIES] < math.inf and first.copies > second.copies)
        or (aim.caps[MOVES] < math.inf and first.moves > second.moves)
    ):
        return False
    if aim.weighted:
        # The root is concave: a lead in squares shrinks as more are added, and may vanish.
        roots = (
            max(0.0, math.sqrt(first.squared_low) - math.sqrt(second.squared_low))
            + 2 * max(0.0, math.sqrt(first.squared_mode) - math.sqrt(second.squared_mode))
            + max(0.0, math.sqrt(first.squared_high) - math.sqrt(second.squared_high))
        )
        return (
            aim.weights[STATIONS] * (first.stations - second.stations)
            + (aim.weights[PROFIT] * loss + aim.weights[OPERATOR_COST] * wages)
            / constants.profit_scale
            + aim.weights[WORK_CONTENT] * (first.work - second.work) / (4 * constants.time_scale)
            + aim.weights[CHANGES] * (first.changes - second.changes)
            + aim.weights[1] * roots / (4 * constants.time_scale)
            + aim.weights[2] * (first.hazard - second.hazard)
            + aim.weights[3] * (first.demand - second.demand) / constants.demand_scale
            + aim.weights[COPIES] * (first.copies - second.copies)
            + aim.weights[MOVES] * (first.moves - second.moves)
        ) <= 0
    for rank in range(aim.used):
        objective = aim.order[rank]
        if objective == STATIONS:
            excess = first.stations - second.stations
        elif objective == SMOOTHNESS and (low > 0 or mode > 0 or high > 0):
            excess = 1
        elif objective == SMOOTHNESS:
            # A small lead may end within the tolerance, and leave it to the next objective.
            excess = -1 if low + mode + high <= -decisive else 0
        elif objective == HAZARD:
            excess = first.hazard - second.hazard
        elif objective == DEMAND:
            excess = first.demand - second.demand
        else:
            excess = _further_excess(objective, first, second, loss)
        if excess > 0:
            return False
        if excess < 0 and not aim.pareto:
            return True
    return True


@inlined
def _find_bucket(pool: Pool, label: Record) -> int:
    key = ((label.set * 1000003 + label.low) * 999983 + label.mode) * 1000033 + label.high
    far = first_slot(pool.label_slots, key)
    # The labels of a set arrive together, so they first try a few slots on the same cache lines.
    slot, tried = 32 * label.set + (far & 63) & len(pool.label_slots) - 1, 0
    while pool.label_slots[slot]:
        other = pool.labels[pool.label_slots[slot] - 1]
        if (
            other.set == label.set
            and other.low == label.low
            and other.mode == label.mode
            and other.high == label.high
            and other.is_open == label.is_open
        ):
            break
        tried += 1
        slot = far if tried == 3 else slot + 1 & len(pool.label_slots) - 1
    return slot


@inlined
def _chain(pool: Pool, progress: Record, slot: int, index: int) -> None:
    pool.labels[index].next = pool.label_slots[slot] - 1
    if not pool.label_slots[slot]:
        pool.used_slots[progress.buckets] = slot
        progress.buckets += 1
    pool.label_slots[slot] = index + 1


@inlined
def is_dominated(
    pool: Pool, progress: Record, aim: PackedGoal, constants: Record, label: Record
) -> bool:
    other_index = pool.label_slots[_find_bucket(pool, label)] - 1
    while other_index >= 0:
        other = pool.labels[other_index]
        progress.work += 1
        if other.alive and _dominates(aim, constants, progress.decisive, other, label):
            return True
        other_index = other.next
    return False


@inlined
def _ranks_before(first: Score, second: Score) -> bool:
    for column in range(COSTS):
        if first[column] != second[column]:
            return first[column] < second[column]
    return False


@inlined
def _note_dropped(pool: Pool, progress: Record, key: Score) -> None:
    """No line that the search misses is better than the least bound that it dropped."""
    least = pool.keys[len(pool.keys) - 1]
    lower = not progress.dropped
    for column in range(COSTS):
        # Values within the tolerance may tie, and then the next column must bound both.
        slack = abs(least[column]) * SMOOTHNESS_TOLERANCE
        if key[column] > least[column] + slack and not lower:
            break
        lower = lower or key[column] < least[column] - slack
        least[column] = key[column] if lower else min(key[column], least[column])
    progress.dropped = 1


@inlined
def admit(pool: Pool, progress: Record, aim: PackedGoal, constants: Record, key: Score) -> None:
    """Keep the label written just past the pool's end, in rank of those it dominates."""
    index = progress.labels
    label = pool.labels[index]
    if progress.has_cutoff and not _ranks_before(key, row(pool.keys, len(pool.keys) - 2)):
        _note_dropped(pool, progress, key)
        return
    slot = _find_bucket(pool, label)
    other_index = pool.label_slots[slot] - 1
    previous, vacant = -1, -1
    while other_index >= 0:
        other = pool.labels[other_index]
        if other.alive and _dominates(aim, constants, progress.decisive, label, other):
            other.alive = 0
        if not other.alive and vacant < 0:
            vacant = other_index
        if not other.alive and vacant != other_index:
            pool.labels[previous].next = other.next
        else:
            previous = other_index
        other_index = other.next
    label.alive = 1
    if vacant >= 0:
        label.next = pool.labels[vacant].next
        pool.labels[vacant] = label
        set_row(pool.keys, vacant, key)
    else:
        _chain(pool, progress, slot, index)
        set_row(pool.keys, index, key)
        progress.labels += 1


@helper
def clear_slots(pool: Pool, progress: Record) -> None:
    for index in range(progress.buckets):
        pool.label_slots[pool.used_slots[index]] = 0
    progress.buckets = 0
    for index in range(progress.sets):
        pool.set_slots[pool.rests[index].slot] = 0


@helper
def truncate(pool: Pool, progress: Record) -> None:
    """Keep the best `width` labels and their sets; from now on admit none worse."""
    clear_slots(pool, progress)
    alive = 0
    for index in range(progress.labels):
        if pool.labels[index].alive:
            pool.order[alive] = index
            alive += 1
    if alive > progress.width:
        select_least(pool.order, alive, progress.width, pool.keys)
        cutoff = row(pool.keys, pool.order[progress.width])
        set_row(pool.keys, len(pool.keys) - 2, cutoff)
        progress.has_cutoff = 1
        for rank in range(progress.width, alive):
            pool.labels[pool.order[rank]].alive = 0
            _note_dropped(pool, progress, row(pool.keys, pool.order[rank]))
    _compact_sets(pool, progress)
    kept = 0
    for index in range(progress.labels):
        if pool.labels[index].alive:
            pool.labels[kept] = pool.labels[index]
            set_row(pool.keys, kept, row(pool.keys, index))
            label = pool.labels[kept]
            label.set = pool.order[label.set]
            _chain(pool, progress, _find_bucket(pool, label), kept)
            kept += 1
    progress.work += progress.labels
    progress.labels = kept


@helper
def _compact_sets(pool: Pool, progress: Record) -> None:
    """Drop the sets without a label, and leave the others' new numbers in `order`."""
    for index in range(progress.sets):
        pool.order[index] = 0
    for index in range(progress.labels):
        pool.order[pool.labels[index].set] |= pool.labels[index].alive
    kept = 0
    for index in range(progress.sets):
        if pool.order[index]:
            pool.order[index] = kept
            copy_set(pool.bits, index, pool.bits, kept)
            pool.rests[kept] = pool.rests[index]
            pool.rests[kept].slot = find_set(pool.set_slots, pool.bits, kept)
            pool.set_slots[pool.rests[kept].slot] = kept + 1
            kept += 1
    progress.sets = kept
