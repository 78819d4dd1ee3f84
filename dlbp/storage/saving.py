"""Saves results and instances by the ending of a file's name."""

from collections.abc import Collection, Sequence
from typing import Any, cast, get_args

from dlbp.base.errors import InputError, some
from dlbp.base.files import PathLike, to_json, write_atomically
from dlbp.instances.cells import time_cells
from dlbp.instances.formats.delimited import write_delimited
from dlbp.instances.formats.workbook import Alert, write_workbook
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
from dlbp.report.shown_line import HasLine, ShownLine
from dlbp.report.station_sheets import station_totals
from dlbp.results.result import Result
from dlbp.results.solution import Solution
from dlbp.results.verdict import verdict
from dlbp.studies.gap import GapReport
from dlbp.studies.simulate import Simulation
from dlbp.studies.sweep import Sweep
from dlbp.studies.validate import Validation

RESULT_FORMATS = ("json", "csv", "tsv", "xlsx")
_MOST_NAMED = 4


Savable = Instance | Result | Validation | Solution | GapReport | Sweep | Simulation


def save(item: Savable, path: PathLike) -> None:
    """An instance in any format that can be written, and all else as JSON.

    A result or a validation can also be a work plan, in .csv, .tsv or .xlsx.

    Args:
        item: An instance, a result, a validation, a gap report, a sweep or a simulation.
        path: Its ending decides the format.

    Example:
        >>> dlbp.save(dlbp.exact("phone25"), "plan.xlsx")
        >>> dlbp.validate("phone25", "plan.xlsx").valid
        True
    """
    if isinstance(item, Instance):
        save_instance(item, path)
        return
    if not isinstance(item, Savable):
        kinds = ", ".join(kind.__name__ for kind in get_args(Savable))
        raise InputError(f"a {type(item).__name__} cannot be saved; dlbp.save takes {kinds}")
    format = format_of(path, RESULT_FORMATS, otherwise="json")
    if format == "json":
        write_atomically(path, to_json(item.to_dict()) + "\n")
        return
    if isinstance(item, Result):
        given = [name for name in ("cycle_time", *CHANGES) if item.settings.get(f"{name}_given")]
        others = _other_sheets(item)
    else:
        given, others = ["cycle_time"], {}
    line = ShownLine.of(cast(HasLine, item))
    if format == "xlsx":
        write_atomically(path, write_workbook(plan_sheets(line, given) | others))
    else:
        write_atomically(path, plan_text(line, given, "\t" if format == "tsv" else ","))


def _plan(line: ShownLine, given: Collection[str]) -> list[list[object]]:
    """Of an invalid line, each row also names what is wrong at its station."""
    rows = plan_rows(
        line.instance, line.solution.placement, line.model, given, line.solution, line.names
    )
    if not line.violations:
        return rows
    station_of, task = line.solution.placement.station_of, rows[0].index("task")
    marked = [[*rows[0][: task + 1], "violations", *rows[0][task + 1 :]]]
    for row in rows[1:]:
        number = station_of.get(str(row[task]))
        found = line.violations_at.get(number - 1 if number else None, ())
        marked.append([*row[: task + 1], some(found, _MOST_NAMED, "; "), *row[task + 1 :]])
    return marked


def _under_warning(line: ShownLine, rows: Sequence[Any]) -> Sequence[Any]:
    if not line.violations:
        return rows
    return [[Alert(f"{line.warning} The first: {line.violations[0].message}.")], *rows]


def plan_text(line: ShownLine, given: Collection[str], delimiter: str = ",") -> str:
    return write_delimited(_under_warning(line, _plan(line, given)), delimiter)


def plan_sheets(line: ShownLine, given: Collection[str]) -> dict[str, Any]:
    sheets: dict[str, Any] = {
        PLAN_SHEET: with_plain_times(_plan(line, given), line.instance),
        STATIONS_SHEET: station_totals(line),
    }
    if line.instance.current:
        moves = moves_table(line)
        sheets[MOVES_SHEET] = [moves.headers, *moves.rows]
    return {title: _under_warning(line, rows) for title, rows in sheets.items()}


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
