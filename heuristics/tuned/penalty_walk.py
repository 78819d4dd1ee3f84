"""A line with extras under local search: a fixed number of places, which may overrun and break
rules for a while. Tasks that are left stand in one more segment, at the end of the sequence.
"""

from typing import NamedTuple

import numpy as np

from dlbp.kernels.extras import LOW, OBSTACLE, PAYER, PackedExtras, stations_off
from dlbp.kernels.fit import count_kinds, overrun, stations_for
from dlbp.kernels.jit import Flags, Ints, Record, fields, helper, inlined, record
from dlbp.kernels.product import Product
from dlbp.kernels.random_stream import stream
from dlbp.kernels.scoring import Score, smoothness, squared_idle
from dlbp.models.bounds.chance import additive_sizes
from dlbp.search.line import LEFT
from dlbp.search.problem import Problem
from dlbp.search.traits import Trait

TOTALS = fields(
    "places segments stations squared_low squared_mode squared_high hazard demand gain moves "
    "overrun broken "
    "steps",
    "uphill swing samples best_energy overrun_price broken_price",
)
MOST_SHIFTED = 10
# The columns of `spent` and `loads` are low, mode, high, and then a load as in `kernels.fit`.
SIZE = 3


class PenaltyWalk(NamedTuple):
    """`first` has the position at which each segment begins, and `spent` each task's time with the
    increments that it has `paid`. `held` counts a station's tasks by zone, and in its last two
    columns those with any zone, and all. `formerly` has each place's station of today or -1, and
    `place_of` each of those stations' place or -1. `by_size` lists the tasks by the room that
    they take, and `size_rank` has each one's place in that.

    A row of `shifted` is a task and the segment it heads for; then its former segment and position.
    """

    totals: Record
    sequence: Ints
    position: Ints
    segment_of: Ints
    sides: Ints
    first: Ints
    spent: Ints
    paid: Flags
    loads: Ints
    held: Ints
    shifted: Ints
    formerly: Ints
    place_of: Ints
    by_size: Ints
    size_rank: Ints
    rng: Record


def new_penalty_walk(
    problem: Problem, sequence: Ints, sides: Ints, stations: int, generator: np.random.Generator
) -> PenaltyWalk:
    """`sequence` has every task, and `sides` are as `Line.sides` has them."""
    extras = problem.extras
    assert extras
    segments = stations * (1 + (Trait.U_LINE in problem.traits))
    segment_of = np.where(
        sides == LEFT, segments, np.where(sides & 1, segments - 1 - sides // 2, sides // 2)
    )
    spent = np.hstack((problem.times, extras.amounts))
    limits, formerly = extras.limits, np.full(stations, -1)
    width = spent.shape[1] - limits.totals.shape[1] + len(limits.most) + len(limits.limit_of)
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
        np.ascontiguousarray(spent),
        np.zeros(len(extras.slowed), bool),
        np.zeros((stations, width), np.int64),
        np.zeros((stations, extras.zones.max() + 3), np.int32),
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
    line = product.line
    return (
        float(totals.stations),
        smoothness(line, totals.squared_low, totals.squared_mode, totals.squared_high),
        float(totals.hazard),
        totals.demand / line.demand_scale,
        (extras.line.station_cost * totals.stations - totals.gain) / extras.line.profit_scale,
        float(totals.stations - totals.places),
        float(totals.moves),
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
    stations = stations_for(product, extras, loads, station, SIZE)
    low, mode, high = squared_idle(
        product.line, loads[station, 0], loads[station, 1], loads[station, 2], stations
    )
    totals.stations += sign * stations
    totals.squared_low += sign * low
    totals.squared_mode += sign * mode
    totals.squared_high += sign * high
    totals.overrun += sign * overrun(product, extras, loads, station, SIZE, stations)


@inlined
def _count_task(
    product: Product, extras: PackedExtras, walk: PenaltyWalk, task: int, sign: int
) -> None:
    """Into the totals, or out of them."""
    station, totals, own = walk.sides[task] >> 1, walk.totals, extras.tasks[task]
    if station < 0:
        return
    _count_station(product, extras, walk, station, -1)
    for column in range(walk.spent.shape[1]):
        walk.loads[station, column] += sign * walk.spent[task, column]
    count_kinds(extras, walk.loads, station, SIZE, task, sign)
    totals.moves += sign * (own.home >= 0 and own.home != walk.formerly[station])
    _count_station(product, extras, walk, station, 1)
    totals.hazard += sign * (walk.position[task] + 1) * product.tasks[task].hazard
    totals.demand += sign * (walk.position[task] + 1) * product.tasks[task].demand
    totals.gain += sign * own.gain
    broken, held = stations_off(extras, task, station + 1), walk.held[station]
    for link in range(own.together, own.allowed):
        other = walk.sides[extras.links[link]] >> 1
        if other >= 0:
            broken += abs(other - station) if link < own.apart else other == station
    if own.zone:
        broken += held[-2] - held[own.zone]
        held[own.zone] += sign
        held[-2] += sign
    # An empty station counts as a broken rule.
    totals.broken += sign * broken - (held[-1] == 0) + (held[-1] + sign == 0)
    held[-1] += sign


@helper
def assign(
    product: Product, extras: PackedExtras, walk: PenaltyWalk, task: int, segment: int
) -> None:
    """Give a task to another segment. Its position is for `shift` to change."""
    _count_task(product, extras, walk, task, -1)
    walk.segment_of[task], walk.sides[task] = segment, side_at(walk.totals, segment)
    _count_task(product, extras, walk, task, 1)


@helper
def _settle(product: Product, extras: PackedExtras, walk: PenaltyWalk, index: int) -> None:
    """Pay an increment or take it back, as the positions now have it."""
    increment = extras.increments[index]
    payer = increment[PAYER]
    due = walk.position[payer] < walk.position[increment[OBSTACLE]]
    if due != walk.paid[index]:
        walk.paid[index] = due
        _count_task(product, extras, walk, payer, -1)
        for column in range(walk.spent.shape[1]):
            walk.spent[payer, column] += (1 if due else -1) * increment[LOW + column]
        _count_task(product, extras, walk, payer, 1)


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
    for place in range(origin, target, step):
        other = walk.sequence[place + step]
        walk.sequence[place], walk.position[other] = other, place
        if walk.sides[other] != LEFT:
            hazard -= step * product.tasks[other].hazard
            demand -= step * product.tasks[other].demand
    distance = (target - origin) * (walk.sides[task] != LEFT)
    walk.totals.hazard += hazard + distance * product.tasks[task].hazard
    walk.totals.demand += demand + distance * product.tasks[task].demand
    walk.sequence[target], walk.position[task] = task, target
    for segment in range(min(segments) + 1, max(segments) + 1):
        walk.first[segment] += 1 if segments[1] < segments[0] else -1
    for link in range(extras.tasks[task].pays, extras.tasks[task].kinds):
        _settle(product, extras, walk, extras.links[link])
