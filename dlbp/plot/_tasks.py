"""Tasks as boxes in the rows of their stations."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch

from dlbp.plot._style import BLUE, GREEN, INK, ORANGE, PALE, inches, label
from dlbp.product.task import Task
from dlbp.report.shown_line import ShownLine

# A heavy outline marks the hazardous parts where colour is lost.
_KINDS = {
    (False, False): ("task", PALE, BLUE, 0.5),
    (False, True): ("task that is new here", "#8FD9BF", GREEN, 1.1),
    (True, False): ("hazardous task", ORANGE, INK, 1.1),
    (True, True): ("hazardous, new here", ORANGE, GREEN, 2.0),
}


class Box(NamedTuple):
    task: Task
    station: int
    left: float
    right: float
    moved: bool


def stacked(
    line: ShownLine, held: Sequence[str], station: int, end: float | None = None
) -> Iterator[Box]:
    """From 0 on, or backwards from an `end`. Stations in parallel share a task's time."""
    edge = end or 0.0
    for id in held:
        time = line.workload.deciding_time([id], line.stations[station - 1])
        width = float(line.model.drawn(time)) / line.parallel[station - 1]
        before, edge = edge, edge + width if end is None else edge - width
        ends = min(before, edge), max(before, edge)
        yield Box(line.instance.task(id), station, *ends, id in line.moves)


def draw_boxes(
    ax: Axes, boxes: Iterable[Box], span: tuple[float, float], width: float
) -> dict[str, Any]:
    """`span` is a box's top and bottom about its row, and `width` that of the axis."""
    (top, bottom), outlines = span, dict[tuple[bool, bool], list[Any]]()
    for task, row, left, right, moved in boxes:
        corners = ((left, top), (right, top), (right, bottom), (left, bottom))
        outlines.setdefault((task.hazardous, moved), []).append([(x, row + y) for x, y in corners])
        letters = int(((right - left) / width * inches(ax)[0] - 0.02) / 0.066)
        if letters >= min(len(task.id), 6):
            middle = (left + right) / 2, row + (top + bottom) / 2
            ax.text(
                *middle, label(task.id, letters + 1), ha="center", va="center_baseline", size=7.5
            )
    entries = {}
    for kind, own in sorted(outlines.items()):
        name, colour, edge, line = _KINDS[kind]
        style: dict[str, Any] = {"facecolor": colour, "edgecolor": edge, "linewidth": line}
        ax.add_collection(PolyCollection(own, **style))
        entries[name] = Patch(**style)
    return entries
