"""Saves results and instances by the ending of a file's name."""

from collections.abc import Collection
from typing import Any

from dlbp.base.files import PathLike, write_atomically
from dlbp.instances.cells import time_cells
from dlbp.instances.formats.delimited import write_delimited
from dlbp.instances.formats.workbook import write_workbook
from dlbp.instances.work_plan import (
    MOVES_SHEET,
    PLAN_SHEET,
    STATIONS_SHEET,
    plan_rows,
    with_plain_times,
)
from dlbp.instances.writing import format_of, save_instance
from dlbp.options import CHANGES
from dlbp.product.instance import Instance
from dlbp.report.of_today import moves_table
from dlbp.report.shown_line import ShownLine
from dlbp.report.station_sheets import station_totals
from dlbp.results.result import Result
from dlbp.results.verdict import verdict

RESULT_FORMATS = ("json", "csv", "tsv", "xlsx")


def save(item: Instance | Result, path: PathLike) -> None:
    """An instance in any format that can be written; a result as JSON or as a work plan."""
    if isinstance(item, Instance):
        save_instance(item, path)
        return
    format = format_of(path, RESULT_FORMATS, otherwise="json")
    if format == "json":
        item.save(path)
        return
    given = [name for name in ("cycle_time", *CHANGES) if item.settings.get(f"{name}_given")]
    line = ShownLine.of(item)
    if format == "xlsx":
        write_atomically(path, write_workbook(plan_sheets(line, given) | _other_sheets(item)))
    else:
        rows = plan_rows(line.instance, line.solution.placement, line.model, given, line.solution)
        write_atomically(path, write_delimited(rows, "\t" if format == "tsv" else ","))


def plan_sheets(line: ShownLine, given: Collection[str]) -> dict[str, Any]:
    rows = plan_rows(line.instance, line.solution.placement, line.model, given, line.solution)
    sheets = {
        PLAN_SHEET: with_plain_times(rows, line.instance),
        STATIONS_SHEET: station_totals(line),
    }
    moves = moves_table(line)
    return sheets | ({MOVES_SHEET: [moves.headers, *moves.rows]} if line.instance.current else {})


def _other_sheets(result: Result) -> dict[str, Any]:
    cycle, titled = result.instance.cycle_time, result.instance.titled
    parts = ("cycle, low", "cycle", "cycle, high")
    cycles = list(zip(map(titled, parts), time_cells(cycle), strict=True))
    summary: list[Any] = [
        ("item", "value"),
        ("product", result.instance.name),
        *(cycles[1:2] if cycle.is_crisp else cycles),
        ("goal", str(result.goal)),
        ("status", result.status),
        *result.best.objectives.named().items(),
        ("in words", " ".join(verdict(result))),
    ]
    if result.goal.kind != "pareto":
        return {"Summary": summary}
    front = [
        (*one.objectives.named().values(), " | ".join(map(", ".join, one.stations)))
        for one in result.front
    ]
    return {"Summary": summary, "Front": [(*result.best.objectives.named(), "line"), *front]}
