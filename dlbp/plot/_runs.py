"""Each run's outcome, against the optimum or bound."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from dlbp.base.exact_numbers import show
from dlbp.plot._style import INK, axis, label, legend, series
from dlbp.results.solution import check_kind
from dlbp.studies.gap import GapReport


def runs(report: GapReport, ax: Axes | None = None, objective: str | None = None) -> Axes:
    """By default in the first criterion that any run misses; for fronts, in hypervolume."""
    check_kind(report, GapReport, "a GapReport")
    ax, exact, groups = axis(ax), report.exact, report.groups
    missed = {report.run_gap(run).criterion for group in groups.values() for run in group}
    name = objective or next(
        (name for name in exact.goal.criteria if name in missed), exact.goal.criteria[-1]
    )
    by_volume = exact.goal.kind == "pareto" and objective is None
    entries: dict[str, Any] = {}
    for index, ((title, group), (colour, marker, _)) in enumerate(
        zip(groups.items(), series(), strict=False)
    ):
        values = (
            [row.hypervolume_ratio for row in report.front_rows(group)]
            if by_volume
            else [run.value(name) for run in group]
        )
        # A small shift keeps equal outcomes of different groups in sight.
        shift = 0.5 * (index - (len(groups) - 1) / 2) / len(groups)
        numbers = [number + 1 + shift for number in range(len(group))]
        (entries[label(title)],) = ax.plot(
            numbers, values, marker, color=colour, ms=5, mfc="none", mew=1.3
        )
    bound, kind = exact.bounds[name] or 0, "optimum" if exact.proofs[name].proved else "lower bound"
    title = "the exact solver's front" if by_volume else f"{kind} {show(bound, 3)}"
    entries[title] = ax.axhline(1 if by_volume else bound, color=INK, lw=1, zorder=0)
    ax.set(xlabel="Run", ylabel="Hypervolume ratio" if by_volume else name.capitalize())
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.ticklabel_format(axis="y", useOffset=False)
    legend(ax, entries)
    return ax
