"""One pass of the label search, a beam search that serves every goal.

The state is the set of tasks that are done; a layer holds the sets of so many tasks. A *label* is
one way to reach a set, with the time of its open station and its costs so far. A step adds a ready
task, or closes the station. A label is dropped if another of its set dominates it (see `pool`), or
if its lower bounds cannot beat the best lines known, the *incumbents*. A full layer keeps the
labels of least bound, so the least bound that was dropped is a lower bound on the optimum.

The recursion over sets is that of Held, Karp and Shareshian (1963).
"""

import math
from typing import NamedTuple

from dlbp.kernels.jit import Floats, Record, helper, inlined, kernel
from dlbp.kernels.product import Product, earliest
from dlbp.kernels.scoring import (
    NO_FURTHER,
    PackedGoal,
    Score,
    better,
    covers,
    each_cost,
    exceeds,
    row,
    squared_idle,
    weigh,
)
from dlbp.models.dp.labels.bounds import describe_rest, least_score
from dlbp.models.dp.labels.pool import admit, clear_slots, is_dominated, truncate
from dlbp.models.dp.labels.states import Cuts, LabelGuide, LabelStates
from dlbp.models.dp.sets import copy_set, find_set, has, include
from dlbp.results.objectives import PROFIT, SMOOTHNESS, STATIONS
from dlbp.search.arrays import Ints

_MOST_ENDS = 4000


class Pruning(NamedTuple):
    """A label must be able to beat the `incumbents`; a full layer keeps the best by `ranking`."""

    aim: PackedGoal
    ranking: PackedGoal
    incumbents: Floats


@kernel
def advance(
    product: Product, guide: LabelGuide, pruning: Pruning, states: LabelStates, work: int
) -> bool:
    """Go on for about `work` steps. True when the pass is over; its lines are then `parents`."""
    progress = states.progress
    until = progress.work + work
    while progress.parents and progress.layer < len(product.tasks):
        if progress.work >= until:
            return False
        if progress.cursor < progress.parent_sets:
            _extend_set(product, guide, pruning, states, progress.cursor)
            progress.cursor += 1
        else:
            progress.layer += 1
            truncate(states.pool, progress)
            _close_stations(product, guide, pruning, states)
            promote(states)
    return True


@inlined
def is_beaten(pruning: Pruning, states: LabelStates, score: Score) -> bool:
    if pruning.aim.capped and exceeds(pruning.aim.caps, score):
        return True
    if not pruning.aim.pareto:
        return not better(pruning.aim, score, row(pruning.incumbents, 0))
    index = states.progress.last_incumbent
    for tried in range(len(pruning.incumbents)):
        index = index if index < len(pruning.incumbents) else 0
        if covers(pruning.aim, row(pruning.incumbents, index), score):
            states.progress.last_incumbent = index
            states.progress.work += tried >> 3
            return True
        index += 1
    states.progress.work += len(pruning.incumbents) >> 3
    return False


@each_cost
def _reordered(score: Score, goal: PackedGoal, rank: int) -> float:
    """Beyond the paper's four, objectives that are not used need not even break ties."""
    return score[goal.order[rank]] if rank < PROFIT or rank < goal.used else 0.0


@inlined
def keep_if_promising(
    states: LabelStates, pruning: Pruning, constants: Record, score: Score
) -> None:
    """Keep the label just past the pool's end, if no completion is known to be in vain."""
    if not is_beaten(pruning, states, score):
        ranking = pruning.ranking
        key = _reordered(score, ranking)
        if ranking.weighted:
            key = (weigh(ranking.weights, score), score[1], 0.0, 0.0) + NO_FURTHER
        admit(states.pool, states.progress, pruning.aim, constants, key)


@inlined
def _consider(product: Product, guide: LabelGuide, pruning: Pruning, states: LabelStates) -> None:
    pool, progress = states.pool, states.progress
    label = pool.labels[progress.labels]
    progress.work += 1
    if not is_dominated(pool, progress, pruning.aim, product.constants, label):
        rest, floor = pool.rests[label.set], progress.least_stations
        score = least_score(product, guide, pruning.aim, pool.bits, rest, label, floor)
        keep_if_promising(states, pruning, product.constants, score)


@inlined
def _extend_set(
    product: Product, guide: LabelGuide, pruning: Pruning, states: LabelStates, parent_set: int
) -> None:
    parents, pool, progress = states.parents, states.pool, states.progress
    allowed, gathered = guide.cuts.allowed, -1
    for number in range(len(product.tasks)):
        states.position[number] = -1 if has(parents.bits, parent_set, number) else 0
    progress.work += len(product.tasks) >> 3
    # Where only the count of stations matters, labels that differ in time need not be kept apart.
    time_counts = pruning.aim.weights[SMOOTHNESS] > 0
    stations_count = pruning.aim.weights[STATIONS] > 0 or pruning.aim.caps[STATIONS] < math.inf
    for number in range(len(product.tasks)):
        if states.position[number] or earliest(product, states.position, number):
            continue
        task = product.tasks[number]
        low, mode, high = (task.low, task.mode, task.high) if time_counts else (0, 0, 0)
        size, child_set = task.size if time_counts or stations_count else 0, -1
        index = parents.first_label[parent_set]
        while index >= 0:
            parent = parents.labels[index]
            index = parent.next
            if parent.size + size > product.constants.capacity:
                continue
            if len(allowed):
                if parent.stations >= len(allowed) or not allowed[parent.stations, number]:
                    continue
                if gathered != parent.stations:
                    gathered = parent.stations
                    progress.work += _gather_ends(guide.cuts, gathered, parents.bits, parent_set)
                if not has(guide.cuts.ends, -1, number):
                    continue
            if max(progress.labels, progress.sets) >= len(pool.labels) - 1:
                truncate(pool, progress)
                child_set = -1
            if child_set < 0:
                child_set = _set_with(product, guide, states, parent_set, number)
            pool.labels[progress.labels] = parent
            label = pool.labels[progress.labels]
            label.low += low
            label.mode += mode
            label.high += high
            label.size += size
            label.hazard += (progress.layer + 1) * task.hazard
            label.demand += (progress.layer + 1) * task.demand
            label.set, label.is_open, label.step = child_set, 1, 2 * number + parent.is_open
            _consider(product, guide, pruning, states)


