"""Decodes and scores whole sequences, for algorithms from outside."""

import numpy as np

from dlbp.kernels.archive import Archive, is_new, new_archive, store
from dlbp.kernels.jit import Floats, kernel
from dlbp.kernels.product import Product, earliest, pack
from dlbp.kernels.scoring import NO_FURTHER, set_row, smoothness, squared_idle
from dlbp.results.goal import Goal
from dlbp.search.arrays import Ints
from dlbp.search.posing import tiny_problem

_DONE, _WAITING, _READY = -1, 0, 1


@kernel
def decode(product: Product, keys: Floats, sequences: Ints, state: Ints, ready: Ints) -> None:
    """Always takes the ready task of least key; of equal ones, the first. The rest is scratch."""
    for row in range(len(keys)):
        count = 0
        for task in range(len(state)):
            state[task] = _WAITING
        for task in range(len(state)):
            if not earliest(product, state, task):
                ready[count], state[task] = task, _READY
                count += 1
        for position in range(len(state)):
            best = 0
            for entry in range(1, count):
                if (keys[row, ready[entry]], ready[entry]) < (keys[row, ready[best]], ready[best]):
                    best = entry
            task, count = ready[best], count - 1
            sequences[row, position], state[task], ready[best] = task, _DONE, ready[count]
            for link in range(product.tasks[task].after, product.tasks[task].groups):
                other = product.links[link]
                if state[other] == _WAITING and not earliest(product, state, other):
                    ready[count], state[other] = other, _READY
                    count += 1


@kernel
def first_fault(product: Product, sequences: Ints, state: Ints) -> int:
    """The index in the flat array of the first task that is unknown, repeated or early; or -1."""
    for row in range(len(sequences)):
        for task in range(len(state)):
            state[task] = _WAITING
        for position in range(len(state)):
            task = sequences[row, position]
            if not 0 <= task < len(state) or state[task] or earliest(product, state, task):
                return row * len(state) + position
            state[task] = _DONE
    return -1


@kernel
def score(
    product: Product, sequences: Ints, scores: Floats, archive: Archive, station_of: Ints
) -> int:
    """Fills the stations in turn. Returns how many lines have entered the archive."""
    constants, entered = product.constants, 0
    for row in range(len(sequences)):
        stations = size = low = mode = high = hazard = demand = 0
        squares = (0, 0, 0)
        for position in range(len(station_of) + 1):
            is_over = position == len(station_of)
            number = sequences[row, 0 if is_over else position]
            task = product.tasks[number]
            if is_over or size + task.size > constants.capacity:
                idle = squared_idle(constants, low, mode, high, 1)
                squares = squares[0] + idle[0], squares[1] + idle[1], squares[2] + idle[2]
                stations, size, low, mode, high = stations + 1, 0, 0, 0, 0
            if not is_over:
                size, low, mode, high = (
                    size + task.size,
                    low + task.low,
                    mode + task.mode,
                    high + task.high,
                )
                hazard += (position + 1) * task.hazard
                demand += (position + 1) * task.demand
                station_of[number] = stations
        spread = smoothness(constants, squares[0], squares[1], squares[2])
        own = (float(stations), spread, float(hazard), demand / constants.demand_scale) + NO_FURTHER
        set_row(scores, row, own)
        if is_new(archive, own):
            store(archive, own, sequences[row], station_of)
            entered += 1
    return entered


def warm_up() -> None:
    problem = tiny_problem()
    product, sequences, scratch = pack(problem), np.zeros((1, 2), np.int64), np.zeros(2, np.int64)
    decode(product, np.zeros((1, 2)), sequences, scratch, scratch.copy())
    first_fault(product, sequences, scratch)
    archive = new_archive(problem, Goal())
    score(product, sequences, archive.points.copy(), archive, scratch)
