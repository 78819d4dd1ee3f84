"""The states of the label search.

A layer holds the precedence-closed sets of k tasks. A label is one way to have removed a set: the
time of the open station, and the costs so far.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dlbp.kernels.jit import Flags, Floats, Record, Records, fields, kernel, record
from dlbp.models.dp.sets import as_bits, decisive_lead, find_set, slots_for
from dlbp.results.objectives import COSTS
from dlbp.search.arrays import Ints
from dlbp.search.line import Line
from dlbp.search.problem import Problem

SLICE = 100_000
# What a set leaves, and lower bounds on what that will cost.
REST = fields(
    # Its time and size, and its weights under two measures of bin packing.
    "low mode high size halves sixths",
    # Its tasks above half the capacity, and the least of them; the longest tail, in stations.
    "big_tasks least_big tail",
    # The least that it adds to these; and the set's slot in the hash table.
    "hazard demand slot",
    # With extras: the most that the open station may hold for deadlines to be met, the gain at
    # best, the tasks that must still be placed, and those that must still move.
    "room gain needed moves",
    # The least that it adds to the work content and to the changes.
    "work changes",
    # The gain at best, beyond the cost of the room that it takes.
    floats="promise",
)
# The open station's time and size, and the costs so far.
_SUMS = "low mode high size squared_low squared_mode squared_high demand"
# `next` links the labels of a bucket, and `trail` leads back to the first label. `step` is twice
# the last task, plus one if it joined a station that was open.
_LINKS = "hazard stations set next trail step"
GENERAL_LABEL = fields(
    _SUMS, "work wages", small=f"{_LINKS} changes", tiny="is_open alive copies moves"
)
# The further costs are always 0 here, and the search is as fast as its labels are small.
PLAIN_LABEL = fields(_SUMS, small=_LINKS, octets="is_open alive copies moves work wages changes")
# One step of a label's history, and the step before it.
TRAIL = fields(small="before step")
PROGRESS = fields(
    # The labels that a layer keeps; a bound on any line's stations; see `decisive_lead`.
    "width least_stations decisive",
    # The tasks in each parent, the next parent set to extend, and the steps in the trail.
    "layer cursor trail_length",
    # How many the pool has of each, and the parents.
    "labels sets buckets parents parent_sets",
    # Whether the pool has been truncated in this layer, and whether any label was dropped.
    "has_cutoff dropped",
    # The steps so far, and the point of the front that last beat a label.
    "work last_incumbent",
)


class Outcome(NamedTuple):
    """What a pass found, and the least key that it dropped: None if it dropped nothing."""

    lines: list[Line]
    least_dropped: tuple[float, ...] | None


class Layer(NamedTuple):
    bits: Ints
    first_label: Ints
    labels: Records


class Pool(NamedTuple):
    """The layer being built. The last two rows of `keys` are the cutoff and the least dropped."""

    bits: Ints
    rests: Records
    labels: Records
    keys: Floats
    order: Ints
    set_slots: Ints
    label_slots: Ints
    used_slots: Ints


class Cuts(NamedTuple):
    """The only sets after which a station may close, and `allowed[station, task]` that may be used.

    The last row of `bits` is scratch. Without any allowed, nothing is ruled out. `ends` has the
    same sets by the station that they close, each station's from its entry in `firsts`, and a last
    row of scratch too.
    """

    bits: Ints
    slots: Ints
    allowed: Flags
    ends: Ints
    firsts: Ints


def cuts_at(layers: Sequence[Flags], allowed: Flags) -> Cuts:
    """`layers` has the sets after no station, after one, and so on."""
    ends = [np.unique(as_bits(sets), axis=0) for sets in layers]
    bits = np.unique(np.vstack(ends), axis=0)
    cuts = Cuts(
        np.vstack((bits, bits[:1])),
        slots_for(len(bits)),
        np.ascontiguousarray(allowed),
        np.vstack((*ends, bits[:1])),
        np.cumsum(list(map(len, ends)), dtype=np.int64),
    )
    _enter_all(cuts)
    return cuts


@kernel
def _enter_all(cuts: Cuts) -> None:
    for index in range(len(cuts.bits) - 1):
        cuts.slots[find_set(cuts.slots, cuts.bits, index)] = index + 1


_NO_SETS = np.zeros((0, 1), np.int64)
ANYWHERE = Cuts(_NO_SETS, np.zeros(1, np.int32), _NO_SETS > 0, _NO_SETS, np.zeros(0, np.int64))


class LabelGuide(NamedTuple):
    """What the bounds read; see `labels.bounds`."""

    # For each part of the time: the tasks above half the capacity, and the idle time they leave.
    big: Ints
    # The tables of `positions.forest`, and the fewest stations from each task's own on.
    blocks: Ints
    tails: Ints
    cuts: Cuts = ANYWHERE


class LabelStates(NamedTuple):
    progress: Record
    parents: Layer
    pool: Pool
    trail: Records
    position: Ints


def bytes_per_width(tasks: int, words: int) -> int:
    state = 8 * words + GENERAL_LABEL.itemsize + 4
    keys_and_slots = 8 * COSTS + 2 * 16 + 4
    return 2 * state + 3 * (state + REST.itemsize + keys_and_slots) + tasks * TRAIL.itemsize


def allocate(
    problem: Problem,
    tasks: int,
    words: int,
    width: int,
    least_stations: int,
    label: np.dtype = PLAIN_LABEL,
) -> LabelStates:
    """A layer keeps `width` labels and their closed forms; the pool has a third part to spare."""
    progress = record(
        PROGRESS,
        width=width,
        least_stations=least_stations,
        decisive=decisive_lead(problem),
        parents=1,
        parent_sets=1,
    )
    room = 3 * width + 16
    parents = Layer(
        np.zeros((2 * width, words), np.int64),
        np.zeros(2 * width, np.int32),
        np.zeros(2 * width, label),
    )
    parents.labels[0]["next"] = parents.labels[0]["trail"] = -1
    pool = Pool(
        np.empty((room, words), np.int64),
        np.empty(room, REST),
        np.empty(room, label),
        np.empty((room + 2, COSTS)),
        np.empty(room, np.int32),
        slots_for(room),
        slots_for(room),
        np.empty(room, np.int32),
    )
    trail = np.empty(tasks * width, TRAIL)
    return LabelStates(progress, parents, pool, trail, np.empty(tasks, np.int32))


def steps_to(states: LabelStates, index: int) -> list[int]:
    """From the first label to the one whose trail ends at `index`."""
    steps = []
    while index >= 0:
        index, step = states.trail[index].item()
        steps.append(step)
    return steps[::-1]
