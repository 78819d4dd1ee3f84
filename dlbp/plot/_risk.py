"""The chance of an overrun against the takt time."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from dlbp.base.exact_numbers import show
from dlbp.plot._style import INK, axis, label, legend, series
from dlbp.results.solution import check_kind
from dlbp.studies.simulate import Simulation


def risk(simulation: Simulation, ax: Axes | None = None) -> Axes:
    check_kind(simulation, Simulation, "a Simulation")
    ax, entries = axis(ax), dict[str, Any]()
    for number, (line, (colour, _, dashes)) in enumerate(
        zip(simulation.lines, series(), strict=False), 1
    ):
        title = f"{number}. {label(line.name, 24)}, {line.station_count} stations"
        (entries[title],) = ax.plot(*zip(*line.curve, strict=True), color=colour, ls=dashes)
    entries[f"takt time {show(simulation.takt)}"] = ax.axvline(simulation.takt, color=INK, lw=1)
    ax.set(xlabel="Takt time", ylabel="Products that overrun it")
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    legend(ax, entries)
    return ax
