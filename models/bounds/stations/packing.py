"""Bin packing bounds: ways to weigh tasks so that no station holds more than a known weight."""

from typing import NamedTuple

import numpy as np

from dlbp.models.bounds.linear_program import new_linear_solver
from dlbp.search.arrays import Ints
from dlbp.search.clock import Clock

_MOST_THRESHOLDS = 200
_LARGEST_KNAPSACK = 5_000_000
_DUAL_SCALE = 1_000_000


class Measure(NamedTuple):
    """Tasks that fit one station never weigh more than `limit` together."""

    weights: Ints
    limit: int

    @property
    def load(self) -> float:
        return int(self.weights.sum()) / self.limit

    @property
    def stations(self) -> int:
        return -(-int(self.weights.sum()) // self.limit)


def measures(sizes: Ints, capacity: int) -> list[Measure]:
    """Size itself, then dual feasible functions of it, the strongest first."""
    found = []
    for parts in range(2, 12):
        # Fekete and Schepers: count whole parts of capacity / parts. Unless all sizes are exact
        # multiples, rounding down loses a part, so at most parts - 1 remain in a station.
        whole, rest = np.divmod(sizes * parts, capacity)
        found.append(Measure(whole * np.where(rest, parts, parts - 1), parts * (parts - 1)))
    thresholds = np.unique(np.minimum(sizes, capacity + 1 - sizes))
    for least in thresholds[:: len(thresholds) // _MOST_THRESHOLDS + 1]:
        # Martello and Toth: tasks below `least` count nothing, so one that leaves room for
        # nothing else may count a whole station.
        if 0 < 2 * least <= capacity:
            weights = np.where(sizes > capacity - least, capacity, sizes * (sizes >= least))
            found.append(Measure(weights, capacity))
    return [Measure(sizes, capacity), *sorted(found, key=lambda measure: -measure.load)]


def linear_measure(sizes: Ints, capacity: int, clock: Clock, rounds: int) -> Measure | None:
    """Dual prices of Gilmore and Gomory's linear program, by column generation.

    The limit is the heaviest station under the rounded prices, found by an exact knapsack, so the
    measure is valid however inexact or unfinished the linear program is.
    """
    kinds, kind_of, counts = np.unique(sizes, return_inverse=True, return_counts=True)
    if len(kinds) * capacity > _LARGEST_KNAPSACK:
        return None

    solver = new_linear_solver("use_dual_simplex: true")
    prices = [solver.NumVar(0, 1 if size else 0, "") for size in kinds]
    for price, count in zip(prices, counts.tolist(), strict=True):
        solver.Objective().SetCoefficient(price, count)
    solver.Objective().SetMaximization()
    # Some optimal prices rise with size, and a pair is the commonest pattern: both save rounds.
    for kind in range(1, len(kinds)):
        solver.Add(prices[kind - 1] <= prices[kind])
    for kind, size in enumerate(kinds):
        partner = int(np.searchsorted(kinds, capacity - size, "right")) - 1
        if partner >= 0 and (partner != kind or counts[kind] > 1):
            solver.Add(prices[kind] + prices[partner] <= 1)
    best = None
    for _ in range(rounds):
        if clock.expired or solver.Solve() != solver.OPTIMAL:
            break
        values = np.array([max(0, price.solution_value()) for price in prices])
        weights = (values * _DUAL_SCALE).astype(np.int64)
        limit, pattern = _heaviest_station(kinds, counts, weights, capacity)
        measure = Measure(weights[kind_of], max(1, limit))
        if best is None or measure.load > best.load:
            best = measure
        if limit <= _DUAL_SCALE or best.stations >= solver.Objective().Value() - 1e-6:
            break
        solver.Add(sum(prices[kind] for kind in pattern) <= 1)
    return best


def _heaviest_station(
    kinds: Ints, counts: Ints, weights: Ints, capacity: int
) -> tuple[int, list[int]]:
    heaviest = np.zeros(capacity + 1, np.int64)
    steps = []
    for kind in np.flatnonzero(weights).tolist():
        left, copies = min(counts[kind], capacity // kinds[kind]), 1
        while left:
            # Bundles of 1, 2, 4, ... copies can make up every count.
            copies = min(copies, left)
            size = copies * kinds[kind]
            with_bundle = heaviest[: capacity + 1 - size] + copies * weights[kind]
            steps.append((kind, copies, size, with_bundle > heaviest[size:]))
            np.maximum(heaviest[size:], with_bundle, out=heaviest[size:])
            left, copies = left - copies, 2 * copies
    room, pattern = capacity, []
    for kind, copies, size, taken in reversed(steps):
        if room >= size and taken[room - size]:
            pattern += [kind] * copies
            room -= size
    return int(heaviest[-1]), pattern
