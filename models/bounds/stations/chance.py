"""Sizes that add up again under a chance, so that the bounds of bin packing can use them."""

import math

import numpy as np

from dlbp.search.arrays import Ints
from dlbp.search.problem import Problem

_FINEST_CAPACITY = 20_000


def additive_sizes(problem: Problem, means: Ints, variances: Ints) -> list[tuple[Ints, int]]:
    """Two sets of sizes, each with a capacity that no station's sum is above."""
    steps = max(1, _FINEST_CAPACITY // problem.capacity)
    spreads = float(problem.fit.safety) * variances.astype(float)
    capacity = float(problem.capacity)
    # The margin is for the rounding of floats.
    return [
        (np.floor(sizes * steps * (1 - 1e-12)).astype(np.int64), steps * problem.capacity)
        for sizes in (_by_copies(means, spreads, capacity), _by_chord(means, spreads, capacity))
    ]


def _by_copies(means: Ints, spreads: np.ndarray, capacity: float) -> np.ndarray:
    """The capacity over the number of copies of a task, whole or not, that would fill a station.

    As a function of mean and variance this is concave, and doubles when both do. So that of a sum
    is at least the sum of its parts', and a station that fits is at most one copy of itself.
    """
    return (np.sqrt(spreads) + np.sqrt(spreads + 4 * means * capacity)) ** 2 / (4 * capacity)


def _by_chord(means: Ints, spreads: np.ndarray, capacity: float) -> np.ndarray:
    """The root is concave, so up to the most variance that a station can hold it is above its
    chord.

    That most is bounded by filling one with the tasks of most variance for their mean, in part too.
    """
    order = np.argsort(means / np.maximum(spreads, 1e-300), kind="stable")
    held_means, held_spreads = (np.append(0, own[order].cumsum()) for own in (means, spreads))
    low, high = 0.0, float(held_spreads[-1])
    for _ in range(60):
        middle = (low + high) / 2
        fits = np.interp(middle, held_spreads, held_means) + math.sqrt(middle) <= capacity * (
            1 + 1e-9
        )
        low, high = (middle, high) if fits else (low, middle)
    return means + spreads / math.sqrt(high) if high else means.astype(float)
