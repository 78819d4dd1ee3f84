"""A problem's extras as arrays, and the station rules in compiled code."""

from typing import NamedTuple

import numpy as np

from dlbp.kernels.jit import Ints, Record, Records, fields, inlined, record
from dlbp.product.station_numbers import ONWARD
from dlbp.search.problem import Problem
from dlbp.search.traits import Trait

# Neighbouring offsets delimit a task's runs in `links`: the tasks that it must be with, and apart
# from; its allowed stations as pairs (first, last); the increments that it pays, and causes.
TASK = fields("together apart allowed pays causes end zone needed gain")
LINE = fields("restricted numbered partial u_line slowed station_cost", "profit_scale")
# The columns of `increments`. Its sizes, one for each type, come last.
PAYER, OBSTACLE, LOW, MODE, HIGH, SIZES = range(6)


class PackedExtras(NamedTuple):
    """`line.numbered` is the last station number that a rule tells apart from those after it."""

    tasks: Records
    links: Ints
    type_sizes: Ints
    increments: Ints
    line: Record


def pack_extras(problem: Problem) -> PackedExtras:
    if not (extras := problem.extras):
        nothing = np.zeros((0, 1), np.int64)
        return PackedExtras(
            np.zeros(0, TASK), np.zeros(0, np.int32), nothing, nothing, record(LINE)
        )
    runs: list[list[list[int]]] = [[[] for _ in range(6)] for _ in range(len(problem))]
    for run, pairs in enumerate((extras.together, extras.apart)):
        for first, second in pairs.tolist():
            runs[first][run].append(second)
            runs[second][run].append(first)
    for task, allowed in extras.allowed.items():
        runs[task][2] = [end for span in allowed.spans for end in span]
    for index, (payer, obstacle) in enumerate(extras.slowed.tolist()):
        runs[payer][3].append(index)
        runs[obstacle][4].append(index)
    lengths = np.array([list(map(len, own)) for own in runs])
    offsets = (lengths.cumsum() - lengths.ravel()).reshape(-1, 6)
    tasks = np.column_stack((offsets, extras.zones, extras.needed, extras.gains))
    links = [link for own in runs for run in own for link in run]
    line = record(
        LINE,
        restricted=bool(problem.traits & (Trait.RULES | Trait.TYPES)),
        numbered=max((end for own in runs for end in own[2] if end < ONWARD), default=0),
        partial=extras.partial,
        u_line=extras.u_line,
        slowed=len(extras.slowed),
        station_cost=extras.station_cost,
        profit_scale=extras.profit_scale,
    )
    return PackedExtras(
        np.ascontiguousarray(tasks, np.int64).view(TASK).ravel(),
        np.array(links, np.int32),
        np.ascontiguousarray(extras.type_sizes, np.int64),
        np.ascontiguousarray(np.hstack((extras.slowed, extras.extra_times, extras.extra_sizes))),
        line,
    )


@inlined
def stations_off(extras: PackedExtras, task: int, number: int) -> int:
    """How far the station `number`, counted from 1, is from the nearest that `task` may be in."""
    own = extras.tasks[task]
    nearest = 0 if own.allowed == own.pays else ONWARD
    for link in range(own.allowed, own.pays, 2):
        nearest = min(nearest, max(0, extras.links[link] - number, number - extras.links[link + 1]))
    return nearest
