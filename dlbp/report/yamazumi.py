"""The whole line as stacked bars, for the page in front of the station sheets."""

from collections import defaultdict
from typing import Any

from dlbp.base.exact_numbers import show
from dlbp.product.instance import Instance
from dlbp.product.task import Task
from dlbp.report.boxes import Box, stacked
from dlbp.report.key_figures import KeyFigures
from dlbp.report.shown_line import ShownLine

# More colours than these cannot be told apart.
MOST_COLOURS = 8


def colourings(instance: Instance) -> dict[str, list[str]]:
    """The user's columns that have few enough values, each with its values."""
    found = {}
    for column in instance.columns:
        values = dict.fromkeys(filter(None, (t.attributes.text(column) for t in instance.tasks)))
        if 0 < len(values) <= MOST_COLOURS:
            found[column] = list(values)
    return found


def colours_of(task: Task, columns: dict[str, list[str]]) -> list[int]:
    """For each such column, the number of the task's value from 1; 0 where it has none."""
    texts = ((task.attributes.text(column), values) for column, values in columns.items())
    return [values.index(text) + 1 if text else 0 for text, values in texts]


def _shares(line: ShownLine, column: str, values: list[str]) -> list[str]:
    """Each value with its share of the tasks' time."""
    work: dict[str, float] = defaultdict(float)
    for id in line.solution.sequence:
        value = line.instance.task(id).attributes.text(column)
        work[value] += float(line.model.drawn(line.workload.own_time(id)))
    whole = sum(work.values()) or 1
    return [f"{value} ({work[value] / whole:.0%})" for value in values]


def yamazumi(line: ShownLine, colour_by: str = "") -> dict[str, Any]:
    """Heights are percentages of the chart."""
    instance, workload, columns = line.instance, line.workload, colourings(line.instance)
    capacity = float(workload.capacity.size)
    top = 1.04 * max([capacity, *(float(workload.needed(held)) for held in line.stations)])

    def drawn(box: Box) -> dict[str, Any]:
        task, height = box.task, 100 * (box.right - box.left) / top
        if task is None:
            return {"id": "", "kind": "changeover", "height": height}
        kind = "hazardous" if task.hazardous else "task"
        return {"id": task.id, "kind": kind, "height": height, "colours": colours_of(task, columns)}

    stations: list[dict[str, Any]] = [
        {
            "name": line.labels[number],
            "operator": line.operator_at(number),
            "load": f"{float(workload.load(held)):.0%}",
            "fits": workload.fits(held),
            "boxes": list(map(drawn, stacked(line, held, number + 1))),
        }
        for number, held in enumerate(line.stations)
    ]
    whose = " for each station's slowest type" if instance.mix and line.model.fit == "each" else ""
    return {
        "stations": stations,
        "takt": {"height": 100 * capacity / top, "text": instance.timed(show(capacity, 2))},
        "columns": {column: _shares(line, column, values) for column, values in columns.items()},
        "kinds": {box["kind"] for station in stations for box in station["boxes"]},
        "colour_by": colour_by,
        "figures": KeyFigures.of(line).named(),
        "note": f"Bars show each task's {line.model.drawn_name}{whose}. The percentage is the "
        f"station's {line.model.size_name} against the takt.",
    }
