"""A station's tasks and changeovers end to end, as every chart of the stations draws them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from dlbp.product.task import Task
from dlbp.report.shown_line import ShownLine


class Box(NamedTuple):
    """Without a task, it is a changeover."""

    task: Task | None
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
        between = line.workload.changeover_time([id])
        parts = [(line.instance.task(id), line.model.drawn(time) - between), (None, between)]
        for task, length in parts[: 2 if between else 1]:
            width = float(length) / line.parallel[station - 1]
            before, edge = edge, edge + width if end is None else edge - width
            yield Box(task, station, min(before, edge), max(before, edge), id in line.moves)
