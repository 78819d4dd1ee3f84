"""One pass of the beam search for the fewest stations, on the plain problem.

The state is the set of tasks that are done, and a step adds the load of one station; see `layers`.
At width 1 this is Hoffmann's heuristic (1963). A set is dropped if a
lower bound of bin packing, or a task's tail, needs more stations than are left.

Two dominance rules of Jackson (1956), doi:10.1287/mnsc.2.3.261, thin out the loads. Both hold for
the number of stations alone, not for smoothness:
- Maximal loads: a ready task that still fits can be moved up from its later station. On a U-line it
  joins the side on which it is ready.
- Exchange: if a ready task outside the load is as long as one inside, has all of its descendants
  and fits in its stead, the two can change stations.
"""

from typing import NamedTuple

from dlbp.kernels.jit import Floats, helper, inlined, kernel
from dlbp.kernels.product import Product
from dlbp.models.dp.layers import (
    PLACED,
    WAITING,
    Layers,
    Picks,
    enter_child,
    is_full,
    list_ready,
    next_layer,
    pick,
    picked_task,
    steps_allowed,
    take_back,
    truncate,
    write_child,
)
from dlbp.models.dp.sets import has
from dlbp.search.arrays import Ints

HIGHEST_STEP_LIMIT = 20_000_000


class StationGuide(NamedTuple):
    # Task t under packing measure m at [t, m], and what a station holds of each. Measure 0 is size.
    weights: Ints
    limits: Ints
    # Scratch: how much of each measure the open station must take.
    needed: Ints
    # The fewest stations from each task's own to the end of the line.
    tails: Ints
    # The tasks that may take each one's stead, by rising size, padded with -1.
    dominators: Ints
    # What doing each task is worth, in stations. A set's key is the value that it leaves.
    values: Floats
    u_line: bool


class Paths(NamedTuple):
    """For each set: the set before it, and the cost of the way, where there is one."""

    parents: Ints
    costs: Ints


@kernel
def advance(
    product: Product, guide: StationGuide, layers: Layers, paths: Paths, picks: Picks, work: int
) -> bool:
    """Go on for about `work` steps. True when the pass is over."""
    progress = layers.progress
    until = progress.work + work
    while progress.finish < 0 and progress.first_parent < progress.first_child:
        if progress.work >= until:
            return False
        if progress.cursor < progress.first_child:
            _list_loads(product, guide, layers, paths, picks, progress.cursor)
            progress.cursor += 1
        else:
            keep_best(layers, paths, False)
            next_layer(progress)
    return True


@helper
def keep_best(layers: Layers, paths: Paths, goes_on: bool) -> None:
    first, children = layers.progress.first_child, layers.progress.children
    truncate(layers, goes_on)
    for child in range(children):
        kept = layers.order[child]
        if kept >= 0:
            paths.parents[kept] = paths.parents[first + child]
            paths.costs[kept] = paths.costs[first + child]


@inlined
def _list_loads(
    product: Product, guide: StationGuide, layers: Layers, paths: Paths, picks: Picks, parent: int
) -> None:
    """Depth first, each load once. A task is `urgent` if its tail allows no later station."""
    progress = layers.progress
    later = progress.target - progress.stations - 1
    left, urgent, value_left = 0, 0, 0.0
    for measure in range(len(guide.limits)):
        guide.needed[measure] = -later * guide.limits[measure]
    for task in range(len(product.tasks)):
        picks.position[task] = PLACED
        if not has(layers.bits, parent, task):
            picks.position[task] = WAITING
            left += 1
            urgent += guide.tails[task] > later
            value_left += guide.values[task]
            for measure in range(len(guide.limits)):
                guide.needed[measure] += guide.weights[task, measure]
    count = list_ready(product, picks, guide.u_line)
    progress.work += len(product.tasks) >> 1
    allowed, room = steps_allowed(progress, HIGHEST_STEP_LIMIT), product.constants.capacity
    most_room = room - guide.needed[0]
    depth, entry, least_skipped, steps, has_grown = 0, 0, room + 1, 0, True
    while True:
        while entry < count and guide.weights[picks.ready[entry], 0] > room:
            if guide.tails[picks.ready[entry]] > later:
                entry, has_grown = count, False
            entry += 1
        if entry < count:
            picks.saved[depth] = least_skipped
            room -= guide.weights[picks.ready[entry], 0]
            count = pick(product, picks, depth, entry, count, guide.u_line)
            depth, entry, has_grown = depth + 1, entry + 1, True
            steps += 1
            continue
        is_maximal = has_grown and room < least_skipped
        if is_maximal and room <= most_room:
            value = _value_if_worthy(guide, picks, depth, room, urgent, later)
            if value >= 0:
                _admit(layers, paths, picks, parent, depth, value_left - value, depth == left)
                steps += 4 * depth
        if steps > allowed and (progress.children or steps > 20 * allowed):
            progress.dropped = 1
            break
        # Take back the last pick and go on without it, unless its tail forbids that.
        while depth:
            depth -= 1
            task = picked_task(picks, depth)
            room += guide.weights[task, 0]
            count = take_back(picks, depth, count)
            if guide.tails[task] <= later:
                break
        else:
            break
        if progress.finish >= 0:
            break
        least_skipped = min(picks.saved[depth], guide.weights[task, 0])
        entry, has_grown = picks.picked[depth] + 1, False
    progress.work += steps


@inlined
def leaves_too_much(guide: StationGuide, picks: Picks, depth: int) -> bool:
    """Whether the later stations cannot hold the rest, by any measure beyond size."""
    for measure in range(1, len(guide.limits)):
        missing = guide.needed[measure]
        if missing > 0:
            for earlier in range(depth):
                missing -= guide.weights[picked_task(picks, earlier), measure]
            if missing > 0:
                return True
    return False


@inlined
def _value_if_worthy(
    guide: StationGuide, picks: Picks, depth: int, room: int, urgent: int, later: int
) -> float:
    """-1 for a load that is dominated, or leaves more than the later stations can hold."""
    value = 0.0
    for earlier in range(depth):
        task = picked_task(picks, earlier)
        value += guide.values[task]
        urgent -= guide.tails[task] > later
        for column in range(guide.dominators.shape[1]):
            other = guide.dominators[task, column]
            if other < 0 or guide.weights[other, 0] - guide.weights[task, 0] > room:
                break
            if picks.listed[other] and picks.position[other] == WAITING:
                return -1.0
    return -1.0 if urgent or leaves_too_much(guide, picks, depth) else value


@inlined
def _admit(
    layers: Layers, paths: Paths, picks: Picks, parent: int, depth: int, key: float, is_last: bool
) -> None:
    progress = layers.progress
    if key >= progress.cutoff and not is_last:
        return
    if is_full(layers):
        keep_best(layers, paths, True)
    child = write_child(layers, parent, picks, depth)
    if enter_child(layers, child) == child:
        paths.parents[child], layers.keys[child - progress.first_child, 0] = parent, key
        if is_last:
            progress.finish = child
