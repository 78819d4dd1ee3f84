"""A Pareto front in parallel coordinates."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from dlbp.base.exact_numbers import show
from dlbp.plot._style import BLUE, GREY, axis
from dlbp.results.objectives import ALL_OBJECTIVES, PROFIT, STATIONS, TABLE, costs
from dlbp.results.result import Result
from dlbp.results.solution import check_kind


def front(result: Result, ax: Axes | None = None, shown: Sequence[int] | None = None) -> Axes:
    """A line for each point, or for the indices `shown`. Lower on an axis is better."""
    check_kind(result, Result, "a Result")
    ax = axis(ax)
    used, lines = result.goal.compared, result.front or [result.best]
    points = np.array([costs(one.objectives) for one in lines], float)[:, used]
    least, most = points.min(axis=0), points.max(axis=0)
    heights = np.divide(points - least, most - least, out=np.zeros_like(points), where=most > least)
    shown = range(len(points)) if shown is None else shown
    if set(used) == {STATIONS, PROFIT}:
        return _profit_by_stations(result, ax, shown)
    signs = [TABLE[ALL_OBJECTIVES[index]].sign for index in used]
    for index in shown:
        faint = max(0.15, min(0.7, 12 / len(shown)))
        ax.plot(heights[index], marker=".", color=BLUE, alpha=faint, lw=1.2, gid=f"point-{index}")
    for column in range(len(used)):
        ax.axvline(column, 0.09, 0.91, color=GREY, lw=0.8, zorder=0)
        ax.text(
            column, -0.04, show(signs[column] * least[column], 3), ha="center", va="top", size=8
        )
        ax.text(
            column, 1.04, show(signs[column] * most[column], 3), ha="center", va="bottom", size=8
        )
    ax.set_xticks(range(len(used)), [ALL_OBJECTIVES[index] for index in used])
    ax.set_yticks([0, 1], ["best", "worst"])
    ax.set(ylim=(-0.12, 1.12), xlim=(-0.35, len(used) - 0.65))
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    return ax


def _profit_by_stations(result: Result, ax: Axes, shown: Sequence[int]) -> Axes:
    points = [(one.objectives.stations, one.profit or 0) for one in result.front]
    ax.plot(*zip(*sorted(points), strict=True), color=GREY, lw=1)
    for index in shown:
        ax.plot(*points[index], "o", color=BLUE, gid=f"point-{index}")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.set(xlabel="Stations", ylabel="Profit")
    return ax
