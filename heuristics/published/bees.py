"""The colony loop of Table 3 and the VNS of Table 2. docs/hdabc.md says how they were read."""

from typing import NamedTuple

import numpy as np

from dlbp.heuristics.published.construction import decode, rebuild
from dlbp.heuristics.published.hive import (
    BEST,
    BY_BEE,
    BY_SHAKE,
    EMPLOYED,
    NEIGHBOURHOODS,
    ONLOOKERS,
    SCOUTS,
    SEEDING,
    SHAKEN,
    TRIAL,
    Hive,
)
from dlbp.heuristics.published.neighbourhoods import move
from dlbp.kernels.archive import Archive, is_new, store
from dlbp.kernels.jit import helper, inlined, kernel
from dlbp.kernels.product import Product
from dlbp.kernels.random_stream import below, uniform
from dlbp.kernels.scoring import PackedGoal, better, row, set_row, weigh

_AS_IT_IS, _FROM_SCRATCH = -1, -2


class Colony(NamedTuple):
    product: Product
    aim: PackedGoal
    hive: Hive
    archive: Archive


@kernel
def forage(colony: Colony, evaluations: int, iterations: int) -> None:
    """Send out bees, one at a time, until either count is reached."""
    hive = colony.hive
    state = hive.state
    while state.evaluations < evaluations and state.iterations < iterations:
        if state.phase == SEEDING:
            _found_source(colony, state.bee, state.bee < state.seeded)
        elif state.phase != SCOUTS:
            _visit(colony, state.bee if state.phase == EMPLOYED else _spin_wheel(hive))
        elif hive.failures[state.bee] >= state.limit:
            if state.vns_limit and uniform(hive.scratch.rng) > 0.5:
                _vns(colony, state.bee)
            else:
                _found_source(colony, state.bee, False)
        state.bee += 1
        if state.bee == state.bees:
            state.iterations += state.phase == SCOUTS
            state.bee, state.phase = 0, EMPLOYED if state.phase == SCOUTS else state.phase + 1
            if state.phase == ONLOOKERS:
                _build_wheel(colony.aim, hive)


@inlined
def _build_wheel(aim: PackedGoal, hive: Hive) -> None:
    total = 0.0
    for source in range(hive.state.bees):
        score = row(hive.scores, source)
        total += 1 / (1 + (weigh(aim.weights, score) if aim.weighted else score[hive.state.nectar]))
        hive.wheel[source] = total


@inlined
def _spin_wheel(hive: Hive) -> int:
    mark = uniform(hive.scratch.rng) * hive.wheel[-1]
    first, last = 0, len(hive.wheel) - 1
    while first < last:
        middle = (first + last) >> 1
        first, last = (middle + 1, last) if hive.wheel[middle] < mark else (first, middle)
    return first


@inlined
def _copy(hive: Hive, source: int, target: int) -> None:
    original, copy = hive.sequences[source], hive.sequences[target]
    for place in range(len(original)):
        copy[place] = original[place]
    set_row(hive.scores, target, row(hive.scores, source))


@inlined
def _beats(colony: Colony, first: int, second: int) -> bool:
    return better(colony.aim, row(colony.hive.scores, first), row(colony.hive.scores, second))


@helper
def _try(colony: Colony, source: int, change: int) -> None:
    """Make the trial: a changed copy of `source`, evaluated and shown to the archive."""
    product, hive = colony.product, colony.hive
    _copy(hive, source, TRIAL)
    sequence, stations = hive.sequences[TRIAL], hive.scratch.position
    if change == _FROM_SCRATCH:
        rebuild(product, hive.scratch, sequence, 0, len(sequence))
    elif change != _AS_IT_IS:
        move(product, hive.scratch, sequence, change)
    score = decode(product, sequence, stations)
    hive.state.evaluations += 1
    # Unless a front is asked for, the archive sees only what may join the population.
    promising = (
        colony.aim.pareto or change < 0 or better(colony.aim, score, row(hive.scores, TRIAL))
    )
    if promising and is_new(colony.archive, score):
        store(colony.archive, score, sequence, stations)
    set_row(hive.scores, TRIAL, score)
    if promising and _beats(colony, TRIAL, BEST):
        _copy(hive, TRIAL, BEST)


@inlined
def _copy_keys(hive: Hive, source: int, target: int) -> None:
    for task in range(hive.scratch.keys.shape[1]):
        hive.scratch.keys[target, task] = hive.scratch.keys[source, task]


@helper
def _found_source(colony: Colony, source: int, seeded: bool) -> None:
    """A random food source (for ABC, Eq. 14 and 17), or the one that a warm start put there."""
    hive = colony.hive
    if hive.state.random_keys:
        if not seeded:
            for task in range(hive.scratch.keys.shape[1]):
                hive.scratch.keys[source, task] = uniform(hive.scratch.rng)
        _copy_keys(hive, source, TRIAL)
    _try(colony, source if seeded else BEST, _AS_IT_IS if seeded else _FROM_SCRATCH)
    _copy(hive, TRIAL, source)
    hive.failures[source] = 0


@inlined
def _visit(colony: Colony, source: int) -> None:
    hive, rng, keys = colony.hive, colony.hive.scratch.rng, colony.hive.scratch.keys
    change = below(rng, NEIGHBOURHOODS)
    if hive.state.random_keys:
        # Eq. (15): one key moves towards or away from that of another source.
        change, task = _FROM_SCRATCH, below(rng, keys.shape[1])
        partner = (source + 1 + below(rng, hive.state.bees - 1)) % hive.state.bees
        _copy_keys(hive, source, TRIAL)
        step = (keys[source, task] - keys[partner, task]) * (2 * uniform(rng) - 1)
        keys[TRIAL, task] = np.float32(min(1.0, max(0.0, keys[source, task] + step)))
    _try(colony, source, change)
    improved = _beats(colony, TRIAL, source)
    hive.failures[source] = 0 if improved else hive.failures[source] + 1
    if hive.state.random_keys and not _beats(colony, source, TRIAL):
        _copy_keys(hive, TRIAL, source)
        _copy(hive, TRIAL, source)
    elif improved:
        _copy(hive, TRIAL, source)
        hive.improvements[change, BY_BEE] += 1


@inlined
def _vns(colony: Colony, source: int) -> None:
    hive = colony.hive
    for _ in range(hive.state.vns_limit):
        shake, credit = below(hive.scratch.rng, NEIGHBOURHOODS), BY_SHAKE
        _try(colony, source, shake)
        _copy(hive, TRIAL, SHAKEN)
        for _ in range(hive.state.vns_limit):
            if _beats(colony, SHAKEN, source):
                break
            search = below(hive.scratch.rng, NEIGHBOURHOODS)
            _try(colony, SHAKEN, search)
            if _beats(colony, TRIAL, SHAKEN):
                _copy(hive, TRIAL, SHAKEN)
                credit = 1 + search
        if _beats(colony, SHAKEN, source):
            _copy(hive, SHAKEN, source)
            hive.failures[source] = 0
            hive.improvements[shake, credit] += 1
