"""A problem's extras as arrays, for compiled code."""

from typing import NamedTuple

import numpy as np

from dlbp.kernels.jit import Record, Records, fields, record
from dlbp.product.station_numbers import ONWARD
from dlbp.search.arrays import Ints
from dlbp.search.extras import Extras
from dlbp.search.problem import Problem
from dlbp.search.staff import UNLIMITED
from dlbp.search.traits import Trait

TASK = fields(
    # Offsets of its runs in `links`, each of which ends where the next begins: the tasks that it
    # must be with, and apart from; its allowed stations as pairs (first, last); the increments
    # that it pays, and that it causes; its kinds.
    "together apart allowed pays causes kinds end",
    # Its zone or 0; whether it must be done; what it earns; its station today or -1.
    "zone needed gain home",
    # Its bit among the `held` words of a station, if it has a partner; else -1.
    "bit",
    # Its class in `changeovers`; whether it must stay at home.
    "changeover stays",
)
# How many there are, or UNLIMITED; and what each costs.
OPERATOR = fields("count cost")
CONSTANTS = fields(
    # Whether more than the first size decides what a station takes.
    "restricted",
    # The last station number that a rule tells apart from those after it.
    "numbered",
    "partial earns u_line slowed station_cost parallel most_moves",
    # Where the parts of a station's row begin; see `open_station`.
    "types uses counts zones zoned unpaired operator held width",
    # The squared z as a ratio of whole numbers, modulo 2**64.
    "safety_above safety_below",
    floats="profit_scale safety",
)
# The columns of `increments`. Its amounts come last.
PAYER, OBSTACLE, LOW, MODE, HIGH, AMOUNTS = range(6)
NO_LIMIT = 1 << 30


class PackedExtras(NamedTuple):
    """`most` has each limit's value, and `limit_of` the limit that each kind counts against.

    `amounts` has all tasks for one operator after another. `changeovers` are their sizes.
    """

    tasks: Records
    links: Ints
    amounts: Ints
    increments: Ints
    most: Ints
    limit_of: Ints
    operators: Records
    changeovers: Ints
    constants: Record


_NO_CHANGEOVERS = np.zeros((2, 0, 0), np.int64)


def _amounts(problem: Problem, extras: Extras) -> Ints:
    """A task that an operator cannot do is too large for any place."""
    amounts = np.array(extras.amounts_by_operator, np.int64)
    if extras.staff:
        amounts[~extras.staff.able, 0] = extras.parallel * problem.capacity + 1
    return np.ascontiguousarray(amounts.reshape(-1, amounts.shape[2]))


def _operators(problem: Problem) -> Records:
    operators = np.zeros(len(problem.staff or ()), OPERATOR)
    if staff := problem.staff:
        never_run_out = staff.counts >= len(problem) * problem.fit.parallel
        operators["count"] = np.where(never_run_out, UNLIMITED, staff.counts)
        operators["cost"] = staff.costs
    return operators


def pack_extras(problem: Problem) -> PackedExtras:
    if not (extras := problem.extras):
        table, row = np.zeros((0, 1), np.int64), np.zeros(0, np.int64)
        arrays = np.zeros(0, TASK), np.zeros(0, np.int32), table, table, row, row
        return PackedExtras(*arrays, _operators(problem), _NO_CHANGEOVERS, record(CONSTANTS))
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
    paired, bits = np.unique(np.vstack((extras.together, extras.apart))), np.full(len(problem), -1)
    bits[paired] = np.arange(len(paired))
    between, stays = extras.changeovers, extras.today.stays if extras.today else 0 * bits
    classes = between.classes if between else 0 * bits
    own = extras.zones, extras.needed, extras.gains, homes, bits, classes, stays
    tasks = np.column_stack((offsets, *own))
    types = extras.type_sizes.shape[1]
    uses = types + extras.variances.shape[1]
    zones = uses + len(limits.most) + len(limits.limit_of)
    zoned = zones + int(extras.zones.max())
    above, below = np.array(
        [part % 2**64 for part in extras.safety.as_integer_ratio()], np.uint64
    ).view(np.int64)
    links = [link for of_task in runs for run in of_task for link in run]
    constants = record(
        CONSTANTS,
        restricted=bool(problem.traits & (Trait.RULES | Trait.TYPES | Trait.LIMITS | Trait.CHANCE)),
        earns=extras.earns,
        numbered=max((end for of_task in runs for end in of_task[2] if end < ONWARD), default=0),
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
        zones=zones,
        zoned=zoned,
        unpaired=zoned + 1,
        operator=zoned + 2,
        held=zoned + 3,
        width=zoned + 3 + (len(paired) + 63) // 64,
        safety=float(extras.safety),
        safety_above=above,
        safety_below=below,
    )
    return PackedExtras(
        np.ascontiguousarray(tasks, np.int64).view(TASK).ravel(),
        np.array(links, np.int32),
        _amounts(problem, extras),
        np.ascontiguousarray(np.hstack((extras.slowed, extras.extra_times, extras.extra_amounts))),
        np.array(limits.most, np.int64),
        np.array(limits.limit_of, np.int64),
        _operators(problem),
        np.ascontiguousarray(between.sizes) if between else _NO_CHANGEOVERS,
        constants,
    )
