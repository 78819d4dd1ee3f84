"""Saves results and instances by the ending of a file's name."""

from typing import Any

from dlbp.base.files import PathLike, write_atomically
from dlbp.instances.formats.delimited import write_delimited
from dlbp.instances.formats.workbook import write_workbook
from dlbp.instances.work_plan import plan_rows
from dlbp.instances.writing import format_of, save_instance
from dlbp.options import CHANGES
from dlbp.product.instance import Instance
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
    rows = plan_rows(item.instance, item.best.placement, item.model, given)
    if format == "xlsx":
        write_atomically(path, write_workbook({"Work plan": rows, **_other_sheets(item)}))
    else:
        write_atomically(path, write_delimited(rows, "\t" if format == "tsv" else ","))


def _other_sheets(result: Result) -> dict[str, Any]:
    summary: list[Any] = [
        ("item", "value"),
        ("product", result.instance.name),
        ("cycle", str(result.instance.cycle_time)),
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
