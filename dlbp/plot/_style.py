"""What all figures share.

The colours are Okabe and Ito's, which colour-blind readers tell apart.
"""

from collections.abc import Iterator
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from dlbp.base.text import shortened
from dlbp.report.shown_line import ShownLine

BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
)
PALE, GREY, INK = "#CFE6F5", "#8A9199", "#1C2329"


def series() -> Iterator[tuple[str, str, str]]:
    """Colour, marker and dashes, so that a series is also told apart in grey print."""
    colours = (BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, INK)
    return zip(cycle(colours), cycle("os^Dv"), cycle(("-", "--", "-.", ":")), strict=False)


def label(text: object, longest: int = 30) -> str:
    """A user's text for matplotlib, which would read what is between $ signs as a formula."""
    return shortened(text, longest).replace("$", r"\$")


def axis(ax: Axes | None) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.gca()
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def inches(ax: Axes) -> tuple[float, float]:
    box, (width, height) = ax.get_position(), np.divide(ax.figure.bbox.size, ax.figure.dpi)
    return box.width * width, box.height * height


def legend(ax: Axes, entries: dict[str, Any]) -> None:
    """Above the plot, where it hides nothing. Explicit labels keep a name that starts with _."""
    longest = max(map(len, entries), default=1)
    columns = max(1, int(inches(ax)[0] / (0.5 + 0.062 * longest)))
    ax.legend(
        entries.values(),
        entries.keys(),
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=columns,
        frameon=False,
        fontsize=8,
        borderaxespad=0.2,
        columnspacing=1.2,
    )


def mark_if_invalid(ax: Axes, line: ShownLine | None) -> None:
    if line and line.violations:
        ax.set_title("NOT VALID", loc="right", color=VERMILION, weight="bold", pad=30)
