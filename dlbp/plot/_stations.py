"""The station chart."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from dlbp.base.exact_numbers import show
from dlbp.plot._style import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    PALE,
    VERMILION,
    axis,
    label,
    legend,
    mark_if_invalid,
)
from dlbp.plot._tasks import draw_boxes
from dlbp.report.boxes import stacked
from dlbp.report.of_line import MOST_BARS
from dlbp.report.shown_line import HasLine, ShownLine
from dlbp.results.solution import Solution


def stations(
    result: HasLine,
    ax: Axes | None = None,
    solution: Solution | None = None,
    *,
    beside: ShownLine | None = None,
) -> Axes:
    """Tasks stacked against the cycle time. A long line is drawn as a profile of its loads.

    The scale also holds the line that it stands `beside`.
    """
    ax, line = axis(ax), ShownLine.of(result, solution)
    cycle, model, times = line.instance.cycle_time, line.model, _times(line)
    capacity = float(line.workload.capacity.size)
    longest = 1.03 * max(capacity, times.max(), _times(beside).max() if beside else 0)
    barred = len(times) <= MOST_BARS
    entries = _bars(line, ax, times, longest) if barred else _profile(line, ax, times)
    rule = ax.axvline if barred else ax.axhline
    if model.name == "fuzzy" and not cycle.is_crisp:
        entries[f"likely cycle time {show(cycle.mode, 2)}"] = rule(
            float(cycle.mode), color=GREY, ls="--", lw=1
        )
        entries[f"limit {show(capacity, 2)} for the high time"] = rule(capacity, color=INK, lw=1.2)
    else:
        entries[f"cycle time {show(capacity, 2)}"] = rule(capacity, color=INK, lw=1.2)
    name = line.instance.titled(model.drawn_name.capitalize())
    if line.instance.mix:
        name += " of the slowest type" if model.fit == "each" else ", mean of the mix"
    if max(line.parallel) > 1:
        name += ", divided among stations in parallel"
    if barred:
        ax.set(xlim=(0, longest), xlabel=name, ylabel="Station")
    else:
        ax.set(ylim=(0, longest), ylabel=name, xlabel="Station")
    legend(ax, entries)
    mark_if_invalid(ax, line)
    return ax


def _times(line: ShownLine) -> np.ndarray:
    """For each station the low end of its range, the time that is drawn, and the high end."""
    rows = []
    for held, parallel in zip(line.stations, line.parallel, strict=True):
        time = line.workload.deciding_time(held, held)
        drawn = line.model.drawn(time) / parallel
        with_margin = drawn, drawn, line.workload.needed(held)
        whole = time.low / parallel, drawn, time.high / parallel
        rows.append(with_margin if line.model.name == "chance" else whole)
    return np.array(rows, float)


def _range_name(line: ShownLine) -> str:
    if line.model.name == "chance":
        return f"station's mean to its {line.model.size_name}"
    return "station's low to high time"


def _bars(line: ShownLine, ax: Axes, times: np.ndarray, longest: float) -> dict[str, Any]:
    fuzzy, numbers = bool((times[:, 0] < times[:, 2]).any()), np.arange(1, len(times) + 1)
    boxes = (box for n, held in enumerate(line.stations, 1) for box in stacked(line, held, n))
    entries = draw_boxes(ax, boxes, (-0.4, 0.2) if fuzzy else (-0.38, 0.38), longest)
    if fuzzy:
        entries[_range_name(line)] = ax.hlines(
            numbers + 0.34, times[:, 0], times[:, 2], color=BLUE, lw=2
        )
    names = (f"{name} {line.operator_at(index)}".strip() for index, name in enumerate(line.labels))
    ax.set_yticks(numbers, map(label, names))
    if "changeover" in entries:
        total = line.instance.timed(show(line.workload.changeover_time(line.solution.sequence)))
        entries[f"changeovers, {total} in all"] = entries.pop("changeover")
    for index, tick in enumerate(ax.get_yticklabels()):
        if index in line.violations_at or not line.workload.fits(line.stations[index]):
            tick.set(color=VERMILION, weight="bold")
    ax.tick_params(axis="y", length=0, labelsize=8)
    ax.set_ylim(len(times) + 0.6, 0.4)
    return entries


def _profile(line: ShownLine, ax: Axes, times: np.ndarray) -> dict[str, Any]:
    edges = np.arange(len(times) + 1) + 0.5
    entries: dict[str, Any] = {}
    if (times[:, 0] < times[:, 2]).any():
        entries[_range_name(line)] = ax.stairs(
            times[:, 2], edges, baseline=times[:, 0], fill=True, color=PALE
        )
    entries["load"] = ax.stairs(times[:, 1], edges, baseline=None, color=BLUE, lw=0.8)
    risky = [any(line.instance.task(t).hazardous for t in held) for held in line.stations]
    marks = {
        "has a hazardous task": (np.flatnonzero(risky), 0.03, ORANGE),
        "has stations in parallel": (np.flatnonzero(np.array(line.parallel) > 1), 0.09, INK),
    }
    for name, (places, height, colour) in marks.items():
        if len(places):
            style: dict[str, Any] = {"color": colour, "transform": ax.get_xaxis_transform()}
            (entries[name],) = ax.plot(places + 1, [height] * len(places), "|", **style)
    ax.set_xlim(edges[0], edges[-1])
    return entries
