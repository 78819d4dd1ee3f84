"""N1 to N5 (section 4.3). Each keeps precedence."""

from dlbp.heuristics.published.construction import rebuild
from dlbp.heuristics.published.hive import BETWEEN, INSERT, LEFT, RIGHT, Scratch
from dlbp.kernels.jit import inlined
from dlbp.kernels.product import Product, earliest, latest
from dlbp.kernels.random_stream import below
from dlbp.search.arrays import Ints

# In a chain no task can move, so the draws must end.
_MOST_DRAWS = 50


@inlined
def _insert_or_swap(product: Product, scratch: Scratch, sequence: Ints, insert: bool) -> None:
    position = scratch.position
    for place in range(len(sequence)):
        position[sequence[place]] = place
    for _ in range(_MOST_DRAWS):
        here = below(scratch.rng, len(sequence))
        task = sequence[here]
        first = earliest(product, position, task)
        there = first + below(scratch.rng, latest(product, position, task) - first + 1)
        other = sequence[there]
        if here == there:
            continue
        if insert:
            step = 1 if there > here else -1
            for place in range(here, there, step):
                sequence[place] = sequence[place + step]
        elif earliest(product, position, other) <= here <= latest(product, position, other):
            sequence[here] = other
        else:
            continue
        sequence[there] = task
        return


@inlined
def move(product: Product, scratch: Scratch, sequence: Ints, neighbourhood: int) -> None:
    if neighbourhood < BETWEEN:
        _insert_or_swap(product, scratch, sequence, neighbourhood == INSERT)
        return
    one, other = below(scratch.rng, len(sequence)), below(scratch.rng, len(sequence))
    start, stop = min(one, other), max(one, other) + 1
    if neighbourhood == RIGHT:
        start, stop = one, len(sequence)
    elif neighbourhood == LEFT:
        start, stop = 0, one + 1
    rebuild(product, scratch, sequence, start, stop)
