"""Prices that bound the squares of the most likely and of the highest idle times together.

A load that is even in one of the two is seldom so in the other, so a weighted sum of both is
bounded more closely than each. The line's first and last station can hold only what precedence
leaves them, which may cost a surcharge.
"""

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from dlbp.kernels.jit import Flags, Floats, kernel
from dlbp.models.bounds.smoothness.covering import Covering, Loads
from dlbp.models.bounds.smoothness.prices import Prices
from dlbp.product.precedence import Precedence
from dlbp.search.arrays import Ints
from dlbp.search.line import Line
from dlbp.search.problem import Problem

_MOST_STEPS_A_ROUND, _MOST_END_LOADS, _LOADS_A_ROUND = 40_000_000, 2000, 50
_NEVER = -1e30


class JointPrices(NamedTuple):
    """A load costs its squared most likely idle time, and `weight` times its squared highest."""

    prices: Prices
    weight: float
    first_surcharge: float = 0.0
    last_surcharge: float = 0.0


@kernel
def dearest_loads(offsets: Ints, prices: Floats, dearest: Floats, took: Flags) -> None:
    """The highest price of any tasks whose `offsets` add up to each state.

    `took[task, state]` says that the task is in the dearest load of those up to it.
    """
    for state in range(len(dearest)):
        dearest[state] = _NEVER if state else 0.0
    for task in range(len(offsets)):
        offset, price = offsets[task], prices[task]
        # From the top, so that no load takes a task twice. Within a block, nothing overlaps.
        for end in range(len(dearest), offset, -offset):
            start = max(offset, end - offset)
            into, source = dearest[start:end], dearest[start - offset : end - offset]
            taken = took[task, start:end]
            for state in range(end - start):
                taken[state] = source[state] + price > into[state]
                into[state] = max(into[state], source[state] + price)


def _states_of(problem: Problem) -> tuple[int, tuple[Ints, ...], list[int]]:
    """The sizes that make one step of time; each task's three parts of a state; their ranges."""
    sizes, (low, mode, _) = problem.sizes, problem.times.T
    factor = int((sizes // np.maximum(1, mode)).min())
    parts = sizes, sizes - factor * mode, mode - low
    return factor, parts, [1 + _most_in_a_station(problem, part) for part in parts]


class _Knapsack:
    """A state is a load's size, its size beyond its most likely time, and that beyond its low."""

    def __init__(self, problem: Problem, weight: float) -> None:
        self._problem, self._weight = problem, weight
        self._factor, self._parts, self._shape = _states_of(problem)
        size, beyond_mode, beyond_low = np.indices(self._shape).reshape(3, -1)
        mode = (size - beyond_mode) // self._factor
        self._costs, self._dearest = self.cost(mode - beyond_low, mode), np.empty(len(size))
        self._offsets = np.ravel_multi_index(self._parts, self._shape).astype(np.int64)
        self._took = np.zeros((len(self._offsets), len(size)), bool)

    def cost(self, low: np.ndarray, mode: np.ndarray) -> Floats:
        _, cycle_mode, cycle_high = self._problem.cycle.tolist()
        idle_mode, idle_high = np.maximum(0, cycle_mode - mode), np.maximum(0, cycle_high - low)
        return idle_mode**2.0 + self._weight * idle_high**2.0

    def cheapest(self, prices: Floats) -> Loads:
        dearest_loads(self._offsets, prices, self._dearest, self._took)
        above = self._costs - self._dearest
        # No station is empty.
        above[0] = -_NEVER
        states = _least(above)
        left, loads = states.copy(), np.zeros((len(states), len(prices)), np.int64)
        for task in reversed(range(len(prices))):
            loads[:, task] = self._took[task, left]
            left -= loads[:, task] * self._offsets[task]
        return Loads(loads, self._costs[states], float(above.min()))


def _most_in_a_station(problem: Problem, amounts: Ints) -> int:
    most = np.zeros(problem.capacity + 1, np.int64)
    for amount, size in zip(amounts.tolist(), problem.sizes.tolist(), strict=True):
        most[size:] = np.maximum(most[size:], most[:-size] + amount)
    return int(most[-1])


def _least(values: Floats) -> Ints:
    chosen = np.argpartition(values, min(_LOADS_A_ROUND, len(values) - 1))[:_LOADS_A_ROUND]
    return chosen[values[chosen] < -_NEVER / 2]


def _first_loads(problem: Problem, precedence: Precedence) -> Ints | None:
    """All that the firm arcs allow the first station, unless they are many."""
    loads = np.zeros((1, len(problem)), np.int64)
    for task in precedence.natural_order:
        ready = loads[:, list(precedence.before[task])].all(axis=1)
        grown = loads[ready & (loads @ problem.sizes + problem.sizes[task] <= problem.capacity)]
        grown[:, task] = 1
        if len(loads := np.vstack((loads, grown))) > _MOST_END_LOADS:
            return None
    return loads[1:]


def find_joint_prices(problem: Problem, line: Line) -> Generator[int, None, JointPrices | None]:
    """For lines as long as this one. The weight is what the two are worth to its smoothness."""
    stations, (_, mode, high) = line.costs.stations, line.squared_idle
    is_coarse = len(problem) * problem.capacity <= _MOST_STEPS_A_ROUND // 100
    if problem.is_crisp or not (is_coarse and high and problem.sizes.all()) or stations < 3:
        return None
    weight = math.sqrt(max(1, mode) / high) / 2
    factor, _, shape = _states_of(problem)
    if not factor or (steps := len(problem) * math.prod(shape)) > _MOST_STEPS_A_ROUND:
        return None
    knapsack = _Knapsack(problem, weight)
    ends = [
        _first_loads(problem, one) for one in (problem.precedence, problem.precedence.reversed())
    ]
    listed = [(one, knapsack.cost(*(one @ problem.times).T[:2])) for one in ends if one is not None]

    def cheapest(prices: Floats) -> list[Loads]:
        found = [knapsack.cheapest(prices)]
        for loads, costs in listed:
            chosen = _least(above := costs - loads @ prices)
            found.append(Loads(loads[chosen], costs[chosen], float(above.min())))
        return found

    idle = np.maximum(0, problem.cycle[:0:-1] - problem.times[:, :2].sum(axis=0) / stations)
    guess = -2 * problem.times[:, :2] @ (idle * (weight, 1))
    kinds = [stations - len(listed), *(1 for _ in listed)]
    best = yield from Covering(np.ones(len(problem), np.int64), kinds, guess, problem.sizes).prices(
        cheapest, lambda bound, value: value < bound + weight, steps // 20 + 100_000
    )
    inner, *at_ends = best.stations.tolist()
    surcharges = [0.0 if one is None else at_ends.pop(0) - inner for one in ends]
    # The margin is for the rounding of floats.
    margin = 1e-10 * (int(problem.cycle[2]) ** 2 + abs(best.tasks).sum())
    return JointPrices(Prices(best.tasks, inner - margin), weight, *surcharges)
