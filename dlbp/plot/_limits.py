"""Each station's use of each limit."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from dlbp.base.exact_numbers import show
from dlbp.plot._style import INK, axis, label, legend, mark_if_invalid, series
from dlbp.report.of_line import MOST_BARS
from dlbp.report.shown_line import HasLine, ShownLine
from dlbp.results.solution import Solution


def limits(result: HasLine, ax: Axes | None = None, solution: Solution | None = None) -> Axes:
    """As shares of the limits, so that all have one scale."""
    ax, line = axis(ax), ShownLine.of(result, solution)
    mark_if_invalid(ax, line)
    instance, numbers = line.instance, np.arange(1, len(line.stations) + 1)
    width, entries = 0.8 / max(1, len(instance.limits)), dict[str, Any]()
    for index, (limit, (colour, _, _)) in enumerate(zip(instance.limits, series(), strict=False)):
        uses = [limit.use(map(instance.task, held)) for held in line.stations]
        shares = np.array(uses, float) / float(limit.most or 1)
        name = f"{label(limit.title, 40)}, of at most {show(limit.most)}"
        if len(numbers) <= MOST_BARS:
            lefts = numbers - 0.4 + index * width
            entries[name] = ax.bar(lefts, shares, width, align="edge", color=colour)
            ax.set_xticks(numbers, map(label, line.labels), size=7)
        else:
            entries[name] = ax.stairs(shares, np.arange(len(numbers) + 1) + 0.5, color=colour)
    if sum(map(len, line.labels)) > 70 and len(numbers) <= MOST_BARS:
        ax.tick_params(axis="x", labelrotation=90)
    ax.axhline(1, color=INK, lw=1.2)
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.set(xlabel="Station", ylabel="Use of the limit")
    legend(ax, entries)
    return ax
