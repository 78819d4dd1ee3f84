"""Stations or efficiency over a swept parameter."""

from itertools import pairwise

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from dlbp.plot._style import BLUE, ORANGE, axis, legend
from dlbp.results.solution import check_kind
from dlbp.studies.sweep import Sweep


def sweep(
    swept: Sweep, ax: Axes | None = None, efficiency: bool = False, profit: bool = False
) -> Axes:
    check_kind(swept, Sweep, "a Sweep")
    ax = axis(ax)
    points = [(point, point.result.best) for point in swept.points if point.result]
    values = [float(point.value) for point, _ in points]
    heights = [
        best.balance_efficiency.mode if efficiency else best.objectives.stations
        for _, best in points
    ]
    if profit:
        ax.plot(values, [best.profit or 0 for _, best in points], ".-", color=BLUE)
    elif efficiency:
        ax.plot(values, heights, ".", color=BLUE)
        ax.yaxis.set_major_formatter(PercentFormatter(1))
    else:
        # Between two points the larger count holds, since a breakpoint is where the smaller begins.
        for (left, one), (right, other) in pairwise(zip(values, heights, strict=True)):
            ax.plot([left, left, right, right], [one, *[max(one, other)] * 2, other], color=BLUE)
        ax.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    saved = [
        (x, y) for x, y, (point, _) in zip(values, heights, points, strict=True) if point.breakpoint
    ]
    if saved:
        legend(
            ax,
            {"a station is saved": ax.plot(*zip(*saved, strict=True), "D", color=ORANGE, ms=5)[0]},
        )
    ax.set(
        xlabel=swept.parameter.replace("_", " ").capitalize()
        + " (%)" * (swept.parameter == "confidence"),
        ylabel="Profit" if profit else "Efficiency (most likely)" if efficiency else "Stations",
    )
    return ax
