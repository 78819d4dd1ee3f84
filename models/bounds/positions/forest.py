"""The single-machine relaxation behind the bounds on hazard and demand.

Without stations, both are a weighted sum of positions under precedence. Keeping one predecessor
for each task leaves a forest, which Horn's rule solves exactly: glue each task to those of its
descendants that raise its mean weight, and remove the resulting blocks by falling mean weight.
Every real sequence obeys the forest too, so none costs less.
"""

import heapq
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from dlbp.results.goal import Goal
from dlbp.results.objectives import DEMAND, HAZARD
from dlbp.search.problem import Problem
from dlbp.search.traits import SUMMED_CAPACITY, holds_for


class Block(NamedTuple):
    """The block that `head` leads, once the task `glued_to` is off (-1: from the start)."""

    head: int
    glued_to: int
    length: int
    hazards: int
    demands: int
    hazard_index: int
    demand_index: int


Blend = tuple[int, int]
HAZARD_ONLY, DEMAND_ONLY = (1, 0), (0, 1)


def blend_for(problem: Problem, goal: Goal) -> Blend:
    """Whole weights for hazard and demand that order sequences as a goal with one best does."""
    if goal.kind == "weighted":
        hazard = Fraction(goal.weights[HAZARD]) * problem.demand_scale
        demand = Fraction(goal.weights[DEMAND])
        return hazard.numerator * demand.denominator, demand.numerator * hazard.denominator
    overwhelming = len(problem) * int(problem.demands.sum() + problem.hazards.sum()) + 1
    first = next((index for index in goal.used if index in (HAZARD, DEMAND)), HAZARD)
    return (overwhelming, 1) if first == HAZARD else (1, overwhelming)


def blocks(problem: Problem, blend: Blend) -> list[Block]:
    """The block of every task, by falling mean weight."""
    precedence, count = problem.precedence, len(problem)
    depth, parent = [0] * count, [-1] * count
    for task in precedence.natural_order:
        if precedence.before[task]:
            parent[task] = max(precedence.before[task], key=depth.__getitem__)
            depth[task] = depth[parent[task]] + len(precedence.before[task])
    hazards, demands = problem.hazards.tolist(), problem.demands.tolist()
    length, glued_to = [1] * count, [-1] * count
    hazard_index, demand_index = list(hazards), list(demands)

    def urgency(task: int) -> int:
        # Two different means differ by more than 1 / count², so this whole number keeps their
        # order.
        return -((blend[0] * hazards[task] + blend[1] * demands[task]) * count**2 // length[task])

    below: list[list[tuple[int, int]]] = [[] for _ in range(count)]
    for task in reversed(precedence.natural_order):
        heap = below[task]
        while heap and heap[0][0] < urgency(task):
            other = heapq.heappop(heap)[1]
            glued_to[other] = task
            hazard_index[task] += hazard_index[other] + length[task] * hazards[other]
            demand_index[task] += demand_index[other] + length[task] * demands[other]
            length[task] += length[other]
            hazards[task] += hazards[other]
            demands[task] += demands[other]
        heapq.heappush(heap, (urgency(task), task))
        if parent[task] >= 0:
            small, large = sorted((heap, below[parent[task]]), key=len)
            for entry in small:
                heapq.heappush(large, entry)
            below[parent[task]] = large
    columns = (glued_to, length, hazards, demands, hazard_index, demand_index)
    table = list(map(Block, range(count), *columns))
    return sorted(table, key=lambda block: urgency(block.head))


def least_indices(table: Sequence[Block]) -> tuple[int, int]:
    """The hazard and demand indices of the forest's best sequence."""
    position = hazard = demand = 0
    for block in table:
        if block.glued_to < 0:
            hazard += block.hazard_index + position * block.hazards
            demand += block.demand_index + position * block.demands
            position += block.length
    return hazard, demand


# Whatever the stations, a line is an order of its tasks.
_HOLDS_FOR = SUMMED_CAPACITY


@holds_for(_HOLDS_FOR, otherwise=lambda _: (0, 0))
def least_blend(problem: Problem, goal: Goal) -> tuple[int, float]:
    """Hazard and demand seldom want the same sequence, so their blend may be bounded higher."""
    hazard, demand = least_indices(blocks(problem, blend_for(problem, goal)))
    return hazard, demand / problem.demand_scale


@holds_for(_HOLDS_FOR, otherwise=lambda _: 0)
def least_index(problem: Problem, blend: Blend) -> int:
    """A bound on hazard or demand: the better of two single-machine relaxations.

    One keeps a forest of the arcs . The other keeps only that a task comes after
    as many positions as it has ancestors; then taking the heaviest released task is optimal.
    """
    weights = (blend[0] * problem.hazards + blend[1] * problem.demands).tolist()
    released: list[list[int]] = [[] for _ in weights]
    for weight, ancestors in zip(weights, problem.precedence.ancestors, strict=True):
        released[ancestors.bit_count()].append(-weight)
    index, heap = 0, list[int]()
    for position, newcomers in enumerate(released, 1):
        for weight in newcomers:
            heapq.heappush(heap, weight)
        index -= position * heapq.heappop(heap)
    hazard, demand = least_indices(blocks(problem, blend))
    return max(index, blend[0] * hazard + blend[1] * demand)
