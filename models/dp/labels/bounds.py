"""What any completion of a label costs at least: `models.bounds`, for a line half built."""

from typing import Any

import numpy as np

from dlbp.kernels.jit import Record, helper, inlined
from dlbp.kernels.product import Product
from dlbp.kernels.scoring import NO_FURTHER, PackedGoal, Score, smoothness
from dlbp.models.bounds.positions.forest import DEMAND_ONLY, HAZARD_ONLY, blend_for, blocks
from dlbp.models.bounds.stations.windows import stations_from
from dlbp.models.dp.labels.states import LabelGuide
from dlbp.models.dp.sets import has
from dlbp.results.goal import Goal
from dlbp.results.objectives import DEMAND, HAZARD, SMOOTHNESS
from dlbp.search.arrays import Ints
from dlbp.search.problem import Problem


def guide_for(problem: Problem, goal: Goal) -> LabelGuide:
    """For a front or a limit, hazard and demand are bounded apart. Else one order serves both."""
    tasks = np.flatnonzero(2 * problem.sizes > problem.capacity)
    big = np.empty((3, len(tasks), 2), np.int64)
    for part in range(3):
        caps = np.maximum(0, problem.cycle[part] - problem.times[tasks, 2 - part])
        big[part] = np.column_stack((tasks, caps))[np.argsort(caps)]
    blends = (
        [HAZARD_ONLY, DEMAND_ONLY]
        if goal.kind == "pareto" or goal.limits
        else [blend_for(problem, goal)]
    )
    if goal.counted.isdisjoint((HAZARD, DEMAND)):
        blends = []
    tables = np.array([blocks(problem, blend) for blend in blends], np.int64)
    tails = stations_from(problem, problem.sizes)
    return LabelGuide(big, tables.reshape(-1, len(problem), 7), tails)


@inlined
def _halves(size: int, capacity: int) -> int:
    """No station holds more than two of these."""
    return int(2 * size > capacity) + int(2 * size >= capacity)


@inlined
def _sixths(size: int, capacity: int) -> int:
    """No station holds more than six of these."""
    thirds = 3 * size
    if thirds >= 2 * capacity:
        return 6 if thirds > 2 * capacity else 4
    return 3 if thirds > capacity else 2 * int(thirds == capacity)


@helper
def describe_rest(
    product: Product, guide: LabelGuide, bits: Ints, index: int, rest: Record
) -> None:
    """Sum up the tasks that are not in the set `index`."""
    capacity = product.constants.capacity
    low = mode = high = size = halves = sixths = big_tasks = tail = 0
    least_big, removed = capacity + 1, len(product.tasks)
    for number in range(len(product.tasks)):
        if not has(bits, index, number):
            task = product.tasks[number]
            removed -= 1
            low += task.low
            mode += task.mode
            high += task.high
            size += task.size
            tail = max(tail, guide.tails[number])
            if 3 * task.size >= capacity:
                halves += _halves(task.size, capacity)
                sixths += _sixths(task.size, capacity)
                if 2 * task.size > capacity:
                    big_tasks += 1
                    least_big = min(least_big, task.size)
    rest.low, rest.mode, rest.high, rest.size = low, mode, high, size
    rest.halves, rest.sixths, rest.tail = halves, sixths, tail
    rest.big_tasks, rest.least_big = big_tasks, least_big
    rest.hazard = rest.demand = 0
    for table in range(len(guide.blocks)):
        position, hazard, demand = removed, 0, 0
        for number in range(len(product.tasks)):
            block = guide.blocks[table, number]
            if not has(bits, index, block[0]) and (block[1] < 0 or has(bits, index, block[1])):
                hazard += block[5] + position * block[3]
                demand += block[6] + position * block[4]
                position += block[2]
        if table == 0:
            rest.hazard = hazard
        rest.demand = demand


@inlined
def least_squares(
    big: Ints, bits: Ints, index: int, stations: int, idle: int, open_cap: int
) -> int:
    """Spread `idle` evenly, except over stations whose big task or open load caps their share."""
    squares = 0
    for number in range(len(big)):
        cap = big[number, 1]
        if cap * stations >= idle:
            break
        if not has(bits, index, big[number, 0]):
            squares += cap * cap
            idle -= cap
            stations -= 1
    if open_cap >= 0 and open_cap * stations < idle:
        squares += open_cap * open_cap
        idle -= open_cap
        stations -= 1
    if idle <= 0 or stations <= 0:
        return squares
    level = np.int64(np.uint64(idle) // np.uint64(stations))
    return squares + stations * level * level + (idle - stations * level) * (2 * level + 1)  # type: ignore[return-value]


@inlined
def least_score(
    product: Product,
    guide: LabelGuide,
    aim: PackedGoal,
    bits: Ints,
    rest: Record,
    label: Record,
    floor: int,
) -> Score:
    """`floor` is a bound on the stations of any whole line. Exact for a finished line."""
    constants, capacity = product.constants, product.constants.capacity
    # The open station counts as one more task; where no big task fits beside it, as a big one.
    apart = label.is_open and label.size + rest.least_big > capacity
    more: Any = max(
        np.int64(np.uint64(rest.size + label.size + capacity - 1) // np.uint64(capacity)),
        rest.halves + _halves(label.size, capacity) + 1 >> 1,
        (rest.sixths + _sixths(label.size, capacity) + 5) // 6,
        rest.big_tasks + int(apart),
        rest.tail,
        floor - label.stations,
    )
    spread = 0.0
    if aim.weights[SMOOTHNESS]:
        idle, cap = (
            more * constants.low - rest.high - label.high,
            max(0, constants.low - label.high),
        )
        low = least_squares(guide.big[0], bits, label.set, more, idle, cap if apart else -1)
        idle, cap = (
            more * constants.mode - rest.mode - label.mode,
            max(0, constants.mode - label.mode),
        )
        mode = least_squares(guide.big[1], bits, label.set, more, idle, cap if apart else -1)
        idle, cap = more * constants.high - rest.low - label.low, max(0, constants.high - label.low)
        high = least_squares(guide.big[2], bits, label.set, more, idle, cap if apart else -1)
        spread = smoothness(
            constants, label.squared_low + low, label.squared_mode + mode, label.squared_high + high
        )
    demand = (label.demand + rest.demand) / constants.demand_scale
    return (
        float(label.stations + more),
        spread,
        float(label.hazard + rest.hazard),
        demand,
    ) + NO_FURTHER
