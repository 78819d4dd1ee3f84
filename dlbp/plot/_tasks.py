"""Tasks as boxes in the rows of their stations."""

from collections.abc import Iterable
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch

from dlbp.plot._style import BLUE, GREEN, GREY, INK, ORANGE, PALE, inches, label
from dlbp.report.boxes import Box

# A heavy outline marks the hazardous parts where colour is lost.
_KINDS = {
    (False, False): ("task", PALE, BLUE, 0.5),
    (False, True): ("task that is new here", "#8FD9BF", GREEN, 1.1),
    (True, False): ("hazardous task", ORANGE, INK, 1.1),
    (True, True): ("hazardous, new here", ORANGE, GREEN, 2.0),
}


_CHANGEOVER = "changeover", "white", GREY, 0.5


def draw_boxes(
    ax: Axes, boxes: Iterable[Box], span: tuple[float, float], width: float
) -> dict[str, Any]:
    """`span` is a box's top and bottom about its row, and `width` that of the axis."""
    (top, bottom), outlines = span, dict[tuple[str, str, str, float], list[Any]]()
    for task, row, left, right, moved in boxes:
        corners = ((left, top), (right, top), (right, bottom), (left, bottom))
        kind = _KINDS[task.hazardous, moved] if task else _CHANGEOVER
        outlines.setdefault(kind, []).append([(x, row + y) for x, y in corners])
        letters = int(((right - left) / width * inches(ax)[0] - 0.02) / 0.066)
        if task and letters >= min(len(task.id), 6):
            middle = (left + right) / 2, row + (top + bottom) / 2
            ax.text(
                *middle, label(task.id, letters + 1), ha="center", va="center_baseline", size=7.5
            )
    entries = {}
    for kind in filter(outlines.__contains__, (*_KINDS.values(), _CHANGEOVER)):
        (name, colour, edge, line), own = kind, outlines[kind]
        style: dict[str, Any] = {"facecolor": colour, "edgecolor": edge, "linewidth": line}
        if kind == _CHANGEOVER:
            style["hatch"] = "/////"
        ax.add_collection(PolyCollection(own, **style))
        entries[name] = Patch(**style)
    return entries
