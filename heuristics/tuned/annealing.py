"""Simulated annealing on a valid line of the plain problem.

A step draws a *trial*: one to three tasks leave a station for another, and up to two come back. It
is scored by difference, and kept by the rule of Kirkpatrick, Gelatt and Vecchi (1983). The *energy*
is a weighted sum of the objectives.
"""

import math
from typing import NamedTuple

import numpy as np

from dlbp.heuristics.tuned.walk import Walk, add_time, begin, best_position, score_of, shift
from dlbp.kernels.archive import Archive, is_new, store
from dlbp.kernels.jit import Floats, inlined, kernel
from dlbp.kernels.product import Product, earliest, latest
from dlbp.kernels.random_stream import below, uniform
from dlbp.kernels.scoring import Score, set_row, smoothness, squared_idle, weigh
from dlbp.results.objectives import DEMAND, HAZARD, SMOOTHNESS, STATIONS
from dlbp.search.arrays import Ints

COOLING = 20.0
_NEAR = 12
# How many tasks leave and how many come back, each pair as often as it should be drawn.
_EXCHANGES = np.array(
    [(1, 0)] * 3 + [(1, 1)] * 6 + [(1, 2), (1, 0), (2, 1), (2, 1), (2, 2), (2, 2), (3, 1)]
)
# How many leave for one task of nearly their size.
_LEAVING_TO_MATCH = np.array([1, 1, 2, 2, 2, 2, 3, 3])
# A step draws this many random bits at once, which is quicker than a draw for each choice.
_BITS, _BITS_OF_A_TRIAL = 14, 12
# The two stations, how many tasks leave and come, and the position of a trial within one station.
Trial = tuple[int, int, int, int, int]
_NO_TRIAL = (0, 0, 0, 0, 0)


class AnnealingPlan(NamedTuple):
    """Minimise `weights` x objectives within `caps`, moving tasks from `start` to `end`.

    `temperature` is the first temperature, as a share of the mean mean_rise trial. The best line is
    noted from step `settle` on.
    """

    weights: tuple[float, ...]
    caps: tuple[float, ...]
    temperature: float
    steps: int
    settle: int
    start: int
    end: int
    feeds_archive: bool
    matches_sizes: bool


class Best(NamedTuple):
    sequence: Ints
    station_of: Ints
    score: Floats


@kernel
def anneal(
    product: Product, walk: Walk, plan: AnnealingPlan, best: Best, archive: Archive, until: int
) -> None:
    totals = walk.totals
    if totals.steps == 0:
        begin(product, walk)
        totals.best_energy = math.inf
    score, temperature, changed = score_of(product.constants, totals), 0.0, True
    for step in range(totals.steps, until):
        if step & 255 == 0 or temperature == 0:
            temperature = plan.temperature * COOLING ** (-step / plan.steps)
        if changed or step == plan.settle:
            score = score_of(product.constants, totals)
            if plan.feeds_archive and is_new(archive, score):
                store(archive, score, walk.sequence, walk.station_of)
            if step >= plan.settle and weigh(plan.weights, score) <= totals.best_energy:
                totals.best_energy = weigh(plan.weights, score)
                set_row(best.score, 0, score)
                for index in range(len(walk.sequence)):
                    best.sequence[index] = walk.sequence[index]
                    best.station_of[index] = walk.station_of[index]
        changed = _step(product, walk, plan, score, temperature)
    totals.steps = until


@inlined
def _step(
    product: Product, walk: Walk, plan: AnnealingPlan, score: Score, temperature: float
) -> bool:
    rng = walk.rng
    here = plan.start + below(rng, plan.end - plan.start)
    task = walk.sequence[here]
    first, last = earliest(product, walk.position, task), latest(product, walk.position, task)
    draw = below(rng, 1 << _BITS)
    three_times_in_four = draw >> _BITS_OF_A_TRIAL > 0
    if plan.matches_sizes and three_times_in_four:
        trial = _match(product, walk, task, first, last, draw)
    else:
        trial = _any_trial(walk, plan, score, here, first, last, draw % (1 << _BITS_OF_A_TRIAL))
    return trial[2] > 0 and _try(product, walk, plan, score, temperature, trial)


