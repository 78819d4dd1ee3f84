"""Prices of tasks that bound the squared idle times, from the station loads that can occur.

A linear program covers the tasks with a given number of loads that fit, without regard to
precedence, and minimises the sum of their squared most likely idle times. Its dual prices are such
that no load costs less than its tasks' prices plus the price of a station. That is checked by an
exact knapsack, so the bound is valid however inexact or unfinished the linear program is.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from dlbp.kernels.jit import Floats, Ints, kernel
from dlbp.search.problem import Problem

_MOST_STEPS_A_ROUND, _MOST_KINDS, _MOST_ROUNDS = 30_000_000, 700, 60
# Of the best prices so far in those that are tried next, which keeps them from swinging.
_DAMPING = 0.5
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
    prices = -2 * max(0.0, cycle - float(kinds[:, 1] @ counts) / stations) * kinds[:, 1]
    master, best, threshold = _Master(counts, stations, prices, kinds[:, 0]), None, np.inf
    for number in range(_MOST_ROUNDS):
        cheapest_loads(kinds, prices, cycle, dearest, loads, costs, 2 * number + 7)
        least = min(float(costs.min()), cycle**2 if not real.all() else np.inf)
        # The margin is for the rounding of floats.
        tried = Prices(prices, least - 1e-9 * (cycle**2 + abs(prices).max() * problem.capacity))
        if best is None or _value(tried, counts, stations) > _value(best, counts, stations):
            best = tried
        for load in loads[costs < threshold]:
            master.add(load, max(0, cycle - int(load @ kinds[:, 1])) ** 2)
        yield steps // 20 + 300 * len(kinds)
        solved, reached = master.solve(), _value(best, counts, stations)
        if solved is None or _value(solved, counts, stations) < 1.005 * reached + 0.5:
            break
        prices = _DAMPING * best.tasks + (1 - _DAMPING) * solved.tasks
        threshold = _DAMPING * best.station + (1 - _DAMPING) * solved.station - 1e-6
    by_kind = np.zeros(len(real))
    by_kind[real] = best.tasks if best else 0
    return Prices(by_kind[kind_of.ravel()], best.station) if best else None


def _value(prices: Prices, counts: Ints, stations: int) -> float:
    return float(prices.tasks @ counts) + stations * prices.station


class _Master:
    """Missing or surplus tasks can be bought, which keeps the first prices near those given."""

    def __init__(self, counts: Ints, stations: int, prices: Floats, sizes: Ints) -> None:
        from ortools.linear_solver import pywraplp

        self._solver = pywraplp.Solver.CreateSolver("GLOP")
        self._solver.SetSolverSpecificParametersAsString("use_preprocessing: false")
        self._rows = [self._solver.Constraint(n, n) for n in (*counts.tolist(), stations)]
        reach = (3.0 * sizes + 10).tolist()
        for row, price, width in zip(self._rows, [*prices.tolist(), 0], [*reach, 1e6], strict=True):
            for sign in (1, -1):
                row.SetCoefficient(self._column(sign * price + width), sign)

    def _column(self, cost: float) -> object:
        column = self._solver.NumVar(0, self._solver.infinity(), "")
        self._solver.Objective().SetCoefficient(column, cost)
        return column

    def add(self, load: Ints, cost: int) -> None:
        column = self._column(cost)
        self._rows[-1].SetCoefficient(column, 1)
        for kind in np.flatnonzero(load).tolist():
            self._rows[kind].SetCoefficient(column, int(load[kind]))

    def solve(self) -> Prices | None:
        if self._solver.Solve() != self._solver.OPTIMAL:
            return None
        *tasks, station = (row.dual_value() for row in self._rows)
        return Prices(np.array(tasks), station)
