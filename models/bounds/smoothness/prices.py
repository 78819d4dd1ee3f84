"""Prices of tasks that bound the squared idle times, from the station loads that can occur.

The tasks are covered with a given number of loads that fit, without regard to precedence. A load
costs its squared most likely idle time, and an exact knapsack finds the cheapest.
"""

from collections.abc import Generator
from itertools import count
from typing import NamedTuple

import numpy as np

from dlbp.kernels.jit import Floats, kernel
from dlbp.models.bounds.smoothness.covering import Covering, Loads
from dlbp.search.arrays import Ints
from dlbp.search.problem import Problem

_MOST_STEPS_A_ROUND, _MOST_KINDS = 30_000_000, 700
_NEVER = -1e30


class Prices(NamedTuple):
    tasks: Floats
    station: float

    def of_line(self, stations: int) -> float:
        return float(self.tasks.sum()) + stations * self.station


@kernel
def cheapest_loads(
    kinds: Ints,
    prices: Floats,
    cycle: int,
    dearest: Floats,
    loads: Ints,
    costs: Floats,
    number: int,
) -> None:
    """For each kind (size, time), the load with it whose cost is least above its prices.

    `dearest[size, time]` becomes the highest price of any tasks with these sums; none has a time
    beyond its last column without being just as idle.
    """
    sizes, times = dearest.shape
    for size in range(sizes):
        into = dearest[size]
        for time in range(times):
            into[time] = 0.0 if size == time == 0 else _NEVER
        for kind in range(len(kinds)):
            if kinds[kind, 0] <= size:
                source, own = dearest[size - kinds[kind, 0]], kinds[kind, 1]
                for time in range(own, times):
                    into[time] = max(into[time], source[time - own] + prices[kind])
    for kind in range(len(kinds)):
        costs[kind], size_left, time_left = np.inf, 0, 0
        for size in range(sizes - kinds[kind, 0]):
            for time in range(times - kinds[kind, 1]):
                idle = max(0, cycle - time - kinds[kind, 1])
                cost = idle * idle - dearest[size, time] - prices[kind]
                if cost < costs[kind]:
                    costs[kind], size_left, time_left = cost, size, time
        for other in range(len(kinds)):
            loads[kind, other] = other == kind
        # Each kind starts its search elsewhere, so that equally cheap loads differ.
        other = kind * number % len(kinds)
        for _ in range(sizes * len(kinds)):
            size, time = size_left - kinds[other, 0], time_left - kinds[other, 1]
            price = dearest[size, time] + prices[other] if min(size, time) >= 0 else _NEVER
            if price >= dearest[size_left, time_left] - 1e-9:
                loads[kind, other] += 1
                size_left, time_left = size, time
            elif not size_left:
                break
            else:
                other = (other + 1) % len(kinds)


def find_prices(problem: Problem, stations: int) -> Generator[int, None, Prices | None]:
    """None where the times are too fine for the knapsack."""
    pairs = np.column_stack((problem.sizes, problem.times[:, 1]))
    kinds, kind_of, counts = np.unique(pairs, axis=0, return_inverse=True, return_counts=True)
    # A task of no size has no time either, and is worth nothing.
    real = kinds[:, 0] > 0
    kinds, counts, cycle = np.ascontiguousarray(kinds[real]), counts[real], int(problem.cycle[1])
    if not 0 < len(kinds) <= _MOST_KINDS or problem.times[problem.sizes == 0].any():
        return None
    longest = int(problem.capacity * (kinds[:, 1] / kinds[:, 0]).max()) + 1
    steps = len(kinds) * (problem.capacity + 1) * (longest + 1)
    if steps > _MOST_STEPS_A_ROUND:
        return None
    dearest, costs = np.empty((problem.capacity + 1, longest + 1)), np.empty(len(kinds))
    loads = np.empty((len(kinds), len(kinds)), np.int64)
    starts = count(7, 2)

    def cheapest(prices: Floats) -> list[Loads]:
        cheapest_loads(kinds, prices, cycle, dearest, loads, costs, next(starts))
        least = min(float(costs.min()), cycle**2 if not real.all() else np.inf)
        # The margin is for the rounding of floats.
        least -= 1e-9 * (cycle**2 + abs(prices).max() * problem.capacity)
        return [Loads(loads, np.maximum(0, cycle - loads @ kinds[:, 1]) ** 2, least)]

    guess = -2 * max(0.0, cycle - float(kinds[:, 1] @ counts) / stations) * kinds[:, 1]
    best = yield from Covering(counts, [stations], guess, kinds[:, 0]).prices(
        cheapest, lambda bound, value: value < 1.005 * bound + 0.5, steps // 20 + 300 * len(kinds)
    )
    by_kind = np.zeros(len(real))
    by_kind[real] = best.tasks
    return Prices(by_kind[kind_of.ravel()], float(best.stations[0]))
