"""Means with their confidence intervals."""

from collections.abc import Mapping

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from dlbp.base.exact_numbers import show
from dlbp.plot._style import BLUE, INK, axis, label, legend
from dlbp.results.solution import check_kind


def intervals(
    means: Mapping[str, tuple[float, float | None]],
    ax: Axes | None = None,
    quantity: str = "",
    marks: Mapping[str, float] | None = None,
) -> Axes:
    """From each group's mean and the half width of its interval.

    `marks` are lines to compare with.
    """
    check_kind(means, Mapping, "a mapping of names to means")
    ax = axis(ax)
    for row, (mean, half) in enumerate(means.values()):
        ax.errorbar(mean, row, xerr=half, marker="o", color=BLUE, capsize=3, ms=4)
    ax.set_yticks(range(len(means)), list(map(label, means)))
    ax.set(ylim=(len(means) - 0.5, -0.5), xlabel=label(quantity, 60))
    ax.xaxis.set_major_locator(MaxNLocator(4))
    ax.ticklabel_format(axis="x", useOffset=False)
    if marks:
        lines = zip(marks.items(), ("-", "--", ":"), strict=False)
        legend(
            ax,
            {
                f"{label(name)} {show(at, 3)}": ax.axvline(at, color=INK, lw=1, ls=dashes)
                for (name, at), dashes in lines
            },
        )
    return ax
