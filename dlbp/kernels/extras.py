"""A problem's extras as arrays, and the station rules in compiled code."""

from typing import NamedTuple

import numpy as np

from dlbp.kernels.jit import Ints, Record, Records, fields, inlined, record
from dlbp.product.station_numbers import ONWARD
from dlbp.search.problem import Problem
from dlbp.search.traits import Trait

# Neighbouring offsets delimit a task's runs in `links`: the tasks that it must be with, and apart
# from; its allowed stations as pairs (first, last); the increments that it pays, and causes;
# its kinds. Its `home` is its station today, or -1.
TASK = fields("together apart allowed pays causes kinds end zone needed gain home")
# A station's load is a row: a size for each of the `types`, their variances, from `uses` on its use
# of each limit, and from `counts` to `width` its tasks of each kind.
LINE = fields(
    "restricted numbered partial u_line slowed station_cost parallel most_moves"
    " types uses counts width safety_above safety_below",
    "profit_scale safety",
)
# The columns of `increments`. Its amounts come last.
PAYER, OBSTACLE, LOW, MODE, HIGH, AMOUNTS = range(6)
NO_LIMIT = 1 << 30


class PackedExtras(NamedTuple):
    """`line.numbered` is the last station number that a rule tells apart from those after it."""

    tasks: Records
    links: Ints
    amounts: Ints
    increments: Ints
    most: Ints
    limit_of: Ints
    line: Record


def pack_extras(problem: Problem) -> PackedExtras:
    if not (extras := problem.extras):
        table, row = np.zeros((0, 1), np.int64), np.zeros(0, np.int64)
        return PackedExtras(
            np.zeros(0, TASK), np.zeros(0, np.int32), table, table, row, row, record(LINE)
        )
    limits = extras.limits
    runs: list[list[list[int]]] = [[[], [], [], [], [], list(own), []] for own in limits.kinds]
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
    offsets = (lengths.cumsum() - lengths.ravel()).reshape(-1, 7)
    homes = extras.today.homes if extras.today else np.full(len(problem), -1)
    tasks = np.column_stack((offsets, extras.zones, extras.needed, extras.gains, homes))
    types = extras.type_sizes.shape[1]
    uses = types + extras.variances.shape[1]
    above, below = np.array(
        [part % 2**64 for part in extras.safety.as_integer_ratio()], np.uint64
    ).view(np.int64)
    links = [link for own in runs for run in own for link in run]
    line = record(
        LINE,
        restricted=bool(problem.traits & (Trait.RULES | Trait.TYPES | Trait.LIMITS | Trait.CHANCE)),
        numbered=max((end for own in runs for end in own[2] if end < ONWARD), default=0),
        partial=extras.partial,
        u_line=extras.u_line,
        slowed=len(extras.slowed),
        station_cost=extras.station_cost,
        profit_scale=extras.profit_scale,
        parallel=extras.parallel,
        most_moves=NO_LIMIT if extras.most_moves is None else min(NO_LIMIT, extras.most_moves),
        types=types,
        uses=uses,
        counts=uses + len(limits.most),
        width=uses + len(limits.most) + len(limits.limit_of),
        safety=float(extras.safety),
        safety_above=above,
        safety_below=below,
    )
    return PackedExtras(
        np.ascontiguousarray(tasks, np.int64).view(TASK).ravel(),
        np.array(links, np.int32),
        np.ascontiguousarray(extras.amounts, np.int64),
        np.ascontiguousarray(np.hstack((extras.slowed, extras.extra_times, extras.extra_amounts))),
        np.array(limits.most, np.int64),
        np.array(limits.limit_of, np.int64),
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
