"""A close bound on hazard and demand, and an order that nearly meets it.

Without stations, both are a weighted sum of positions under the firm arcs. Sidney showed that some
best order starts with the closed set of the highest mean weight, which splits the tasks into
pieces. Within a piece, Chudak and Hochbaum's relaxation has a variable "i before j" for each pair
of unrelated tasks, and keeps only the transitivity that involves an arc: a closure problem.
"""

from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from dlbp.models.bounds.closures import heaviest_closure
from dlbp.models.bounds.max_flow import Abandoned
from dlbp.models.bounds.stations.windows import MOST_TASKS_FOR_PAIRS, as_matrix
from dlbp.product.precedence import Precedence
from dlbp.search.arrays import Ints
from dlbp.search.clock import Clock
from dlbp.search.traits import SUMMED_CAPACITY, Trait

# Any line has an order of the needed tasks, and further tasks only make those come later.
ORDER_HOLDS_FOR = SUMMED_CAPACITY & ~Trait.WAYS
_NOT_WORTH_SPLITTING = 20
# No flow is begun that might take many seconds, or outlast the limit.
_MOST_IMPLICATIONS, _IMPLICATIONS_A_SECOND = 2_000_000, 400_000
_LARGEST_WEIGHT = 10**6


class Sequencing(NamedTuple):
    """No order costs less than `bound`. Taking the ready task of least key comes close."""

    bound: float
    keys: list[float]


class _Piece(NamedTuple):
    """Its tasks in an order that the arcs allow, and the arcs by their places in that."""

    tasks: Ints
    earlier: Ints
    later: Ints

    def only(self, chosen: np.ndarray) -> "_Piece":
        place, kept = chosen.cumsum() - 1, chosen[self.earlier] & chosen[self.later]
        return _Piece(self.tasks[chosen], place[self.earlier[kept]], place[self.later[kept]])


def order_by_pairs(
    precedence: Precedence, weights: np.ndarray, clock: Clock
) -> Generator[int, None, Sequencing]:
    """Yields the work of each flow."""
    exact = weights.max() <= _LARGEST_WEIGHT and (weights == np.floor(weights)).all()
    # Weights that are rounded down keep the bound valid.
    scale = 1.0 if exact else _LARGEST_WEIGHT / weights.max()
    whole = np.floor(weights * scale).astype(np.int64)
    doubled, done, keys = 0, 0, np.zeros(len(whole))
    for piece in _pieces(precedence, whole):
        if piece is not None:
            own, places = _relax(piece, whole[piece.tasks], clock)
            doubled += own + 2 * done * int(whole[piece.tasks].sum())
            keys[piece.tasks] = done + places
            done += len(piece.tasks)
        yield 2000 + (len(piece.tasks) ** 2 * 10 if piece else 0)
    return Sequencing(-(-doubled // 2) / scale, keys.tolist())


def _pieces(precedence: Precedence, weights: Ints) -> Iterator[_Piece | None]:
    """By falling mean weight, with None after each flow that only splits."""
    order = np.array(precedence.natural_order)
    place = np.argsort(order)
    arcs = np.array([(o, t) for t, own in enumerate(precedence.before) for o in own], int).reshape(
        -1, 2
    )
    stack = [_Piece(order, place[arcs[:, 0]], place[arcs[:, 1]])]
    while stack:
        piece = stack.pop()
        own = weights[piece.tasks]
        if len(own) > _NOT_WORTH_SPLITTING:
            first = heaviest_closure(own * len(own) - own.sum(), piece.later, piece.earlier).members
            if first.any():
                stack += [piece.only(~first), piece.only(first)]
                yield None
                continue
        yield piece


def _relax(piece: _Piece, weights: Ints, clock: Clock) -> tuple[int, np.ndarray]:
    """Twice the bound on a piece that stands first, and each task's fractional position."""
    count = len(weights)
    # No start of a piece that could not be split is above its mean, so a constant weight costs
    # no more.
    even = (
        (count + 1) * int(weights.sum()),
        np.full(count, count / 2) - weights / (weights.max() + 1),
    )
    if count > MOST_TASKS_FOR_PAIRS // 2 or weights.min() == weights.max():
        return even
    arcs = zip(piece.earlier.tolist(), piece.later.tolist(), strict=True)
    inside = Precedence.of_arcs(count, arcs)
    follows = as_matrix(inside.ancestors)
    free = ~(follows | follows.T | np.eye(count, dtype=bool))
    first, second = np.array(inside.direct_arcs(), int).reshape(-1, 2).T
    arc, third = np.nonzero(free[first] & free[second])
    affordable = 2 * len(arc) <= min(_MOST_IMPLICATIONS, clock.left * _IMPLICATIONS_A_SECOND)
    if not affordable and count > _NOT_WORTH_SPLITTING:
        return even
    # Node [i, j] says that i comes before j, which puts j's weight one position later.
    node = free.cumsum().reshape(count, count) - 1
    first, second = first[arc], second[arc]
    needing = np.concatenate((node[third, first], node[second, third]))
    needed = np.concatenate((node[third, second], node[first, third]))
    gains = (weights[:, None] - weights)[free]
    try:
        closure = heaviest_closure(gains, needing, needed, lambda: not clock.expired)
    except Abandoned:
        return even
    before = np.zeros((count, count))
    before[free] = closure.members
    places = follows.sum(axis=1) + ((before + 1 - before.T) * free).sum(axis=0) / 2
    # Each pair has two nodes, which count half each.
    constant = int(weights @ (2 + 2 * follows.sum(axis=1) + free.sum(axis=1)))
    return (constant - closure.weight + 1) // 2 * 2, places
