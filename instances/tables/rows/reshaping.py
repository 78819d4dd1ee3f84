"""Makes a plain table of one that is printed in halves, or that has no ids."""

import re
from dataclasses import replace
from itertools import count, pairwise

from dlbp.instances.tables.cells.grid import Row, Sheet, at, filled, is_empty, is_figure, text_of
from dlbp.instances.tables.columns.choices import Area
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


def with_row_numbers(sheet: Sheet, header: Header, column: int, area: Area | None) -> Sheet:
    """A new column of ids, for the rows that have a time and are no total or parameter."""
    time, numbers = next(header.roles[role][0] for role in TIMES if header.has(role)), count(1)

    def id_in(number: int, cells: Row) -> str:
        if number in header.rows[:1]:
            return "Task"
        if number <= header.row or (area and number not in area.rows):
            return ""
        labelled = any(label_kind(cell) for cell in cells if isinstance(cell, str))
        timed = not is_empty(at(cells, time)) and is_figure(at(cells, time))
        return str(next(numbers)) if timed and not labelled else ""

    rows = {
        number: [*(at(cells, c) for c in range(column)), id_in(number, cells), *cells[column:]]
        for number, cells in sheet.rows.items()
    }
    return replace(sheet, rows=rows)
