"""Precedence given as pairs on a sheet of its own."""

from collections.abc import Mapping
from typing import NamedTuple

from dlbp.errors import notify, quoted
from dlbp.instances.tables.grid import Sheet, is_empty, text_of
from dlbp.instances.tables.headers import Header, find_header, words
from dlbp.instances.tables.references import References

_OPPOSITES = (
    ("from", "to"),
    ("before", "after"),
    ("first", "then"),
    ("first", "second"),
    ("source", "target"),
    ("i", "j"),
)


class Pairs(NamedTuple):
    """The rows below `header_row` each name `earlier` tasks and `later` ones."""

    sheet: Sheet
    header_row: int
    earlier: int
    later: int


def _ends(header: Header) -> tuple[int, int] | None:
    before, after = header.first("predecessors"), header.first("successors")
    task = header.first("task") if header.has("task") else header.first("label")
    for earlier, later in ((before, after), (before, task), (task, after)):
        if earlier is not None and later is not None:
            return earlier, later
    titles = [words(title).removesuffix(" task").removesuffix(" id") for title in header.titles]
    for first, second in _OPPOSITES:
        if first in titles and second in titles:
            return titles.index(first), titles.index(second)
    return None


def find_pairs(sheet: Sheet, named: Mapping[str, str], references: References) -> Pairs | None:
    header = find_header(sheet, named, lambda header: _ends(header) is not None)
    if header and (ends := _ends(header)):
        return Pairs(sheet, header.row, *ends)
    filled = [
        {c: cell for c, cell in enumerate(row) if not is_empty(cell)} for row in sheet.rows.values()
    ]
    columns = {tuple(row) for row in filled}
    cells = (text_of(cell) for row in filled for cell in row.values())
    if len(columns) != 1 or len(filled[0]) != 2 or not all(map(references.known, cells)):
        return None
    notify(f"sheet {quoted(sheet.name)} has no header; its left task is taken to come first")
    return Pairs(sheet, 0, *filled[0])
