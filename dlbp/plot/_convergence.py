"""The best line over time, against the bound."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter

from dlbp.base.exact_numbers import show
from dlbp.plot._style import INK, axis, label, legend, series
from dlbp.results.objectives import TABLE, compare_merits
from dlbp.results.result import Result
from dlbp.results.solution import check_kind

_EARLIEST = 1e-3


def telling_criterion(results: Sequence[Result], reference: Result) -> str:
    """The first in which a run ends above the bound; else the first after the count of stations."""
    criteria = reference.goal.criteria or ("stations",)
    for name in criteria[:2]:
        if any(
            compare_merits(name, run.value(name), reference.bounds[name] or 0) > 0
            for run in results
        ):
            return name
    return criteria[min(len(criteria) - 1, criteria[0] == "stations")]


def convergence(
    results: Result | Sequence[Result],
    ax: Axes | None = None,
    reference: Result | None = None,
    objective: str | None = None,
) -> Axes:
    """How far each run's best line is above the optimum or bound of `reference`, or its own."""
    ax, runs = axis(ax), list(results) if isinstance(results, Iterable) else [results]
    for run in runs:
        check_kind(run, Result, "one or more Results")
    reference = reference or runs[0]
    name = objective or telling_criterion(runs, reference)
    bound, sign = reference.bounds[name] or 0, TABLE[name].sign
    styles = dict(zip(dict.fromkeys(run.label for run in runs), series(), strict=False))
    entries: dict[str, Any] = {}
    excesses = [0.0]
    for run in runs:
        seconds = np.maximum(_EARLIEST, [*(step.seconds for step in run.convergence), run.seconds])
        values = [run.goal.value(name, step.objectives) - bound for step in run.convergence]
        values = [
            0 if abs(value) <= 1e-9 * abs(bound) else sign * value
            for value in (*values, run.value(name) - bound)
        ]
        colour, _, dashes = styles[run.label]
        faint = 1 if len(runs) <= len(styles) else 0.6
        (entries[label(run.label)],) = ax.step(
            seconds, values, where="post", color=colour, ls=dashes, alpha=faint
        )
        excesses += values
    kind = (
        "optimum" if reference.proofs[name].proved else "lower bound" if sign > 0 else "upper bound"
    )
    entries[f"{kind} {show(bound, 3)}"] = ax.axhline(0, color=INK, lw=1, zorder=0)
    smallest = min((value for value in excesses if value > 0), default=1)
    step = 10 ** np.floor(np.log10(max(smallest, 1e-5 * max(excesses))))
    if max(excesses) > 30 * step:
        ax.set_yscale("symlog", linthresh=step)
    ax.set_ylim(min(-0.15 * step, *excesses), max(step, 1.3 * max(excesses)))
    ax.set(
        xscale="log",
        xlabel="Seconds",
        ylabel=f"{name.capitalize()} {'above' if sign > 0 else 'below'} the {kind}",
    )
    for scale in (ax.xaxis, ax.yaxis):
        scale.set_major_formatter(FuncFormatter(lambda value, _: show(value, 6)))
    ax.tick_params(which="minor", labelbottom=False)
    ax.set_xlim(
        10 ** np.floor(np.log10(max(_EARLIEST, ax.get_xlim()[0]))), max(0.01, ax.get_xlim()[1])
    )
    legend(ax, entries)
    return ax
