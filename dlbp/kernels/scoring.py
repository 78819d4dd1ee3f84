"""The objectives and the goal, for compiled code. A score is a line's `Costs`, as floats."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from dlbp.kernels.jit import Floats, Record, inlined
from dlbp.results.goal import Goal
from dlbp.results.objectives import (
    COSTS,
    DEMAND,
    FURTHER,
    HAZARD,
    PROFIT,
    SMOOTHNESS,
    SMOOTHNESS_TOLERANCE,
    STATIONS,
    WEIGHTED_TOLERANCE,
    costs,
)

Score = tuple[float, ...]
Triple = tuple[int, int, int]
# What completes the score of a plain line.
NO_FURTHER = (0.0,) * len(FURTHER)
_SLACK = 1 + SMOOTHNESS_TOLERANCE


class PackedGoal(NamedTuple):
    """A goal. `order` lists the `used` objectives first; `weights` is 0 where one is ignored."""

    weighted: bool
    pareto: bool
    capped: bool
    used: int
    order: tuple[int, ...]
    weights: tuple[float, ...]
    caps: tuple[float, ...]
    # Whether any objective beyond the paper's four counts.
    has_further: bool


def pack_goal(goal: Goal) -> PackedGoal:
    weighted = goal.kind == "weighted"
    order = (*goal.used, *(index for index in range(COSTS) if index not in goal.used))
    weights = as_floats(
        goal.cost_weights if weighted else [i in goal.counted for i in range(COSTS)]
    )
    capped = min(goal.caps) < math.inf
    return PackedGoal(
        weighted,
        goal.kind == "pareto",
        capped,
        len(goal.used),
        order,
        weights,
        goal.caps,
        any(weights[PROFIT:]),
    )


def as_floats(values: Sequence[float] | Floats) -> Score:
    return tuple(float(one) + 0.0 for one in costs(values))  # type: ignore[arg-type]


def as_points(scores: Sequence[Sequence[float]]) -> Floats:
    return np.array(list(map(costs, scores)), np.float64).reshape(-1, COSTS)


def extent_of(points: Floats) -> Floats:
    """In each objective, and never so small that dividing by it would blow a weight up."""
    return np.maximum(np.ptp(points, axis=0), 0.01 * abs(points).max(axis=0) + 1e-9)


@inlined
def squared_idle(constants: Record, low: int, mode: int, high: int, stations: int) -> Triple:
    """Of a place with this time. Its longest time leaves the least idle time."""
    least, likely = (
        max(0, stations * constants.low - high),
        max(0, stations * constants.mode - mode),
    )
    most = max(0, stations * constants.high - low)
    return least * least, likely * likely, most * most


@inlined
def smoothness(constants: Record, low: float, mode: float, high: float) -> float:
    return (math.sqrt(low) + 2 * math.sqrt(mode) + math.sqrt(high)) / (4 * constants.time_scale)


def each_cost(entry: Callable[..., float], length: int = COSTS) -> Callable[[Any, Any], Score]:
    """Compiles `entry(a, b, cost)` into a function of a and b that gives a whole score.

    numba cannot build a tuple in a loop, so each length is a function of its own.
    """
    shorter = each_cost(entry, length - 1) if length > 1 else inlined(lambda _a, _b: ())
    own = inlined(entry)

    def longer(a: Any, b: Any) -> Score:
        return shorter(a, b) + (own(a, b, length - 1),)

    # Cached kernels find each other's functions by name.
    longer.__qualname__ = f"{entry.__name__}_{length}"
    return inlined(longer)


@each_cost
def row(points: Floats, index: int, cost: int) -> float:
    return points[index, cost]


@inlined
def set_row(points: Floats, index: int, score: Score) -> None:
    for cost in range(COSTS):
        points[index, cost] = score[cost]


@inlined
def weigh(weights: Score, score: Score) -> float:
    total = 0.0
    for cost in range(COSTS):
        total += weights[cost] * score[cost]
    return total


@inlined
def exceeds(caps: Score, score: Score) -> bool:
    above = False
    for cost in range(COSTS):
        above |= score[cost] > caps[cost]
    return above


@inlined
def better(aim: PackedGoal, first: Score, second: Score) -> bool:
    """By weights, or else by priority."""
    for index in range(COSTS if aim.capped else 0):
        if first[index] != second[index] and max(first[index], second[index]) > aim.caps[index]:
            return first[index] < second[index]
    if aim.weighted:
        other = weigh(aim.weights, second)
        return weigh(aim.weights, first) < other - abs(other) * WEIGHTED_TOLERANCE
    for rank in range(aim.used):
        index = aim.order[rank]
        mine, theirs = first[index], second[index]
        slack = SMOOTHNESS_TOLERANCE * theirs if index == SMOOTHNESS else 0.0
        if abs(mine - theirs) > slack:
            return mine < theirs
    return False


@inlined
def covers(aim: PackedGoal, first: Score, second: Score) -> bool:
    """Whether `first` is at least as good as `second` in every objective that counts."""
    # Those that most often tell two lines apart come first.
    if (
        (first[DEMAND] > second[DEMAND] and aim.weights[DEMAND])
        or (first[SMOOTHNESS] > second[SMOOTHNESS] * _SLACK and aim.weights[SMOOTHNESS])
        or (first[HAZARD] > second[HAZARD] and aim.weights[HAZARD])
        or (first[STATIONS] > second[STATIONS] and aim.weights[STATIONS])
    ):
        return False
    for cost in range(PROFIT, COSTS if aim.has_further else 0):
        if first[cost] > second[cost] and aim.weights[cost]:
            return False
    return True
