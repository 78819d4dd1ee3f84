"""A line with extras under local search.

The state is a sequence that keeps precedence, cut into a fixed number of places. These may overrun
and break rules for a while, at a penalty. Each is an `open_station`, so a step costs time only for
the tasks that it moves. Tasks that are left stand in one more segment, at the sequence's end.
"""

from typing import NamedTuple

import numpy as np

from dlbp.kernels.extras import AMOUNTS, HIGH, LOW, MODE, OBSTACLE, PAYER, PackedExtras
from dlbp.kernels.jit import Flags, Record, fields, helper, inlined, record
from dlbp.kernels.open_station import (
    add_increment,
    clashes,
    overrun,
    push,
    stations_for,
    stations_off,
)
from dlbp.kernels.product import Product
from dlbp.kernels.random_stream import stream
from dlbp.kernels.scoring import Score, smoothness, squared_idle
from dlbp.models.bounds.stations.chance import additive_sizes
from dlbp.search.arrays import Ints
from dlbp.search.line import LEFT
from dlbp.search.problem import Problem
from dlbp.search.traits import Trait

TOTALS = fields(
    "places segments",
    # The costs of the line as it stands.
    "stations squared_low squared_mode squared_high hazard demand gain moves",
    # By how much its stations are too large, its broken rules, and the steps so far.
    "overrun broken steps",
    # The first two set the scale of the temperature; the first is a mean over so many `samples`.
    floats="mean_rise mean_order_change samples best_energy overrun_penalty broken_penalty",
)
MOST_SHIFTED = 10
# The columns of `loads` are low, mode and high, the count of tasks, and then an open station.
_TASKS, SIZE = 3, 4


class PenaltyWalk(NamedTuple):
    totals: Record
    sequence: Ints
    # For each task: its position, its segment, and its side as `Line.sides` has it.
    position: Ints
    segment_of: Ints
    sides: Ints
    # The position at which each segment begins.
    first: Ints
    # Whether each increment is paid, and each task's size with those that it pays.
    paid: Flags
    sizes: Ints
    loads: Ints
    # The trial at hand: a task, the segment that it heads for, its former segment and position.
    shifted: Ints
    # Each place's station of today, and each of those stations' place; or -1.
    formerly: Ints
    place_of: Ints
    # The tasks by the room that they take, and each one's rank in that.
    by_size: Ints
    size_rank: Ints
    rng: Record


