"""Finds the column of the task ids."""

from functools import cache

from dlbp.base.errors import notify
from dlbp.instances.assembly import Reading
from dlbp.instances.tables.cells.grid import Sheet, at, is_figure, text_of
from dlbp.instances.tables.cells.marks import is_nothing
from dlbp.instances.tables.cells.references import References
from dlbp.instances.tables.columns.headers import NAMES, Header
from dlbp.instances.tables.columns.layout import SINGLE, sample_of
from dlbp.instances.tables.columns.titles import LINKS, TIMES


def id_column(sheet: Sheet, header: Header, reading: Reading) -> int | None:
    """The one that holds what precedence names. Without any precedence, the title decides."""
    roles = ("task",) if reading.columns.get("task") else NAMES
    able = [column for role in roles for column in header.roles.get(role, [])][:10]
    links = [column for role in LINKS for column in header.roles.get(role, [])][:10]
    rows = sample_of(sheet, header)
    cells = [text_of(at(row, link)) for row in rows for link in links]
    cells = [cell for cell in cells if len(cell) < 500 and not is_nothing(cell)]

    @cache
    def named(column: int) -> int:
        return sum(map(References.among(at(row, column) for row in rows).are_known, cells))

    def sense(column: int) -> int:
        references = References.among(at(row, column) for row in rows)
        return named(column) + sum(bool(references.known(title)) for title in header.titles)

    best = able[0] if len(able) == 1 else max(able, key=sense, default=None)
    if cells and "task" not in reading.columns and (best is None or 2 * named(best) < len(cells)):
        others = (c for c in unique_columns(sheet, header) if 10 * named(c) >= 9 * len(cells))
        if (column := next(others, None)) is not None:
            notify(f"{reading.file}: {header.name(column)} has the ids that precedence names")
            return column
    return best


def unique_columns(sheet: Sheet, header: Header) -> list[int]:
    """Those that could hold ids, whatever their title."""
    timed = [column for role in TIMES for column in header.roles.get(role, [])]
    rows = [
        row for row in sample_of(sheet, header) if any(is_figure(at(row, c) or "") for c in timed)
    ]
    taken = {c for role in (*TIMES, *LINKS, *SINGLE, "cycle") for c in header.roles.get(role, [])}
    values = ({text_of(at(row, c)) for row in rows} - {""} for c in range(len(header.titles[:50])))
    return [c for c, own in enumerate(values) if c not in taken and len(own) >= 0.9 * len(rows) > 0]
