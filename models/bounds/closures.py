"""The heaviest set that holds all that its members need, by one maximum flow."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dlbp.models.bounds.max_flow import maximum_flow
from dlbp.search.arrays import Ints


class Closure(NamedTuple):
    """`residues` are the weights after the flow has set gains against the losses that they need."""

    members: NDArray[np.bool_]
    weight: int
    residues: Ints


def heaviest_closure(
    weights: Ints, needing: Ints, needed: Ints, is_wanted: Callable[[], bool] = lambda: True
) -> Closure:
    """The smallest of the heaviest. Node `needing[k]` may be a member only with `needed[k]`."""
    count, gain = len(weights), int(weights[weights > 0].sum())
    source, sink, nodes = count, count + 1, np.arange(count)
    tails = np.concatenate((np.where(weights > 0, source, nodes), [source], needing))
    heads = np.concatenate((np.where(weights > 0, nodes, sink), [sink], needed))
    capacities = np.concatenate((abs(weights), [0], np.full(len(needing), gain + 1)))
    value, cut, flows = maximum_flow((tails, heads, capacities, source, sink, count), is_wanted)
    members = np.zeros(count + 2, bool)
    members[cut] = True
    return Closure(members[:count], gain - value, weights - np.sign(weights) * flows)
