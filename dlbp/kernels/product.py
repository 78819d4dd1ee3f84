"""A problem as arrays. In compiled code, `earliest` alone decides when a task is ready."""

from typing import NamedTuple

import numpy as np

from dlbp.kernels.jit import Record, Records, fields, inlined, record
from dlbp.search.arrays import Ints
from dlbp.search.problem import Problem

TASK = fields(
    # Its time, the room that it takes, and its weights in the two sums of positions.
    "low mode high size hazard demand",
    # Offsets of its runs in `links`, each of which ends where the next begins: its firm
    # predecessors, its firm successors, the owners of the either-or groups that it stands in, and
    # its own groups, each of which ends with -1.
    "before after serves groups end",
)
CONSTANTS = fields(
    # The cycle time, the room of a station, and whether any task has an either-or group.
    "low mode high capacity has_choices",
    # The cost of a station, in steps of profit.
    "station_cost",
    # How many steps make one unit of time, of demand, and of profit.
    floats="time_scale demand_scale profit_scale",
)


class Product(NamedTuple):
    tasks: Records
    links: Ints
    constants: Record


def pack(problem: Problem) -> Product:
    precedence = problem.precedence
    serves: list[dict[int, None]] = [{} for _ in range(len(problem))]
    for owner in precedence.in_choices:
        for group in precedence.choices[owner]:
            for task in group:
                serves[task][owner] = None
    links: list[int] = []
    offsets = []
    for task, groups in enumerate(precedence.choices):
        own = [other for group in groups for other in (*group, -1)]
        for run in (precedence.before[task], precedence.after[task], serves[task], own, ()):
            offsets.append(len(links))
            links.extend(run)
    columns = (problem.sizes, problem.hazards, problem.demands, np.reshape(offsets, (-1, 5)))
    tasks = np.ascontiguousarray(np.column_stack((problem.times, *columns)), np.int64)
    low, mode, high = problem.cycle
    constants = record(
        CONSTANTS,
        low=low,
        mode=mode,
        high=high,
        capacity=problem.capacity,
        has_choices=precedence.has_choices,
        time_scale=problem.time_scale,
        demand_scale=problem.demand_scale,
        station_cost=problem.extras.station_cost if problem.extras else 0,
        profit_scale=problem.extras.profit_scale if problem.extras else 1,
    )
    return Product(tasks.view(TASK).ravel(), np.array(links, np.int32), constants)


@inlined
def earliest(product: Product, position: Ints, task: int) -> int:
    """The first position at which `task` is ready, given the `position` of all others."""
    own = product.tasks[task]
    first = 0
    for link in range(own.before, own.after):
        first = max(first, position[product.links[link]] + 1)
    if product.constants.has_choices:
        soonest = 1 << 30
        for link in range(own.groups, own.end):
            if product.links[link] >= 0:
                soonest = min(soonest, position[product.links[link]] + 1)
            else:
                first = max(first, soonest)
                soonest = 1 << 30
    return first


@inlined
def latest(product: Product, position: Ints, task: int) -> int:
    """The last position to which `task` can be put off without blocking another."""
    own = product.tasks[task]
    last = len(product.tasks) - 1
    for link in range(own.after, own.serves):
        last = min(last, position[product.links[link]] - 1)
    if product.constants.has_choices:
        present = position[task]
        position[task] = len(product.tasks)
        for link in range(own.serves, own.groups):
            owner = product.links[link]
            if earliest(product, position, owner) > position[owner]:
                last = min(last, position[owner] - 1)
        position[task] = present
    return last