def new_penalty_walk(
    problem: Problem,
    packed: PackedExtras,
    sequence: Ints,
    sides: Ints,
    stations: int,
    generator: np.random.Generator,
) -> PenaltyWalk:
    """`sequence` has every task, and `sides` are as `Line.sides` has them."""
    extras = problem.extras
    assert extras
    segments = 2 * stations if Trait.U_LINE in problem.traits else stations
    segment_of = np.where(
        sides == LEFT, segments, np.where(sides & 1, segments - 1 - sides // 2, sides // 2)
    )
    formerly = np.full(stations, -1)
    place_of = np.full(extras.today.stations if extras.today else 0, -1)
    if extras.today:
        # A walk keeps its matching. Some match only a part of the tasks, and so try another one.
        counted = generator.random(len(sides)) < generator.choice([1, 1, 1, 0.8, 0.4])
        matched = extras.today.match(np.where(counted, sides >> 1, -1), stations)[1]
        formerly = _with_gaps_matched(matched, len(place_of))
        place_of[formerly[formerly >= 0]] = np.flatnonzero(formerly >= 0)
    sizes = problem.sizes
    if Trait.CHANCE in problem.traits:
        sizes = additive_sizes(problem, sizes, extras.variances[:, 0])[0][0]
    by_size = np.lexsort((generator.random(len(sizes)), sizes))
    return PenaltyWalk(
        record(TOTALS, places=stations, segments=segments, broken=stations),
        sequence.astype(np.int32),
        np.argsort(sequence).astype(np.int32),
        segment_of.astype(np.int32),
        np.full(len(problem), LEFT, np.int32),
        np.searchsorted(segment_of[sequence], np.arange(segments + 2)),
        np.zeros(len(extras.slowed), bool),
        problem.sizes.copy(),
        np.zeros((stations, SIZE + int(packed.constants["width"])), np.int64),
        np.empty((MOST_SHIFTED, 4), np.int64),
        formerly,
        place_of,
        by_size,
        np.argsort(by_size),
        stream(generator),
    )


def _with_gaps_matched(formerly: Ints, stations: int) -> Ints:
    """A place that keeps none of a station's tasks may still win them back."""
    later = np.minimum.accumulate(np.where(formerly >= 0, formerly, stations)[::-1])[::-1]
    last = -1
    for place in range(len(formerly)):
        if formerly[place] < 0 and last + 1 < later[place]:
            formerly[place] = last + 1
        last = max(last, formerly[place])
    return formerly


@helper
def begin(product: Product, extras: PackedExtras, walk: PenaltyWalk) -> None:
    """Fills the empty stations of a new walk."""
    for station in range(walk.totals.places):
        _count_station(product, extras, walk, station, 1)
    for task in range(len(walk.sequence)):
        assign(product, extras, walk, task, walk.segment_of[task])
    for index in range(len(walk.paid)):
        _settle(product, extras, walk, index)


@inlined
def score_of(product: Product, extras: PackedExtras, totals: Record) -> Score:
    constants = product.constants
    return (
        float(totals.stations),
        smoothness(constants, totals.squared_low, totals.squared_mode, totals.squared_high),
        float(totals.hazard),
        totals.demand / constants.demand_scale,
        (extras.constants.station_cost * totals.stations - totals.gain)
        / extras.constants.profit_scale,
        float(totals.stations - totals.places),
        float(totals.moves),
        0.0,
        0.0,
        0.0,
    )


@inlined
def side_at(totals: Record, segment: int) -> int:
    if segment < totals.places:
        return 2 * segment
    return LEFT if segment == totals.segments else 2 * (totals.segments - 1 - segment) + 1


@inlined
def _count_station(
    product: Product, extras: PackedExtras, walk: PenaltyWalk, station: int, sign: int
) -> None:
    totals, loads = walk.totals, walk.loads
    stations = stations_for(product, extras, loads[station, SIZE:])
    low, mode, high = squared_idle(
        product.constants, loads[station, 0], loads[station, 1], loads[station, 2], stations
    )
    totals.stations += sign * stations
    totals.squared_low += sign * low
    totals.squared_mode += sign * mode
    totals.squared_high += sign * high
    totals.overrun += sign * overrun(product, extras, loads[station, SIZE:], stations)


@inlined
def _count_task(
    product: Product, extras: PackedExtras, walk: PenaltyWalk, task: int, sign: int
) -> None:
    """Into the totals, or out of them."""
    station, totals, own = walk.sides[task] >> 1, walk.totals, extras.tasks[task]
    if station < 0:
        return
    load, time = walk.loads[station], product.tasks[task]
    _count_station(product, extras, walk, station, -1)
    push(extras, load[SIZE:], task, sign)
    _add_time(load, time.low, time.mode, time.high, sign)
    for link in range(own.pays, own.causes):
        if walk.paid[extras.links[link]]:
            increment = extras.increments[extras.links[link]]
            add_increment(extras, load[SIZE:], extras.links[link], sign)
            _add_time(load, increment[LOW], increment[MODE], increment[HIGH], sign)
    _count_station(product, extras, walk, station, 1)
    if own.home >= 0 and own.home != walk.formerly[station]:
        totals.moves += sign
    totals.hazard += sign * (walk.position[task] + 1) * time.hazard
    totals.demand += sign * (walk.position[task] + 1) * time.demand
    totals.gain += sign * own.gain
    broken = stations_off(extras, task, station + 1) + clashes(extras, load[SIZE:], task)
    for link in range(own.together, own.apart):
        other = walk.sides[extras.links[link]] >> 1
        if other >= 0:
            broken += abs(other - station)
    # An empty station counts as a broken rule.
    if load[_TASKS] == 0 or load[_TASKS] + sign == 0:
        broken -= 1
    totals.broken += sign * broken
    load[_TASKS] += sign


@inlined
def _add_time(load: Ints, low: int, mode: int, high: int, sign: int) -> None:
    load[0] += sign * low
    load[1] += sign * mode
    load[2] += sign * high


@helper
def assign(
    product: Product, extras: PackedExtras, walk: PenaltyWalk, task: int, segment: int
) -> None:
    """Give a task to another segment. Its position is for `shift` to change."""
    # Out, and in again. As a loop, the counting is compiled once.
    for sign in range(-1, 2, 2):
        _count_task(product, extras, walk, task, sign)
        walk.segment_of[task], walk.sides[task] = segment, side_at(walk.totals, segment)


@helper
def _settle(product: Product, extras: PackedExtras, walk: PenaltyWalk, index: int) -> None:
    """Pay an increment or take it back, as the positions now have it."""
    increment = extras.increments[index]
    payer = increment[PAYER]
    due = walk.position[payer] < walk.position[increment[OBSTACLE]]
    if due == walk.paid[index]:
        return
    walk.sizes[payer] += increment[AMOUNTS] if due else -increment[AMOUNTS]
    for sign in range(-1, 2, 2):
        _count_task(product, extras, walk, payer, sign)
        walk.paid[index] = due


@helper
def shift(
    product: Product,
    extras: PackedExtras,
    walk: PenaltyWalk,
    task: int,
    target: int,
    segments: tuple[int, int],
) -> None:
    """Put `task` at the position `target`, on its way from one of the `segments` to the other."""
    origin = walk.position[task]
    step, hazard, demand = 1 if target > origin else -1, 0, 0
    for position in range(origin, target, step):
        other = walk.sequence[position + step]
        walk.sequence[position], walk.position[other] = other, position
        if walk.sides[other] != LEFT:
            hazard -= step * product.tasks[other].hazard
            demand -= step * product.tasks[other].demand
    distance = 0 if walk.sides[task] == LEFT else target - origin
    walk.totals.hazard += hazard + distance * product.tasks[task].hazard
    walk.totals.demand += demand + distance * product.tasks[task].demand
    walk.sequence[target], walk.position[task] = task, target
    for segment in range(min(segments) + 1, max(segments) + 1):
        walk.first[segment] += 1 if segments[1] < segments[0] else -1
    for link in range(extras.tasks[task].pays, extras.tasks[task].kinds):
        _settle(product, extras, walk, extras.links[link])