@inlined
def _set_with(
    product: Product, guide: LabelGuide, states: LabelStates, parent_set: int, task: int
) -> int:
    pool, progress = states.pool, states.progress
    index = progress.sets
    copy_set(states.parents.bits, parent_set, pool.bits, index)
    include(pool.bits, index, task)
    slot = find_set(pool.set_slots, pool.bits, index)
    if not pool.set_slots[slot]:
        describe_rest(product, guide, pool.bits, index, pool.rests[index])
        pool.rests[index].slot = slot
        progress.sets += 1
        progress.work += len(product.tasks) >> 3
        pool.set_slots[slot] = index + 1
    return pool.set_slots[slot] - 1


@inlined
def _close_stations(
    product: Product, guide: LabelGuide, pruning: Pruning, states: LabelStates
) -> None:
    """Closed labels do not count against the width, so that every kept label can go on."""
    pool, progress = states.pool, states.progress
    progress.has_cutoff = 0
    for index in range(progress.labels):
        source = pool.labels[index]
        note_step(states, source)
        if is_at_a_cut(guide, pool.bits, source.set):
            close(product.constants, pruning, states, source, 1)
            _consider(product, guide, pruning, states)


@inlined
def note_step(states: LabelStates, label: Record) -> None:
    progress = states.progress
    states.trail[progress.trail_length].before = label.trail
    states.trail[progress.trail_length].step = label.step
    label.trail = progress.trail_length
    progress.trail_length += 1


@inlined
def close(
    constants: Record, pruning: Pruning, states: LabelStates, source: Record, stations: int
) -> Record:
    """Its closed form, written just past the pool's end."""
    states.pool.labels[states.progress.labels] = source
    label = states.pool.labels[states.progress.labels]
    if pruning.aim.weights[SMOOTHNESS] > 0:
        low, mode, high = squared_idle(constants, label.low, label.mode, label.high, stations)
        label.squared_low += low
        label.squared_mode += mode
        label.squared_high += high
    label.stations += stations
    label.copies += stations - 1
    label.low = label.mode = label.high = label.size = label.is_open = 0
    return label


@inlined
def _gather_ends(cuts: Cuts, station: int, bits: Ints, index: int) -> int:
    """Unites in the scratch row the station's ends that hold this set. Returns the work."""
    first, last, ends = cuts.firsts[station], cuts.firsts[station + 1], cuts.ends
    too_many = last - first > _MOST_ENDS
    for word in range(ends.shape[1]):
        ends[-1, word] = -1 if too_many else 0
    for end in range(first, first if too_many else last):
        outside = 0
        for word in range(ends.shape[1]):
            outside |= bits[index, word] & ~ends[end, word]
        for word in range(0 if outside else ends.shape[1]):
            ends[-1, word] |= ends[end, word]
    return 0 if too_many else (last - first) >> 4


@inlined
def is_at_a_cut(guide: LabelGuide, bits: Ints, index: int) -> bool:
    cuts = guide.cuts
    if not len(cuts.allowed):
        return True
    for word in range(cuts.bits.shape[1]):
        cuts.bits[-1, word] = bits[index, word]
    return cuts.slots[find_set(cuts.slots, cuts.bits, len(cuts.bits) - 1)] > 0


@helper
def promote(states: LabelStates) -> None:
    """The finished pool becomes the parents, with the labels of each set side by side."""
    parents, pool, progress = states.parents, states.pool, states.progress
    clear_slots(pool, progress)
    for index in range(progress.sets):
        pool.order[index] = 0
    for index in range(progress.labels):
        pool.order[pool.labels[index].set] += pool.labels[index].alive
    progress.parents = 0
    for index in range(progress.sets):
        copy_set(pool.bits, index, parents.bits, index)
        parents.first_label[index] = -1
        progress.parents += pool.order[index]
        pool.order[index] = progress.parents
    for index in range(progress.labels):
        label = pool.labels[index]
        if label.alive:
            pool.order[label.set] -= 1
            label.next = parents.first_label[label.set]
            parents.first_label[label.set] = pool.order[label.set]
            parents.labels[pool.order[label.set]] = label
    progress.parent_sets = progress.sets
    progress.labels = progress.sets = progress.cursor = 0
