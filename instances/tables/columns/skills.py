"""Reads a skills matrix: beside the tasks, or on a sheet of its own in either direction."""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from statistics import median
from typing import Any, NamedTuple

from dlbp.base.errors import InputError, quoted
from dlbp.instances.assembly import Draft
from dlbp.instances.tables.cells.grid import (
    Cell,
    Percent,
    Sheet,
    filled,
    id_of,
    is_figure,
    refuse_lost,
    text_of,
)
from dlbp.instances.tables.cells.marks import flag_of
from dlbp.instances.vocabulary import words
from dlbp.product.fuzzy import Triangular
from dlbp.product.operators import show_skill, to_skill

_HIGHEST_LEVEL = 5


class Entry(NamedTuple):
    cell: Cell
    place: str


# By operator, and then by the id of the task.
Matrix = dict[str, dict[str, Entry]]


def _key(cell: Cell) -> str:
    return words(text_of(cell).partition("(")[0]) or text_of(cell)


def matrix_on(sheet: Sheet, names: Sequence[str]) -> Matrix | None:
    """The row or the column with most of the names has the operators. The first has the tasks."""
    cells = {(n, c): cell for n, row in sheet.rows.items() for c, cell in filled(row).items()}
    wanted = {_key(name): name for name in names}
    found = {
        at: wanted[key]
        for at, cell in islice(cells.items(), 200_000)
        if (key := _key(cell)) in wanted
    }
    if not found:
        return None
    lines = [(axis, at[axis]) for axis in (0, 1) for at in found]
    axis, index = max(lines, key=lines.count)
    operators = {name: at[1 - axis] for at, name in found.items() if at[axis] == index}
    beyond = [at for at in cells if at[axis] > index and at[1 - axis] < min(operators.values())]
    if not beyond:
        return None
    across = [at[1 - axis] for at in beyond]
    # A title above the matrix has fewer cells than its row of tasks.
    of_ids = max(sorted(set(across)), key=across.count)
    tasks = {id_of(cells[at]): at[axis] for at in beyond if at[1 - axis] == of_ids}

    def entry(task: int, operator: int) -> Entry:
        at = (task, operator) if axis == 0 else (operator, task)
        return Entry(cells.get(at, ""), sheet.place(*at))

    return {
        name: {id: entry(task, operator) for id, task in tasks.items()}
        for name, operator in operators.items()
    }


def _skill(cell: Cell, id: str, read_time: Callable[[Cell, str], Any]) -> Any:
    refuse_lost(cell)
    text = f"{100 * cell:.4f}%" if isinstance(cell, Percent) else text_of(cell).strip()
    if isinstance(cell, bool) or text.casefold() == "inf" or text.endswith("%"):
        return cell if isinstance(cell, bool) else show_skill(to_skill(text, "the rating"))
    if not is_figure(cell) and (flag := flag_of(cell)) is not None:
        return flag
    if not is_figure(cell):
        raise InputError(
            f"{quoted(cell)} is no time, no rating such as 80%, and neither yes nor no"
        )
    return read_time(cell, id)


def _doubt(name: str, cells: list[Cell], standard: float) -> str:
    """Why these may be no times; "" if they are."""
    marks = [
        text_of(cell) for cell in cells if is_figure(cell) and not isinstance(cell, Percent | bool)
    ]
    is_all_bare = marks and all(mark.isdigit() for mark in marks)
    if not is_all_bare or len(marks) < min(3, len(cells)) or max(map(int, marks)) > _HIGHEST_LEVEL:
        return ""
    if max(map(int, marks)) > 1 and "0" not in marks and standard <= 2 * _HIGHEST_LEVEL:
        return ""
    seen = "only 0 and 1" if max(map(int, marks)) <= 1 else f"only whole numbers up to {max(marks)}"
    return (
        f"{name} has {seen}. Are these skills or times? For skills, write yes, no, or a rating "
        "such as 80%. For times, write one with a decimal or a unit, as in 1.0 s"
    )


def skills_from(
    matrix: Matrix,
    ids: Sequence[str],
    standard: Sequence[Triangular],
    read_time: Callable[[Cell, str], Any],
    draft: Draft,
) -> Iterator[dict[str, Any]]:
    """For each task, as `Task` takes them. The faults go to the draft."""
    known, usual = set(ids), median(float(time.mode) for time in standard) if standard else 0
    for name, entries in matrix.items():
        if doubt := _doubt(name, [one.cell for one in entries.values() if one.cell != ""], usual):
            draft.fault(next(iter(entries.values())).place, doubt)
        for id, entry in entries.items():
            if id not in known and entry.cell != "":
                draft.fault(entry.place, f"the skills name the unknown task {quoted(id)}")
    for id in ids:
        skills: dict[str, Any] = {}
        for name, entries in matrix.items():
            cell, place = entries.get(id, Entry("", ""))
            try:
                skills[name] = _skill(cell, id, read_time)
                to_skill(skills[name], f"task {id}: the time of {name}")
            except InputError as error:
                draft.fault(place, error)
                skills[name] = True
        yield skills
