"""The precedence graph."""

from typing import Any, cast

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import BoundaryNorm, Normalize, to_rgba_array
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from dlbp.plot._layers import lay_out
from dlbp.plot._style import (
    GREY,
    INK,
    PALE,
    VERMILION,
    axis,
    inches,
    label,
    legend,
    mark_if_invalid,
)
from dlbp.product.instance import Instance
from dlbp.product.task import Task
from dlbp.report.of_line import MOST_TASKS_LABELLED
from dlbp.report.shown_line import HasLine, ShownLine, drawn_graph

_MOST_DRAWN_AS_VECTORS = 1500


def precedence(subject: Instance | HasLine, ax: Axes | None = None) -> Axes:
    """Tasks in layers from left to right; for a result, coloured by station."""
    ax = axis(ax)
    line = None if isinstance(subject, Instance) else ShownLine.of(subject)
    instance = line.instance if line else cast(Instance, subject)
    mark_if_invalid(ax, line)
    tasks, graph = drawn_graph(line or instance)
    layers = lay_out(graph)
    places, rasterized = layers.places[: len(tasks)], len(tasks) > _MOST_DRAWN_AS_VECTORS
    room = 72 * np.array(inches(ax)) / layers.extent
    size = float(np.clip(min(0.5 * room[0], 0.72 * room[1]), 2, 19))
    has_labels = size >= 11 or (len(tasks) <= MOST_TASKS_LABELLED and room[0] >= 20)
    entries: dict[str, Any] = {}
    for firm in (True, False):
        routes = [_path(layers.places[route]) for route, kind in layers.routes if kind == firm]
        style: dict[str, Any] = {"color": GREY if firm else VERMILION, "ls": "-" if firm else "--"}
        width = 0.8 if size > 8 else 0.4 if len(routes) < 600 else 0.25
        ax.add_collection(
            LineCollection(routes, lw=width, zorder=1, rasterized=rasterized, **style)
        )
        if routes and not firm:
            entries["either-or"] = Line2D([], [], **style)
            for route in routes if size > 8 else []:
                arrow = {"arrowstyle": "-|>", "color": VERMILION, "lw": 0, "shrinkB": 0}
                ax.annotate("", route[-2], route[-3], arrowprops=arrow, zorder=1)
    colours = _colours(line, tasks, ax) if line else to_rgba_array([PALE] * len(tasks))
    hazardous = np.array([task.hazardous for task in tasks])
    for chosen, marker, scale in ((~hazardous, "o", 1.0), (hazardous, "D", 0.85)):
        edge = min(0.6, size / 15)
        ax.scatter(
            places[chosen, 0],
            places[chosen, 1],
            (scale * size) ** 2,
            colours[chosen],
            marker=marker,
            edgecolors=INK,
            linewidths=edge,
            zorder=2,
            rasterized=rasterized,
        )
    if line and len(line.solution.sequence) < len(tasks):
        entries["white: left in the product"] = Line2D(
            [], [], marker="o", ls="", mfc="white", mec=INK
        )
    if hazardous.any():
        entries["hazardous"] = Line2D([], [], marker="D", ls="", mfc="white", mec=INK)
    for task, place, colour in zip(tasks, places, colours, strict=True) if has_labels else ():
        if len(task.id) <= size / 5.5:
            ink = "white" if colour[:3] @ (0.3, 0.59, 0.11) < 0.5 else "black"
            ax.text(
                place[0],
                place[1],
                label(task.id),
                ha="center",
                va="center_baseline",
                size=min(8, size / 2),
                color=ink,
            )
        else:
            text = label(task.id, max(4, int(room[0] / 4)))
            ax.annotate(
                text, place, (0, size / 2 + 1), textcoords="offset points", ha="center", size=6.5
            )
    low, high = layers.places.min(axis=0) - 0.5, layers.places.max(axis=0) + 0.5
    ax.set(xlim=(low[0], high[0]), ylim=(high[1], low[1] - 0.3))
    ax.set_axis_off()
    if entries:
        legend(ax, entries)
    return ax


def _path(places: np.ndarray) -> np.ndarray:
    """An arc leaves and enters a layer level, so that it never runs through another task."""
    stub = np.array([0.28 * np.sign(places[-1, 0] - places[0, 0]), 0])
    bends = np.stack((places - stub, places + stub), axis=1).reshape(-1, 2)
    return np.vstack((places[0], bends[1:-1], places[-1]))


def _colours(line: ShownLine, tasks: list[Task], ax: Axes) -> np.ndarray:
    """Stations have an order, so they get a scale that runs from dark to light."""
    stations, station_of = line.stations, line.solution.placement.station_of
    edges = np.arange(len(stations) + 1) + 0.5
    norm = BoundaryNorm(edges, 256) if 1 < len(stations) <= 30 else Normalize(edges[0], edges[-1])
    scale = ScalarMappable(norm, colormaps["viridis"])
    ticks = MaxNLocator(15, integer=True, min_n_ticks=1)
    bar = ax.figure.colorbar(
        scale,
        ax=ax,
        location="bottom",
        label="Station" + ", counted along the line" * bool(line.instance.current),
        ticks=ticks,
        aspect=50,
        shrink=0.7,
        pad=0.02,
    )
    bar.minorticks_off()
    numbers = np.array([station_of.get(task.id, 0) for task in tasks])
    return np.where(numbers[:, None] > 0, scale.to_rgba(numbers), to_rgba_array("white"))
