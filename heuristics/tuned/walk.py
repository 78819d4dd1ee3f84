"""A line under local search: a sequence with freely cut stations, changed by difference."""

from typing import NamedTuple

import numpy as np

from dlbp.kernels.jit import Record, Records, fields, helper, inlined, record
from dlbp.kernels.product import Product, earliest, latest
from dlbp.kernels.random_stream import stream
from dlbp.kernels.scoring import NO_FURTHER, Score, smoothness, squared_idle
from dlbp.search.arrays import Ints
from dlbp.search.problem import Problem

# Its time and size, the position of its first task, and how many it has.
STATION = fields("low mode high size first count")
TOTALS = fields(
    # The costs of the line as it stands, and the steps so far.
    "stations squared_low squared_mode squared_high hazard demand steps",
    # The mean rise in smoothness and the mean change in positions set the temperature's scale.
    floats="mean_rise mean_order_change best_energy",
)
MOST_SHIFTED, _MOST_SIZES = 5, 1_000_000


class Walk(NamedTuple):
    """Stations have arbitrary ids. `spare` holds the unused ones, from index `stations` on.

    Column 0 of `shifted` lists the tasks of the trial at hand; the others log each shift for
    undoing it: the task, and the position and station that it came from.

    `by_size` lists the tasks by rising size, and `smaller[size]` counts those below a size; it is
    empty where sizes are too fine for that.
    """

    totals: Record
    sequence: Ints
    position: Ints
    station_of: Ints
    stations: Records
    spare: Ints
    shifted: Ints
    rng: Record
    by_size: Ints
    smaller: Ints


def new_walk(problem: Problem, generator: np.random.Generator) -> Walk:
    tasks, by_size = len(problem), np.argsort(problem.sizes).astype(np.int32)
    sizes = np.arange(problem.capacity + 2 if problem.capacity <= _MOST_SIZES else 0)
    smaller = np.searchsorted(problem.sizes[by_size], sizes).astype(np.int32)
    sequence, position, station_of, spare = (np.empty(tasks, np.int32) for _ in range(4))
    stations, shifted = np.zeros(tasks, STATION), np.empty((MOST_SHIFTED, 4), np.int64)
    return Walk(
        record(TOTALS),
        sequence,
        position,
        station_of,
        stations,
        spare,
        shifted,
        stream(generator),
        by_size,
        smaller,
    )


@helper
def begin(product: Product, walk: Walk) -> None:
    """Derive all else from `sequence` and `station_of`, whose ids run from 0."""
    totals = walk.totals
    totals.stations = totals.hazard = totals.demand = 0
    totals.squared_low = totals.squared_mode = totals.squared_high = 0
    for position in range(len(walk.sequence)):
        walk.spare[position] = position
        station = walk.stations[position]
        station.low = station.mode = station.high = station.size = station.count = 0
    for position in range(len(walk.sequence) - 1, -1, -1):
        number = walk.sequence[position]
        task, station = product.tasks[number], walk.stations[walk.station_of[number]]
        walk.position[number], station.first = position, position
        station.count += 1
        add_time(station, task.low, task.mode, task.high, task.size)
        totals.hazard += (position + 1) * task.hazard
        totals.demand += (position + 1) * task.demand
    for station_id in range(len(walk.sequence)):
        station = walk.stations[station_id]
        if station.count:
            low, mode, high = squared_idle(
                product.constants, station.low, station.mode, station.high, 1
            )
            totals.stations += 1
            totals.squared_low += low
            totals.squared_mode += mode
            totals.squared_high += high


@inlined
def add_time(station: Record, low: int, mode: int, high: int, size: int) -> None:
    station.low += low
    station.mode += mode
    station.high += high
    station.size += size


@inlined
def score_of(constants: Record, totals: Record) -> Score:
    spread = smoothness(constants, totals.squared_low, totals.squared_mode, totals.squared_high)
    demand = totals.demand / constants.demand_scale
    return (float(totals.stations), spread, float(totals.hazard), demand) + NO_FURTHER


@helper
def shift(product: Product, walk: Walk, task: int, target: int, station_id: int) -> None:
    """Put `task` at position `target`, in the station `station_id`.

    Station times are the caller's.
    """
    origin, own = walk.position[task], product.tasks[task]
    step = 1 if target > origin else -1
    hazard = demand = 0
    for position in range(origin, target, step):
        other = walk.sequence[position + step]
        walk.sequence[position], walk.position[other] = other, position
        hazard += own.hazard - product.tasks[other].hazard
        demand += own.demand - product.tasks[other].demand
    walk.totals.hazard += step * hazard
    walk.totals.demand += step * demand
    left, joined = walk.stations[walk.station_of[task]], walk.stations[station_id]
    # A station that is left empty must still know its position, since a task may be on its way.
    left.first += joined.first < left.first
    left.count -= 1
    joined.count += 1
    walk.sequence[target], walk.position[task], walk.station_of[task] = task, target, station_id
    start = min(origin, target)
    previous = walk.station_of[walk.sequence[start - 1]] if start else -1
    for position in range(start, min(max(origin, target) + 2, len(walk.sequence))):
        current = walk.station_of[walk.sequence[position]]
        if current != previous:
            walk.stations[current].first = position
        previous = current


@inlined
def best_position(
    product: Product, walk: Walk, task: int, station_id: int, hazard: float, demand: float
) -> int:
    """Where in another station `task` costs least at these weights; -1 if precedence forbids."""
    station = walk.stations[station_id]
    rightward = int(walk.position[task] < station.first)
    first = max(station.first - rightward, earliest(product, walk.position, task))
    last = min(station.first + station.count - rightward, latest(product, walk.position, task))
    if first > last:
        return -1
    return cheapest_position(
        product, walk.sequence, task, (first, last, rightward), (hazard, demand)
    )


@inlined
def cheapest_position(
    product: Product,
    sequence: Ints,
    task: int,
    span: tuple[int, int, int],
    weights: tuple[float, float],
) -> int:
    """`span` is the first and last position, and 1 if the task comes from before them."""
    (first, last, rightward), (hazard, demand) = span, weights
    own, best, cost, least = product.tasks[task], first, 0.0, 0.0
    for position in range(first, last):
        other = product.tasks[sequence[position + rightward]]
        cost += hazard * (own.hazard - other.hazard) + demand * (own.demand - other.demand)
        if cost < least:
            best, least = position + 1, cost
    return best
