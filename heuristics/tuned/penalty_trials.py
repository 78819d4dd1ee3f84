"""Draws a trial on a walk: a task, those that must go along, and some that come in exchange."""

from dlbp.heuristics.tuned.penalty_walk import MOST_SHIFTED, SIZE, PenaltyWalk, side_at
from dlbp.kernels.extras import PackedExtras
from dlbp.kernels.jit import helper, inlined
from dlbp.kernels.product import Product, earliest, latest
from dlbp.kernels.random_stream import below

_NEAR, _TRIES_FOR_A_PARTNER = 3, 4
_LEAST_TASKS_TO_MATCH, _TRIES_FOR_A_MATCH = 100, 12


@inlined
def draw_trial(product: Product, extras: PackedExtras, walk: PenaltyWalk, task: int) -> int:
    """Lists the trial in `walk.shifted`, and counts its tasks; 0 if it came to nothing."""
    dice, source = below(walk.rng, 1 << 12), walk.segment_of[task]
    match = _match(product, walk, task)
    if match < 0:
        target = _target(product, extras, walk, task, dice & 15)
    else:
        # The other dice would add further tasks to the pair.
        target, dice = walk.segment_of[match], 1 << 4 | 1 << 10
    count = _add(walk, 0, task, target)
    if target == source:
        return count
    count = _add(walk, count, match, source)
    if dice >> 4 & 3 == 0:
        count = _add(walk, count, _any_in(walk, source), target)
    if dice >> 6 & 3:
        count = _add(walk, count, _partner(product, walk, count, source, target), source)
        if dice >> 8 & 3 == 0:
            count = _add(walk, count, _any_in(walk, target), source)
    return _add_followers(product, extras, walk, count, dice >> 10 == 0)


@inlined
def _target(product: Product, extras: PackedExtras, walk: PenaltyWalk, task: int, dice: int) -> int:
    source, left = walk.segment_of[task], walk.totals.segments
    last_segment = left - 1 + extras.line.partial
    if dice < 3 and extras.line.partial and source != left:
        return left
    home = extras.tasks[task].home
    if dice >= 12 and home >= 0 and 0 <= walk.place_of[home] != walk.sides[task] >> 1:
        back = extras.line.u_line and dice & 1
        return left - 1 - walk.place_of[home] if back else walk.place_of[home]
    if dice == 3:
        return below(walk.rng, last_segment + 1)
    near = source + below(walk.rng, 2 * _NEAR + 1) - _NEAR
    if dice < 6:
        mirrored = extras.line.u_line and dice == 4
        return max(0, min(last_segment, left - 1 - near if mirrored else near))
    first, last = earliest(product, walk.position, task), latest(product, walk.position, task)
    start = walk.segment_of[walk.sequence[first - 1]] if first else 0
    segment = (
        walk.segment_of[walk.sequence[last + 1]] if last + 1 < len(walk.sequence) else last_segment
    )
    return (
        max(start, min(segment, near))
        if dice < 10
        else start + below(walk.rng, segment - start + 1)
    )


@helper
def _match(product: Product, walk: PenaltyWalk, task: int) -> int:
    """A task of nearly its size to change places with, since a full station takes no other."""
    if len(walk.sequence) < _LEAST_TASKS_TO_MATCH or below(walk.rng, 5) >= 2:
        return -1
    first, last = earliest(product, walk.position, task), latest(product, walk.position, task)
    reach = 4 + len(walk.sequence) // 32
    for _ in range(_TRIES_FOR_A_MATCH):
        rank = walk.size_rank[task] - reach + below(walk.rng, 2 * reach + 1)
        if 0 <= rank < len(walk.sequence):
            other = walk.by_size[rank]
            is_near = first - _NEAR <= walk.position[other] <= last + _NEAR
            if is_near and walk.segment_of[other] != walk.segment_of[task]:
                return other
    return -1


@inlined
def _any_in(walk: PenaltyWalk, segment: int) -> int:
    count = walk.first[segment + 1] - walk.first[segment]
    return walk.sequence[walk.first[segment] + below(walk.rng, count)] if count else -1


@inlined
def _room(product: Product, walk: PenaltyWalk, segment: int) -> int:
    load = walk.loads[side_at(walk.totals, segment) >> 1, SIZE]
    several = walk.totals.stations > walk.totals.places and load > product.line.capacity
    return -load % product.line.capacity if several else product.line.capacity - load


@inlined
def _partner(product: Product, walk: PenaltyWalk, count: int, source: int, target: int) -> int:
    """On a full line few exchanges fit, so one that does is looked for."""
    most, least, partner = 1 << 62, -1, -1
    size = 0
    for index in range(count):
        size += walk.spent[walk.shifted[index, 0], SIZE]
    if source != walk.totals.segments:
        most = size + _room(product, walk, source)
    if target != walk.totals.segments:
        least = size - _room(product, walk, target)
    for _ in range(_TRIES_FOR_A_PARTNER):
        partner = _any_in(walk, target)
        if partner < 0 or min(least, most) <= walk.spent[partner, SIZE] <= max(least, most):
            break
    return partner


@inlined
def _add(walk: PenaltyWalk, count: int, task: int, segment: int) -> int:
    if task < 0 or count == MOST_SHIFTED:
        return count
    for index in range(count):
        if walk.shifted[index, 0] == task:
            return count
    walk.shifted[count, 0], walk.shifted[count, 1] = task, segment
    walk.shifted[count, 2] = walk.segment_of[task]
    return count + 1


@inlined
def _add_followers(
    product: Product, extras: PackedExtras, walk: PenaltyWalk, count: int, pulls: bool
) -> int:
    """Partners go along. So do tasks that would be overtaken, if the trial `pulls`."""
    index, left = 0, walk.totals.segments
    while index < count:
        task = walk.shifted[index, 0]
        segment = walk.shifted[index, 1]
        source = walk.shifted[index, 2]
        own, more = product.tasks[task], extras.tasks[task]
        if segment == left and more.needed:
            return 0
        for link in range(more.together, more.apart if segment != left else 0):
            if walk.sides[extras.links[link]] >> 1 == walk.sides[task] >> 1 >= 0:
                count = _add(walk, count, extras.links[link], segment)
        forward = segment > source
        for link in range(
            own.after if forward else own.before, own.serves if forward else own.after
        ):
            other = product.links[link]
            if walk.segment_of[other] < segment if forward else walk.segment_of[other] > segment:
                before, count = count, _add(walk, count, other, segment)
                if count > before and not pulls:
                    return 0
        index += 1
    return count