@inlined
def _any_trial(
    walk: Walk, plan: AnnealingPlan, score: Score, here: int, first: int, last: int, draw: int
) -> Trial:
    rng, task = walk.rng, walk.sequence[here]
    stays_near, exchange, opens_a_station = draw & 1, draw >> 1 & 15, draw >> 7 == 0
    reach = _NEAR if stays_near else len(walk.sequence)
    # One position further on each side, since a task may share a station with its predecessor.
    start = max(first - 1, plan.start, here - reach)
    there = start + below(rng, min(last + 2, plan.end, here + reach + 1) - start)
    source, target = walk.station_of[task], walk.station_of[walk.sequence[there]]
    station = walk.stations[source]
    walk.shifted[0, 0] = task
    leaving, coming = 1, 0
    if opens_a_station and score[STATIONS] + 1 <= plan.caps[STATIONS]:
        # Open a station: behind this task's own, for it and at most two that follow it there.
        leaving = station.first + station.count - here
        if here == station.first or leaving > 3:
            return _NO_TRIAL
        target = walk.spare[walk.totals.stations]
        walk.stations[target].first = here + leaving
        for index in range(leaving):
            walk.shifted[index, 0] = walk.sequence[here + index]
    elif source != target:
        leaving = _pick(walk, source, 0, 1, _EXCHANGES[exchange, 0])
        coming = _pick(walk, target, leaving, 0, _EXCHANGES[exchange, 1])
    elif not (plan.weights[HAZARD] or plan.weights[DEMAND]) or here == there:
        return _NO_TRIAL
    there = min(last, max(first, there))
    return np.int64(source), np.int64(target), leaving, coming, there  # type: ignore[return-value]


@inlined
def _match(product: Product, walk: Walk, task: int, first: int, last: int, draw: int) -> Trial:
    """On a full line few random exchanges fit, so the partner is drawn by its size."""
    source = walk.station_of[task]
    walk.shifted[0, 0] = task
    leaving, size = _pick(walk, source, 0, 1, _LEAVING_TO_MATCH[draw & 7]), 0
    for index in range(leaving):
        size += product.tasks[walk.shifted[index, 0]].size
    room = product.constants.capacity - walk.stations[source].size
    once_in_eight = draw >> 3 & 7 == 0
    least = max(0, size - 1) if once_in_eight else size
    start, end = walk.smaller[least], walk.smaller[size + room + 1]
    for _ in range(min(end - start, 4)):
        partner = walk.by_size[start + below(walk.rng, end - start)]
        if first - 4 <= walk.position[partner] <= last + 4:
            walk.shifted[leaving, 0] = partner
            target = walk.station_of[partner]
            if source == target:
                return _NO_TRIAL
            return np.int64(source), np.int64(target), leaving, 1, 0  # type: ignore[return-value]
    return _NO_TRIAL


@inlined
def _pick(walk: Walk, station_id: int, offset: int, have: int, wanted: int) -> int:
    """Draw tasks of a station into `shifted`, in order of position; a repeated draw is lost."""
    station, shifted = walk.stations[station_id], walk.shifted
    for _ in range(wanted - have):
        task = walk.sequence[station.first + below(walk.rng, station.count)]
        repeated = False
        for index in range(offset, offset + have):
            repeated |= shifted[index, 0] == task
        if not repeated:
            index = offset + have
            while index > offset and walk.position[shifted[index - 1, 0]] > walk.position[task]:
                shifted[index, 0] = shifted[index - 1, 0]
                index -= 1
            shifted[index, 0] = task
            have += 1
    return have


