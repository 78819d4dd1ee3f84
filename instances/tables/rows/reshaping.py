"""Makes a plain table of one that is printed in halves, lies on its side, or lacks a column."""

import re
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from dlbp.base.errors import InputError
from dlbp.base.limits import MOST_CELLS
from dlbp.instances.assembly import Reading
from dlbp.instances.tables.cells.grid import (
    Cell,
    Row,
    Sheet,
    at,
    column_letters,
    filled,
    is_figure,
    sheet_of,
    text_of,
)
from dlbp.instances.tables.columns.choices import Area, area_of
from dlbp.instances.tables.columns.headers import NAMES, Header
from dlbp.instances.tables.columns.titles import TIMES
from dlbp.instances.tables.rows.judging import label_kind


def _parts(titles: Row) -> list[range]:
    """The columns of each part, where the same titles stand side by side several times."""
    # Exports tell repeated titles apart, as Time.1 or Time_2.
    titles = [re.sub(r"(?<=\D)[._]\d$", "", t) if isinstance(t, str) else t for t in titles]
    columns = list(filled(titles))
    starts = [c for c in columns if titles[c] == titles[columns[0]]]
    if (
        len(starts) < 2
        or len(columns) < 2 * len(starts)
        or any(map(is_figure, filled(titles).values()))
    ):
        return []
    width = columns[len(columns) // len(starts) - 1] - starts[0] + 1
    parts = [range(start, start + width) for start in starts]
    same = {tuple(at(titles, c) for c in part) for part in parts}
    return parts if len(same) == 1 and not len(columns) % len(starts) else []


def in_one_piece(sheet: Sheet, header: Header, area: Area | None) -> Sheet:
    """The further parts go below the first. Parts that share ids are different products."""
    inside = area.of_sheet(sheet) if area else sheet
    parts = _parts(inside.rows.get(min(header.rows, default=0), []))
    numbers = [number for number in inside.rows if number > header.row]
    held = [[n for n in numbers if any(at(sheet.rows[n], c) != "" for c in part)] for part in parts]
    if len(parts) < 2 or not (named := [c for r in NAMES for c in header.roles.get(r, [])]):
        return sheet
    offset = next((min(named) - part.start for part in parts if min(named) in part), 0)
    ids = [
        {text_of(sheet.cell(n, part.start + offset)) for n in rows}
        for part, rows in zip(parts, held, strict=True)
    ]
    if 2 * len(ids[0] & ids[1]) > len(ids[1]) or not held[0]:
        return sheet
    end = next((a for a, b in pairwise(held[0]) if b > a + 1 and a >= held[1][-1]), held[0][-1])
    moved = [(n, part) for part, rows in zip(parts[1:], held[1:], strict=True) for n in rows]
    rows, origins, first = {}, {}, parts[0].start
    for number, cells in sheet.rows.items():
        if number in header.rows or number in numbers:
            cells = ["" if parts[1].start <= c < parts[-1].stop else x for c, x in enumerate(cells)]
        new = number + len(moved) * (number > end)
        rows[new], origins[new] = cells[: max(filled(cells), default=-1) + 1], (number, 0)
    for new, (number, part) in enumerate(moved, end + 1):
        rows[new] = [""] * first + sheet.rows[number][part.start : part.stop]
        origins[new] = number, part.start - first
    return replace(sheet, rows={n: rows[n] for n in sorted(rows) if rows[n]}, origins=origins)


def transposed(sheet: Sheet) -> Sheet:
    width, height = max(map(len, sheet.rows.values()), default=0), max(sheet.rows, default=0)
    if width * height > MOST_CELLS:
        raise InputError(f"a table on its side may have {MOST_CELLS:,} cells at most")
    columns = ([sheet.cell(row, c) for row in range(1, height + 1)] for c in range(width))
    turned = sheet_of(enumerate(columns, 1), sheet.name)
    return replace(turned, hidden=sheet.hidden, is_transposed=True)


class Added(NamedTuple):
    """A column for a `role`, with its `cells` by row, and the columns that they come from."""

    role: str
    title: str
    cells: dict[int, Cell]
    sources: tuple[int, ...] = ()


def with_column(
    sheet: Sheet, header: Header, reading: Reading, added: Added
) -> tuple[Sheet, Reading]:
    """It stands at the table's right. The reading names it, and a range grows with it."""
    area = area_of(reading)
    column = area.columns.stop if area else max(map(len, sheet.rows.values()))
    own = added.cells | dict.fromkeys(header.rows[:1], added.title)
    rows = {
        number: [*(at(cells, c) for c in range(column)), own.get(number, ""), *cells[column:]]
        for number, cells in sheet.rows.items()
    }
    wider = area and area._replace(columns=range(area.columns.start, column + 1))
    name = added.title if header.rows and added.role != "task" else column_letters(column)
    return (
        replace(sheet, rows=rows, added=sheet.added | {column: added.sources}),
        reading.filled_in(range=wider and str(wider), columns={added.role: name}),
    )


def row_numbers(sheet: Sheet, header: Header) -> Added:
    """Ids for the rows that are no total or parameter, and that have a time or should."""
    times = [column for role in TIMES for column in header.roles.get(role, [])]
    unlabelled = {
        number: filled(cells)
        for number, cells in sheet.rows.items()
        if number > header.row and not any(label_kind(c) for c in cells if isinstance(c, str))
    }
    timed = {n for n, own in unlabelled.items() if any(is_figure(own.get(c, "")) for c in times)}
    shapes = [set(unlabelled[number]) for number in timed] or [set()]
    usual = set.intersection(*shapes) - set(times)
    # Else its time would be missed, and all later rows get other numbers.
    is_telling = len(usual) > 1 or (usual and header.has(*NAMES))
    rows = [
        n for n, own in unlabelled.items() if n in timed or (is_telling and usual <= own.keys())
    ]
    return Added("task", "Task", {row: str(number) for number, row in enumerate(rows, 1)})
