"""What a pass of the general station search holds; `general_kernel` explains it."""

from typing import NamedTuple

from dlbp.kernels.extras import PackedExtras
from dlbp.kernels.jit import Floats, Record, fields
from dlbp.kernels.product import Product
from dlbp.models.dp.filling import Filling
from dlbp.models.dp.layers import (
    Layers,
    Picks,
)
from dlbp.models.dp.stations.homes import (
    Homes,
)
from dlbp.models.dp.stations.ordering import Ordering
from dlbp.models.dp.stations.plain_kernel import (
    Paths,
    StationGuide,
)
from dlbp.models.dp.stations.staffing import (
    Staffing,
)
from dlbp.search.arrays import Ints

# The last words of a set's row: the layers that it still waits, its copies and its places where
# these matter, and how many homes it has passed.
WAIT, COPIES, PLACES, PASSED = range(-4, 0)
FACTS = 4
# Costs are whole numbers, of so many parts of a move.
PARTS = 16
LIMITS = fields(
    # The most that the line may have, or NO_LIMIT.
    "copies moves",
    # The most moves that one place may cause. A pass that this holds back proves nothing.
    "moves_of_a_place",
    # Whether it goes home by home; and then what a station costs, and the most that a line may.
    "by_homes station_cost cost",
    # In the key: what one station's work that is left counts in moves, and what a copy counts in
    # such work. About the most value that a station can hold.
    # A load is given up if the room left, at this share of the efficiency that the layer's cutoff
    # calls for, would not reach it.
    # Home by home, what a task gains with each home that it waits beyond its own.
    floats="work_worth copy_penalty most_value optimism aging",
)
PLACE = fields(
    # The stations that may follow it; the tasks that wait, and the least size that it must take.
    "later left least_size",
    # Its home or -1, the homes passed with it, and the tasks of its home that wait.
    "home passed residents",
    # The moves of the homes before it, and the fewest of those after it.
    "moves_before moves_to_come",
    # Residents that it has skipped. Tasks that it has fetched from homes ahead: those that may be
    # among the moves to come, and the others.
    "skipped fetched_anyway fetched",
    # Whether some of the homes ahead must close; the moves that the layer's cutoff leaves it.
    "some_close most_own_moves",
    # The first home with waiting tasks that must stay there, and how many these are.
    "fixed_home fixed",
    # The value of the tasks that wait, with the prices that are `paid`; and that of the picks.
    floats="value paid picked",
)


class Deadlines(NamedTuple):
    """In places. A task gains value as its `soft` deadline comes near."""

    hard: Ints
    soft: Ints
    # Each task's value without that gain, and the gain's share by the places that are left.
    values: Floats
    gains: Floats
    # Home by home: each task's own, or for a new task that of its predecessors; and what the task
    # gains from there on, since it holds up the homes ahead.
    homes: Ints
    overdue: Floats


class GeneralSearch(NamedTuple):
    product: Product
    extras: PackedExtras
    guide: StationGuide
    layers: Layers
    paths: Paths
    picks: Picks
    filling: Filling
    homes: Homes
    deadlines: Deadlines
    staffing: Staffing
    ordering: Ordering
    # For each set, the operator of its last place or -1, and the order there. The last row is for
    # the place after `finish`.
    notes: Ints
    limits: Record
    place: Record
