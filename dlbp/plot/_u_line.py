"""A U-line as a U."""

import numpy as np
from matplotlib.axes import Axes

from dlbp.plot._style import GREEN, GREY, axis, label, legend, mark_if_invalid
from dlbp.plot._tasks import draw_boxes
from dlbp.report.boxes import Box, stacked
from dlbp.report.shown_line import HasLine, ShownLine
from dlbp.results.solution import Solution

_RAIL = 0.05


def u_line(result: HasLine, ax: Axes | None = None, solution: Solution | None = None) -> Axes:
    """The product goes down the left and comes back up the right. Each station lies between."""
    ax, line = axis(ax), ShownLine.of(result, solution)
    mark_if_invalid(ax, line)
    count, fullest = len(line.stations), max(map(line.workload.load, line.stations))
    # A little wider than a station, so that the two sides never touch.
    width = 1.12 * float(line.workload.capacity.size * max(1, fullest))
    boxes: list[Box] = []
    for number, (entrance, back) in enumerate(line.solution.placement.sides, 1):
        boxes += stacked(line, entrance, number)
        boxes += stacked(line, back, number, width)
    rows = np.arange(1, count + 1)
    # A line, since a bar would read as idle time.
    ax.hlines(rows, 0, width, color=GREY, linewidth=0.8, linestyle=":", zorder=0)
    entries = draw_boxes(ax, boxes, (-0.36, 0.36), (1 + 4 * _RAIL) * width)
    left, right, angles = -_RAIL * width, (1 + _RAIL) * width, np.linspace(0, np.pi, 60)
    bend = np.sign(np.cos(angles)) * abs(np.cos(angles)) ** 0.3
    xs = [left, *(width / 2 - (right - width / 2) * bend), right]
    ys = [0.2, *(count + 0.3 + 0.7 * np.sin(angles).clip(0) ** 0.5), 0.2]
    (entries["the product's way"],) = ax.plot(xs, ys, color=GREEN, lw=2.5)
    for x, marker, word in ((left, "v", "in"), (right, "^", "out")):
        marks = np.linspace(0.3, count, 2 + count // 4)
        ax.plot([x] * len(marks), marks, marker, color=GREEN, ms=8)
        ax.text(x, -0.1, word, ha="center", va="bottom", size=9)
    ax.set(xlim=(2 * left, width - 2 * left), ylim=(count + 1.3, -0.9), ylabel="Station", xticks=[])
    ax.set_yticks(rows[:: 1 + count // 60], map(label, line.labels[:: 1 + count // 60]))
    ax.tick_params(length=0, labelsize=8)
    ax.spines[:].set_visible(False)
    legend(ax, entries)
    return ax
