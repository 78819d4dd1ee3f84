"""What a pass of the general label search holds; `general_kernel` explains it."""

from typing import NamedTuple

from dlbp.kernels.extras import PackedExtras
from dlbp.kernels.jit import Floats, Record, fields
from dlbp.kernels.product import Product
from dlbp.models.dp.labels.states import LabelGuide, LabelStates
from dlbp.models.dp.labels.work import (
    WorkGuide,
)
from dlbp.search.arrays import Ints

FRONT, BACK, LEAVE = range(3)
# How a set's row is laid out, and what counts.
SHAPE = fields(
    # The first bit of the tasks at the back, or 0 where they are not kept.
    "back",
    # The first word of the facts, that of the open station, and the row's length.
    "facts station words",
    # Whether positions count, moves, and the work content.
    "counts_front counts_moves counts_work",
    # If not, the label alone has the first type's size, so that a lighter one can dominate.
    "has_first_size",
)
# The facts: tasks at the front, places closed, gain, whether begun; how many of today's stations
# are passed, and whether the last of them is the open one.
FRONT_COUNT, CLOSED, GAIN, BEGUN, PASSED, MATCHED = range(6)
FACTS = 6
FINISHED = fields("count")


class GeneralGuide(NamedTuple):
    """What the bounds read beside the plain guide."""

    # With the most work that can come, for the idle time; and the least, for the stations.
    optimistic: Product
    # Rows of a needed task and its weight or deadline, the most pressing first.
    by_hazard: Ints
    by_demand: Ints
    by_deadline: Ints
    # As `bounds.profit.promises`.
    promises: Floats
    # The tasks by rising size, and scratch for the load of each station of today.
    by_size: Ints
    home_loads: Ints
    shape: Record


class Finished(NamedTuple):
    """Whole lines that Python has yet to collect."""

    state: Record
    scores: Floats
    trails: Ints


class Step(NamedTuple):
    task: int
    side: int
    # Whether the open station becomes the task's station of today.
    matches: int
    operator: int


class Search(NamedTuple):
    product: Product
    extras: PackedExtras
    guide: LabelGuide
    general_guide: GeneralGuide
    work_guide: WorkGuide
    states: LabelStates
    finished: Finished
