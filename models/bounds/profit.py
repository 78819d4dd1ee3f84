"""Bounds on the profit of a partial disassembly, from maximum closures.

Charge each task a price for the room that it takes. A line of m stations holds at most m times the
capacity, so it gains no more than the heaviest closed set at that price, plus the price of all its
room. Only firm arcs count, and neither rules nor increments, so every line is among those sets.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from dlbp.models.bounds.closures import Closure, heaviest_closure
from dlbp.models.bounds.ways import selections_of_ways
from dlbp.search.arrays import Ints
from dlbp.search.problem import Problem
from dlbp.search.traits import SUMMED_CAPACITY, holds_for

# Prices of room, in station costs for a capacity.
_PRICES = (1, 0, 0.5, 0.8, 0.93, 1.07, 1.25, 2, 4, 10)
_FEW_PRICES = (1, 0)
_MOST_TASKS_FOR_ALL = 2000
_LARGEST_SUM = 2.0**58


def _closure(problem: Problem, price: float) -> tuple[Closure, np.ndarray, float]:
    """With the values in whole steps, rounded up so that bounds hold, and the steps to a unit."""
    extras = problem.extras
    assert extras
    values = extras.gains - price * extras.station_cost * problem.sizes / problem.capacity
    steps = 2.0 ** min(20, math.floor(math.log2(_LARGEST_SUM / (1 + abs(values).sum()))))
    whole = np.ceil(values * steps).astype(np.int64)
    before = problem.precedence.before
    arcs = np.array(
        [(t, o) for t, own in enumerate(before) for o in own if not extras.needed[o]], int
    )
    # What fits no station is never done, nor is all that needs it.
    barred = ~problem.possible
    weights = np.where(
        barred, np.minimum(whole, -1 - whole[whole > 0].sum() // max(1, barred.sum())), whole
    )
    closure = heaviest_closure(weights * ~extras.needed, *arcs.reshape(-1, 2).T)
    return closure, weights, steps


def all_gains(problem: Problem) -> float:
    """No line earns more, whatever its stations."""
    extras = problem.extras
    return int(extras.gains[extras.gains > 0].sum()) / extras.profit_scale if extras else 0


@holds_for(SUMMED_CAPACITY, otherwise=all_gains)
def most_profit(problem: Problem, least_stations: int) -> float:
    extras = problem.extras
    assert extras
    stations = np.arange(least_stations, max(least_stations, problem.most_stations) + 1)
    profits = np.full(len(stations), np.inf)
    for price in _PRICES if len(problem) <= _MOST_TASKS_FOR_ALL else _FEW_PRICES:
        closure, weights, steps = _closure(problem, price)
        gain = (closure.weight + int(weights[extras.needed].sum())) / steps
        profits = np.minimum(profits, gain + (price - 1) * extras.station_cost * stations)
    # Profits are whole steps. The margin is for the rounding of floats.
    margin = 1e-6 + 1e-14 * (abs(extras.gains).sum() + extras.station_cost * problem.most_stations)
    return math.floor(profits.max() + margin) / extras.profit_scale


def promises(problem: Problem) -> NDArray[np.float64]:
    """Summed over the tasks outside a closed set: the most that doing more can earn beyond the
    cost of its room. The flow has moved gains to the losses they need, and what is left over of
    each is then counted only where it is positive.
    """
    extras = problem.extras
    assert extras
    closure, weights, steps = _closure(problem, 1)
    return (weights - np.minimum(0, closure.residues)) / steps


def paying_sequences(problem: Problem) -> Iterator[Ints]:
    """The tasks worth doing at each price, in a feasible order and without repeats."""
    extras, seen = problem.extras, set()
    assert extras
    if extras.ways:
        yield from selections_of_ways(problem)
        return
    fits = problem.possible
    for price in _PRICES:
        chosen = (_closure(problem, price)[0].members | extras.needed) & fits
        ranks = 2 * ~fits + 1 * ~chosen
        order = np.array(problem.precedence.order(ranks.tolist()))
        # Either-or groups may call for tasks beyond the chosen ones.
        unbroken = np.argmin(np.append(chosen[order], False))
        tasks = order[: max(1, unbroken, 1 + np.flatnonzero(extras.needed[order]).max(initial=0))]
        if tasks.tobytes() not in seen and fits[tasks].all():
            seen.add(tasks.tobytes())
            yield tasks
