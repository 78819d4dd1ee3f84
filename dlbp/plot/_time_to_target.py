"""The share of runs that have reached the target, over time."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, PercentFormatter

from dlbp.base.exact_numbers import show
from dlbp.plot._style import axis, label, legend, series
from dlbp.results.solution import check_kind

_EARLIEST = 1e-3


def time_to_target(
    seconds: Mapping[str, Sequence[float | None]], ax: Axes | None = None, until: float = 0.0
) -> Axes:
    """From each algorithm's times, with None for a run that missed."""
    check_kind(seconds, Mapping, "a mapping of names to times")
    ax, entries = axis(ax), dict[str, Any]()
    hits = {
        name: np.sort([max(_EARLIEST, t) for t in times if t is not None])
        for name, times in seconds.items()
    }
    end = 1.1 * max([10 * _EARLIEST, until, *(times[-1] for times in hits.values() if len(times))])
    for (name, times), (colour, _, dashes) in zip(hits.items(), series(), strict=False):
        shares = np.array([*range(len(times) + 1), len(times)]) / len(seconds[name])
        (entries[label(name)],) = ax.step(
            [_EARLIEST, *times, end], shares, where="post", color=colour, ls=dashes
        )
    ax.set(
        xscale="log",
        xlim=(_EARLIEST, end),
        ylim=(-0.03, 1.03),
        xlabel="Seconds",
        ylabel="Runs at the target",
    )
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: show(value)))
    ax.tick_params(which="minor", labelbottom=False)
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    legend(ax, entries)
    return ax