@inlined
def _try(
    product: Product,
    walk: Walk,
    plan: AnnealingPlan,
    score: Score,
    temperature: float,
    trial: Trial,
) -> bool:
    """Judge the stations first, which takes constant time; shift tasks only if that may pay."""
    source, target, leaving, coming, _ = trial
    constants, totals, weights = product.constants, walk.totals, plan.weights
    one, other = walk.stations[source], walk.stations[target]
    low = mode = high = size = 0
    for index in range(leaving + coming if source != target else 0):
        task, sign = product.tasks[walk.shifted[index, 0]], 1 if index < leaving else -1
        low += sign * task.low
        mode += sign * task.mode
        high += sign * task.high
        size += sign * task.size
    if max(one.size - size, other.size + size) > constants.capacity:
        return False
    # Of the two stations: 1 if the source is still in use afterwards, and the target was before.
    stays = 1 if source == target or one.count + coming > leaving else 0
    existed = 1 if other.count > 0 else 0
    was = squared_idle(constants, one.low, one.mode, one.high, 1)
    other_was = squared_idle(constants, other.low, other.mode, other.high, 1)
    now = squared_idle(constants, one.low - low, one.mode - mode, one.high - high, 1)
    other_now = squared_idle(constants, other.low + low, other.mode + mode, other.high + high, 1)
    squares = (
        totals.squared_low + stays * now[0] + other_now[0] - was[0] - existed * other_was[0],
        totals.squared_mode + stays * now[1] + other_now[1] - was[1] - existed * other_was[1],
        totals.squared_high + stays * now[2] + other_now[2] - was[2] - existed * other_was[2],
    )
    spread = smoothness(constants, squares[0], squares[1], squares[2])
    if spread > plan.caps[SMOOTHNESS]:
        return False
    rise = weights[SMOOTHNESS] * (spread - score[SMOOTHNESS])
    if rise > 0 and stays == existed:
        totals.mean_rise += (rise - totals.mean_rise) / 256
    rise += weights[STATIONS] * (stays - existed)
    allowed = (
        -temperature * (totals.mean_rise + totals.mean_order_change) * math.log(uniform(walk.rng))
    )
    if rise - 4 * totals.mean_order_change > allowed:
        return False

    hazard, demand = totals.hazard, totals.demand
    done = _shift_all(product, walk, weights, trial)
    if done == leaving + coming:
        change = weights[HAZARD] * (totals.hazard - hazard)
        change += weights[DEMAND] * (totals.demand - demand) / constants.demand_scale
        totals.mean_order_change += (abs(change) - totals.mean_order_change) / 256
        within = totals.demand / constants.demand_scale <= plan.caps[DEMAND]
        if rise + change <= allowed and within and totals.hazard <= plan.caps[HAZARD]:
            add_time(one, -low, -mode, -high, -size)
            add_time(other, low, mode, high, size)
            totals.squared_low, totals.squared_mode, totals.squared_high = squares
            totals.stations += stays - existed
            if not stays:
                walk.spare[totals.stations] = source
            return True
    for index in range(done - 1, -1, -1):
        shift(product, walk, walk.shifted[index, 1], walk.shifted[index, 2], walk.shifted[index, 3])
    return False


@inlined
def _shift_all(product: Product, walk: Walk, weights: tuple[float, ...], trial: Trial) -> int:
    """Carry the trial out as far as precedence allows, and say how many tasks were shifted."""
    source, target, leaving, coming, there = trial
    shifted, count = walk.shifted, leaving + coming
    rightward = walk.stations[source].first < walk.stations[target].first
    demand = weights[DEMAND] / product.constants.demand_scale
    for done in range(count):
        # The task nearest to its new station goes first, since the others may depend on it.
        if done < leaving:
            task, station_id = shifted[leaving - 1 - done if rightward else done, 0], target
        else:
            task, station_id = shifted[done if rightward else count - 1 - done + leaving, 0], source
        if source != target:
            there = best_position(product, walk, task, station_id, weights[HAZARD], demand)
        if there < 0:
            return done
        shifted[done, 1], shifted[done, 2] = task, walk.position[task]
        shifted[done, 3] = walk.station_of[task]
        shift(product, walk, task, there, station_id)
    return count
