"""The heaviest set that holds all that its members need, by one maximum flow."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dlbp.search.problem import Ints


class Closure(NamedTuple):
    """`residues` are the weights after the flow has set gains against the losses that they need."""

    members: NDArray[np.bool_]
    weight: int
    residues: Ints


def heaviest_closure(weights: Ints, needing: Ints, needed: Ints) -> Closure:
    """The smallest of the heaviest. Node `needing[k]` may be a member only with `needed[k]`."""
    from ortools.graph.python import max_flow

    count, gain = len(weights), int(weights[weights > 0].sum())
    source, sink, nodes = count, count + 1, np.arange(count)
    flow = max_flow.SimpleMaxFlow()
    own = flow.add_arcs_with_capacity(
        np.where(weights > 0, source, nodes), np.where(weights > 0, nodes, sink), abs(weights)
    )
    flow.add_arc_with_capacity(source, sink, 0)
    flow.add_arcs_with_capacity(needing, needed, np.full(len(needing), gain + 1))
    if flow.solve(source, sink) != flow.OPTIMAL:
        raise OverflowError("the weights of a closure are too large")
    members = np.zeros(count + 2, bool)
    members[flow.get_source_side_min_cut()] = True
    residues = weights - np.sign(weights) * flow.flows(own)
    return Closure(members[:count], gain - flow.optimal_flow(), residues)
