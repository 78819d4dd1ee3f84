"""Draws a trial on a walk: a task, those that must go along, and some that come in exchange."""

from dlbp.heuristics.tuned.penalty_walk import MOST_SHIFTED, SIZE, PenaltyWalk, side_at
from dlbp.kernels.extras import PackedExtras
from dlbp.kernels.jit import helper, inlined
from dlbp.kernels.product import Product, earliest, latest
from dlbp.kernels.random_stream import below

_NEAR, _TRIES_FOR_A_PARTNER = 3, 4
# A trial's target segment is drawn in one of 16 ways; these name the first of each kind.
_ANYWHERE, _ACROSS_THE_U, _NEAR_AND_READY, _READY, _HOME = 3, 4, 6, 10, 12
_LEAST_TASKS_TO_MATCH, _TRIES_FOR_A_MATCH = 100, 12


@inlined
def draw_trial(product: Product, extras: PackedExtras, walk: PenaltyWalk, task: int) -> int:
    """Lists the trial in `walk.shifted`, and counts its tasks; 0 if it came to nothing."""
    source, match, rng = walk.segment_of[task], _match(product, walk, task), walk.rng
    target = walk.segment_of[match] if match >= 0 else _target(product, extras, walk, task)
    count = _add(walk, 0, task, target)
    if target == source:
        return count
    if match >= 0:
        return _add_followers(product, extras, walk, _add(walk, count, match, source), False)
    if below(rng, 4) == 0:
        count = _add(walk, count, _any_in(walk, source), target)
    is_exchange = below(rng, 4) > 0
    if is_exchange:
        count = _add(walk, count, _partner(product, walk, count, source, target), source)
    if is_exchange and below(rng, 4) == 0:
        count = _add(walk, count, _any_in(walk, target), source)
    return _add_followers(product, extras, walk, count, below(rng, 4) == 0)


@inlined
def _target(product: Product, extras: PackedExtras, walk: PenaltyWalk, task: int) -> int:
    source, left, draw = walk.segment_of[task], walk.totals.segments, below(walk.rng, 16)
    last_segment = left - 1 + extras.constants.partial
    if draw < _ANYWHERE and extras.constants.partial and source != left:
        return left
    home = extras.tasks[task].home
    if draw >= _HOME and home >= 0 and 0 <= walk.place_of[home] != walk.sides[task] >> 1:
        back = extras.constants.u_line and draw & 1
        return left - 1 - walk.place_of[home] if back else walk.place_of[home]
    if draw == _ANYWHERE:
        return below(walk.rng, last_segment + 1)
    near = source + below(walk.rng, 2 * _NEAR + 1) - _NEAR
    if draw < _NEAR_AND_READY:
        mirrored = extras.constants.u_line and draw == _ACROSS_THE_U
        return max(0, min(last_segment, left - 1 - near if mirrored else near))
    first, last = earliest(product, walk.position, task), latest(product, walk.position, task)
    start = walk.segment_of[walk.sequence[first - 1]] if first else 0
    segment = (
        walk.segment_of[walk.sequence[last + 1]] if last + 1 < len(walk.sequence) else last_segment
    )
    if draw < _READY:
        return max(start, min(segment, near))
    return start + below(walk.rng, segment - start + 1)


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
    several = walk.totals.stations > walk.totals.places and load > product.constants.capacity
    return -load % product.constants.capacity if several else product.constants.capacity - load


@inlined
def _partner(product: Product, walk: PenaltyWalk, count: int, source: int, target: int) -> int:
    """On a full line few exchanges fit, so one that does is looked for."""
    most, least, partner = 1 << 62, -1, -1
    size = 0
    for index in range(count):
        size += walk.sizes[walk.shifted[index, 0]]
    if source != walk.totals.segments:
        most = size + _room(product, walk, source)
    if target != walk.totals.segments:
        least = size - _room(product, walk, target)
    for _ in range(_TRIES_FOR_A_PARTNER):
        partner = _any_in(walk, target)
        if partner < 0 or min(least, most) <= walk.sizes[partner] <= max(least, most):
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
        first, end = (own.after, own.serves) if forward else (own.before, own.after)
        for link in range(first, end):
            other = product.links[link]
            theirs = walk.segment_of[other]
            is_overtaken = theirs < segment if forward else theirs > segment
            if is_overtaken:
                before, count = count, _add(walk, count, other, segment)
                if count > before and not pulls:
                    return 0
        index += 1
    return count
