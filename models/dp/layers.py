"""The layers of a beam search that adds a whole station at a time.

A state is the set of tasks that are done, as a row of bits; a layer holds those that so many
stations reach. The next layer keeps the `width` sets of least key. A pass that has `dropped` none
has seen every line, and so is a proof. Beam search: Ow and Morton (1988),
doi:10.1080/00207548808947840.
"""

from typing import NamedTuple

import numpy as np

from dlbp.kernels.jit import Flags, Floats, Record, fields, helper, inlined, record
from dlbp.kernels.product import Product, earliest
from dlbp.models.dp.sets import copy_set, find_set, include, select_least, slots_for
from dlbp.search.arrays import Ints

PROGRESS = fields(
    # The sets that a layer keeps, and the stations that a line may have.
    "width target",
    # The steps that listing one set's loads may take, where its layer is full.
    "step_limit",
    # The stations of the parents; the first parent, the next to extend, and the first child.
    "stations first_parent cursor first_child children",
    # Whether any set or load was passed over, and the steps so far.
    "dropped work",
    # The set that ends a line, or -1.
    "finish",
    # No child with this key or a higher one can be among those kept.
    floats="cutoff",
)
PLACED, WAITING = -1, 0


class Layers(NamedTuple):
    progress: Record
    # The sets of all layers, one after another.
    bits: Ints
    # For the layer being built: each child's key, scratch, and a hash table of the children.
    keys: Floats
    order: Ints
    slots: Ints


class Picks(NamedTuple):
    """The load that is being listed, as a stack of picks from the tasks that are ready."""

    # PLACED or WAITING for each task, in the form that `earliest` reads.
    position: Ints
    # Whether each task is in `ready`.
    listed: Flags
    ready: Ints
    # For each pick: its index in `ready`, how many were ready before it, and a value to restore.
    picked: Ints
    ready_before: Ints
    saved: Ints


def new_layers(words: int, width: int, target: int, step_limit: int) -> Layers:
    """A layer that is being built has room for twice its width."""
    progress = record(PROGRESS, width=width, target=target, step_limit=step_limit)
    progress["first_child"], progress["finish"], progress["cutoff"] = 1, -1, np.inf
    room = 2 * width + 8
    bits = np.zeros((target * width + room + 2, words), np.int64)
    return Layers(progress, bits, np.empty((room, 1)), np.empty(room, np.int32), slots_for(room))


def new_picks(tasks: int) -> Picks:
    ready, picked, ready_before, saved = np.empty((4, tasks + 1), np.int64)
    position, listed = np.empty(tasks, np.int32), np.empty(tasks, np.bool_)
    return Picks(position, listed, ready, picked, ready_before, saved)


@inlined
def steps_allowed(progress: Record, most: int) -> int:
    """A layer with few sets can afford a longer look at each."""
    parents = progress.first_child - progress.first_parent
    return min(most, progress.step_limit * progress.width // parents)


@inlined
def is_ready(product: Product, picks: Picks, task: int, u_line: bool) -> bool:
    """On a U-line also once all its successors are placed, which are then on the exit side."""
    ready = not earliest(product, picks.position, task)
    if ready or not u_line:
        return ready
    for link in range(product.tasks[task].after, product.tasks[task].serves):
        if picks.position[product.links[link]] == WAITING:
            return False
    return True


@inlined
def list_ready(product: Product, picks: Picks, u_line: bool) -> int:
    count = 0
    for task in range(len(product.tasks)):
        picks.listed[task] = False
        if picks.position[task] == WAITING and is_ready(product, picks, task, u_line):
            picks.ready[count], picks.listed[task] = task, True
            count += 1
    return count


@inlined
def pick(product: Product, picks: Picks, depth: int, entry: int, count: int, u_line: bool) -> int:
    """Places `ready[entry]`, lists the tasks that this frees, and counts all that are listed."""
    task = picks.ready[entry]
    picks.picked[depth], picks.ready_before[depth], picks.position[task] = entry, count, PLACED
    own = product.tasks[task]
    for link in range(own.before if u_line else own.after, own.groups):
        other = product.links[link]
        is_unlisted = picks.position[other] == WAITING and not picks.listed[other]
        if is_unlisted and is_ready(product, picks, other, u_line):
            picks.ready[count], picks.listed[other] = other, True
            count += 1
    return count


@inlined
def take_back(picks: Picks, depth: int, count: int) -> int:
    """Undoes the pick at this depth, and counts the tasks that are still listed."""
    picks.position[picked_task(picks, depth)] = WAITING
    for entry in range(picks.ready_before[depth], count):
        picks.listed[picks.ready[entry]] = False
    return picks.ready_before[depth]


@inlined
def picked_task(picks: Picks, depth: int) -> int:
    return picks.ready[picks.picked[depth]]


@inlined
def is_full(layers: Layers) -> bool:
    return layers.progress.children == len(layers.keys)


@inlined
def write_child(layers: Layers, parent: int, picks: Picks, depth: int) -> int:
    """The parent's set with the picks, in the row behind the last child. It is not yet entered."""
    child = layers.progress.first_child + layers.progress.children
    copy_set(layers.bits, parent, layers.bits, child)
    for earlier in range(depth):
        include(layers.bits, child, picked_task(picks, earlier))
    return child


@inlined
def enter_child(layers: Layers, child: int) -> int:
    """The index of the equal set in this layer; or its own, if it is new."""
    slot = find_set(layers.slots, layers.bits, child)
    if not layers.slots[slot]:
        layers.slots[slot] = child + 1
        layers.keys[layers.progress.children, 0] = np.inf
        layers.progress.children += 1
    return layers.slots[slot] - 1


@helper
def truncate(layers: Layers, goes_on: bool) -> None:
    """Keeps the `width` children of least key, in their order.

    Afterwards `order` has each former child's new index, or -1, so that the caller can move what
    it keeps beside them. Unless the layer `goes_on`, the hash table is left empty.
    """
    progress, order, keys = layers.progress, layers.order, layers.keys
    first, children = progress.first_child, progress.children
    # Emptied in the reverse of the order of filling, so that every search still finds its slot.
    for child in range(children - 1, -1, -1):
        layers.slots[find_set(layers.slots, layers.bits, first + child)] = 0
        order[child] = child
    if children > progress.width:
        select_least(order, children, progress.width, keys)
        progress.cutoff, progress.dropped = keys[order[progress.width], 0], 1
        for rank in range(progress.width, children):
            keys[order[rank], 0] = np.nan
    progress.children = 0
    for child in range(children):
        order[child] = -1
        if not np.isnan(keys[child, 0]):
            kept = order[child] = first + progress.children
            copy_set(layers.bits, first + child, layers.bits, kept)
            keys[progress.children, 0] = keys[child, 0]
            if goes_on:
                layers.slots[find_set(layers.slots, layers.bits, kept)] = kept + 1
            progress.children += 1


@inlined
def next_layer(progress: Record) -> None:
    """After `truncate`, the children become the parents."""
    progress.first_parent = progress.first_child
    progress.first_child += progress.children
    progress.children, progress.cutoff = 0, np.inf
    progress.stations += 1
