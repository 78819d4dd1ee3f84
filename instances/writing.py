"""Writes an instance in the format that a file's name asks for."""

from collections.abc import Callable, Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

from dlbp.base.errors import InputError, caught_notices, notify, quoted, some
from dlbp.base.exact_numbers import plain
from dlbp.base.files import PathLike, to_json, write_atomically
from dlbp.instances.assembly import Reading
from dlbp.instances.cells import TIME_TITLES, attribute_cell, extension_cell, skill_cell, time_cells
from dlbp.instances.formats import in2, tagged
from dlbp.instances.formats.delimited import write_delimited
from dlbp.instances.formats.workbook import write_workbook
from dlbp.instances.reading import parse
from dlbp.instances.tables.cells.references import write_references
from dlbp.product.documents import instance_to_dict
from dlbp.product.instance import BY_COLUMN, Instance
from dlbp.product.mix import show_mix
from dlbp.product.operators import costs_of, counts_of
from dlbp.product.station_limits import show_limits
from dlbp.product.task import Task


def _settings(instance: Instance) -> list[list[Any]]:
    rows: list[list[Any]] = [["cycle time", *time_cells(instance.cycle_time)]]
    rows += [["station cost", plain(instance.station_cost)]] * bool(instance.station_cost)
    counts = [f"{name}={count}" for name, count in counts_of(instance.operators).items()]
    costs = [show_limits((one,)) for one in costs_of(instance.operators).items()]
    rows += [["operators", *counts]] * bool(counts) + [["operator cost", *costs]] * bool(costs)
    rows += [["count changes", *instance.count_changes]] * bool(instance.count_changes)
    for kind in BY_COLUMN:
        limits = [show_limits((one,)) for one in getattr(instance, kind)]
        rows += [[kind.replace("_", " "), *limits]] * bool(limits)
    limited = {limit.column.casefold() for limit in instance.limits}
    kept = [column for column in instance.columns if column.casefold() not in limited]
    rows += [["keep columns", *kept]] * bool(kept)
    return rows + [["mix", *(show_mix((one,)) for one in instance.mix)]] * bool(instance.mix)


def _rows(instance: Instance) -> list[list[Any]]:
    kinds, fields = list(instance.shares), instance.extension_fields
    unit = f" ({instance.time_unit.replace('d', 'days')})" * bool(instance.time_unit)
    times = [title + f"[{kind}]" * bool(kind) + unit for kind in kinds for title in TIME_TITLES]

    def cells(task: Task, kind: str) -> list[Any]:
        return time_cells(time) if (time := task.time_for(kind)) else [""] * 3

    return [
        *_settings(instance),
        [
            "task",
            "description",
            *times,
            "demand",
            "hazardous",
            "predecessors",
            *fields,
            *instance.columns,
            *(one.name for one in instance.operators),
        ],
        *(
            [
                task.id,
                task.description,
                *(cell for kind in kinds for cell in cells(task, kind)),
                plain(task.demand),
                "yes" if task.hazardous else "no",
                write_references(task.predecessors),
                *(extension_cell(task, field) for field in fields),
                *(attribute_cell(task, column) for column in instance.columns),
                *(skill_cell(task, one.name) for one in instance.operators),
            ]
            for task in instance.tasks
        ),
    ]


WRITERS: dict[str, Callable[[Instance], str | bytes]] = {
    "csv": lambda instance: write_delimited(_rows(instance)),
    "tsv": lambda instance: write_delimited(_rows(instance), "\t"),
    "xlsx": lambda instance: write_workbook(
        {"Tasks": _rows(instance)}, header_row=len(_settings(instance))
    ),
    "json": lambda instance: to_json(instance_to_dict(instance)) + "\n",
    "alb": tagged.write_alb,
    "in2": in2.write_in2,
}


def format_of(path: PathLike, known: Collection[str], otherwise: str | None = None) -> str:
    ending = Path(path).suffix.lower().removeprefix(".") or otherwise
    if ending not in known:
        endings = ", ".join(f".{name}" for name in known)
        raise InputError(f"cannot write {quoted(path, 200)}: its name must end in one of {endings}")
    return str(ending)


def render(instance: Instance, format: str) -> bytes:
    """The file's content. A notice names whatever the format cannot hold."""
    written = WRITERS[format](instance)
    content = written.encode(errors="replace") if isinstance(written, str) else written
    if format in ("alb", "in2"):
        lost = list((tagged if format == "alb" else in2).losses(instance))
    else:
        lost = [] if format == "json" else _changed_in_table(instance, content)
    if lost:
        notify(f".{format} cannot hold {some(lost)}; .json holds everything")
    return content


def _changed_in_table(instance: Instance, content: bytes) -> list[str]:
    """Reading the table back finds every loss, the unforeseen too."""
    with caught_notices():
        try:
            again = parse(content, Reading("the table", "", check_fit=False))
        except InputError as error:
            raise InputError(
                f"a table cannot hold these ids; use .json. Read back, {error}"
            ) from None
    if len(again) != len(instance):
        raise InputError("a table cannot hold these ids, since some read as notes; use .json")
    pairs = zip(instance.tasks, again.tasks, strict=True)
    lost = [
        f"task {quoted(task.id)} exactly"
        for task, read in pairs
        if task != read and not _is_spelt_out(task, read)
    ]
    lost += ["z, for which --confidence must then stand in"] * (instance.z is not None)
    lost += ["the setups by pair"] * bool(instance.setups)
    return lost + ["the cycle time exactly"] * (again.cycle_time != instance.cycle_time)


def _is_spelt_out(task: Task, read: Task) -> bool:
    """In a mix, a table gives one time for all types to each of them. In CSV, all is text."""
    same_time = not task.times and {time for _, time in read.times} == {task.time}
    texts = ({k: one.attributes.text(k) for k in read.attributes} for one in (task, read))
    alike = replace(read, times=() if same_time else read.times, attributes=task.attributes)
    return task == alike and next(texts) == next(texts)


def save_instance(instance: Instance, path: PathLike) -> None:
    write_atomically(path, render(instance, format_of(path, WRITERS)))
