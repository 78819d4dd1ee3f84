"""Rows from a spreadsheet, pasted into the table of the product's tasks."""

import csv
import io
from collections.abc import Callable
from typing import Any, NamedTuple

from dlbp.base.errors import InputError, check_whole, quoted
from dlbp.board.edits.product_edits import add, add_column, change
from dlbp.board.state.question import Question
from dlbp.board.state.steps import Edit, Step, task_in
from dlbp.instances.tables.cells.grid import is_figure
from dlbp.instances.tables.cells.marks import read_flag
from dlbp.instances.tables.columns.titles import ESTIMATES, LINKS, title_of
from dlbp.instances.tables.columns.types import typed_titles
from dlbp.instances.vocabulary import words
from dlbp.product.instance import Instance, check_size
from dlbp.product.model import Model
from dlbp.product.takt import SECONDS_IN
from dlbp.product.task import EXTENSIONS


class Column(NamedTuple):
    """`part` is the product type of a time, or the name of a column of the user's."""

    field: str
    title: str
    part: str | None = None


_ID = Column("id", "Task")


def editor_columns(instance: Instance, model: Model) -> list[Column]:
    deviation = (
        [Column("deviation", instance.titled("Deviation"))] if model.name == "chance" else []
    )
    return [
        _ID,
        Column("description", "Description"),
        *(Column("time", instance.titled(kind or "Time"), kind) for kind in instance.shares),
        *deviation,
        Column("predecessors", "Predecessors"),
        Column("hazardous", "Hazardous"),
        Column("demand", "Demand"),
        *(Column("attributes", name, name) for name in instance.columns),
    ]


def _by_titles(titles: list[str], instance: Instance, known: list[Column]) -> list[Column] | None:
    """None if the row is no header. An unknown title becomes a column of the user's."""
    by_title = {words(column.title): column for column in known}
    by_role = {column.field: column for column in known if not column.part}
    by_role |= {"task": _ID, "deviation": Column("deviation", "Deviation")}
    typed = typed_titles(titles, list(dict(instance.mix)))
    roles = [title_of(title).role for title in titles]
    by_role["label"] = by_role["description"] if "task" in roles else _ID
    found = [
        Column("time", title, typed[index][0])
        if index in typed
        else by_title.get(words(title)) or by_role.get(role or "")
        for index, (title, role) in enumerate(zip(titles, roles, strict=True))
    ]
    is_header = not any(map(is_figure, titles)) and 2 * sum(map(bool, found)) > len(found) - 2
    if not is_header or not any(found):
        return None
    for title, role, column in zip(titles, roles, found, strict=True):
        if not column and role in (*LINKS, *ESTIMATES, *EXTENSIONS):
            raise InputError(
                f"the column {quoted(title)} cannot be pasted; open the table as a file"
            )
        unit = title_of(title).unit() if column and column.field == "time" else None
        if unit not in (None, SECONDS_IN.get(instance.time_unit, unit)):
            raise InputError(
                f"the pasted {quoted(title)} is not in this product's {instance.time_unit}; "
                "write the unit in each cell, as in 1.5 min, or open the table as a file"
            )
    return [own or Column("attributes", t, t) for own, t in zip(found, titles, strict=True)]


def _fields_in(cells: list[str], columns: list[Column]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for cell, (field, _, part) in zip(cells, columns, strict=False):
        if part is not None:
            fields.setdefault(field, {})[part] = cell
        else:
            fields[field] = read_flag(cell) if field == "hazardous" else cell
    return fields


def pasted(step: Step, question_of: Callable[[Step], Question], edit: Edit) -> Step:
    """From the cell of `task` and `column` on, or under their own titles.

    A row changes the task of its id, or else the next in the table; other rows are added.
    """
    question = question_of(step)
    instance, known = question.instance, editor_columns(question.instance, question.request.model)
    try:
        lines = list(csv.reader(io.StringIO(str(edit.get("text", ""))), delimiter="\t"))
    except csv.Error as error:
        raise InputError(f"the pasted text is no table: {error}") from None
    rows = [[cell.strip() for cell in cells] or [""] for cells in lines]
    check_whole("the column", first := edit.get("column", 0), 0, len(known) - 1)
    check_size("the pasted table", len(rows))
    columns = known[first:]
    # A single cell such as "Label" is a title only above its own column.
    may_be_titles = rows and (len(rows[0]) > 1 or words(rows[0][0]) == words(columns[0].title))
    if may_be_titles and (titled := _by_titles(rows[0], instance, known)):
        columns, rows = titled, rows[1:]
    for column in columns:
        if column.field == "attributes" and column.part not in instance.columns:
            step = add_column(step, instance, {"name": column.part})
    instance, ids = question_of(step).instance, list(instance.numbers)
    following = iter(ids[ids.index(task_in(instance, edit["task"])) :] if edit.get("task") else ())
    for number, cells in enumerate(rows, 1):
        try:
            if any(cells[len(columns) :]):
                raise InputError(
                    f"{quoted(cells[len(columns)])} has no column; paste the titles too"
                )
            fields = _fields_in(cells, columns)
            id = fields.pop("id") if "id" in fields else next(following, "")
            if not id and not any(cells):
                continue
            apply = change if id in instance.numbers else add
            step = apply(step, instance, {"task": id, "fields": fields})
        except InputError as error:
            raise InputError(f"pasted row {number}: {error}") from None
    return step
