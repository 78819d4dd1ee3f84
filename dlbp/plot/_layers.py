"""Lays a precedence graph out in layers, after Sugiyama."""

from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

import numpy as np

from dlbp.product.precedence import Precedence

_MOST_BENDS = 1500
_SWEEPS = 6
# The room that a bend of an arc takes in its layer, where a task takes 1.
_BEND = 0.35


class Layers(NamedTuple):
    """`places` has a row (layer, height) for each task, and then for each bend in `routes`."""

    places: np.ndarray
    routes: list[tuple[list[int], bool]]

    @property
    def extent(self) -> tuple[float, float]:
        return tuple(np.ptp(self.places, axis=0) + 1)


def _arcs(precedence: Precedence) -> list[tuple[int, int, bool]]:
    """Firm arcs that no others imply, then the either-or arcs."""
    choices = [(o, t, False) for t, own in enumerate(precedence.choices) for g in own for o in g]
    return [*((*arc, True) for arc in precedence.direct_arcs()), *choices]


def _layer_of(precedence: Precedence, arcs: list[tuple[int, int, bool]]) -> list[int]:
    """Behind every alternative too, except one that waits for the task itself."""
    rank = {task: index for index, task in enumerate(precedence.natural_order)}
    everything = Precedence.of_arcs(len(rank), ((a, b) for a, b, _ in arcs))
    if len(everything.natural_order) < len(rank):
        everything = Precedence.of_arcs(
            len(rank), ((a, b) for a, b, _ in arcs if rank[a] < rank[b])
        )
    return list(everything.depths)


def lay_out(precedence: Precedence) -> Layers:
    arcs, tasks = _arcs(precedence), len(precedence)
    layer = _layer_of(precedence, arcs)
    # A long arc bends in each layer that it crosses, so that it never seems to end at a task there.
    bend = sum(abs(layer[b] - layer[a]) - 1 for a, b, _ in arcs) <= _MOST_BENDS
    routes = []
    for first, second, firm in arcs:
        step = 1 if layer[second] > layer[first] else -1
        between = list(range(layer[first] + step, layer[second], step)) if bend else []
        routes.append(([first, *range(len(layer), len(layer) + len(between)), second], firm))
        layer += between
    left: list[list[int]] = [[] for _ in layer]
    right: list[list[int]] = [[] for _ in layer]
    for route, _ in routes:
        for one, other in pairwise(route):
            right[one].append(other)
            left[other].append(one)
    columns: list[list[int]] = [[] for _ in range(max(layer) + 1)]
    for node, number in enumerate(layer):
        columns[number].append(node)
    height = [0.0] * len(layer)
    for sweep in range(_SWEEPS + 1 if tasks < 3000 else 1):
        neighbours = right if sweep % 2 else left
        for column in columns[:: -1 if sweep % 2 else 1]:
            wanted = {
                n: fmean(height[o] for o in neighbours[n]) if neighbours[n] else height[n]
                for n in column
            }
            column.sort(key=wanted.__getitem__)
            rooms = np.array([1 if node < tasks else _BEND for node in column])
            for node, place in zip(
                column, _spread([wanted[n] for n in column], rooms), strict=True
            ):
                height[node] = place
    return Layers(np.column_stack((layer, height)), routes)


def _spread(wanted: list[float], rooms: np.ndarray) -> list[float]:
    """As near to the wanted heights as the room of each allows."""
    from scipy.optimize import isotonic_regression

    packed = rooms.cumsum() - rooms / 2
    return (isotonic_regression(wanted - packed).x + packed).tolist()
