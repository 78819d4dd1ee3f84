"""People keep their own line beside the tasks or below them: a table that is headed by stations."""

import re
from itertools import groupby

from dlbp.instances.tables.cells.grid import Sheet, filled, is_figure, text_of
from dlbp.instances.tables.columns.headers import Header
from dlbp.instances.tables.columns.titles import title_of

_FIRST = re.compile(r"\D*1|I")


def without_solution_beside(header: Header) -> Header:
    """Empty titles part the header. A part with stations goes, if tasks remain without it."""
    columns = range(len(header.titles))
    parts = (set(part) for _, part in groupby(columns, lambda c: bool(header.titles[c])))
    stations = header.roles.get("station", [])
    theirs = {column for part in parts if not part.isdisjoint(stations) for column in part}
    rest = header.without(theirs)
    repeats = any(own and len(own) < len(header.roles[role]) for role, own in rest.roles.items())
    return rest if rest.lists_tasks and repeats else header


def solution_below(sheet: Sheet, header: Header) -> int | None:
    """The row of its titles: after an empty one, and above station 1."""
    own = sheet.rows.get(min(header.rows, default=0))
    numbers = [number for number in sheet.rows if number > header.row]
    for above, number, below in zip(numbers, numbers[1:], numbers[2:], strict=False):
        cells = sheet.rows[number]
        titles = filled(cells) if number > above + 1 and cells != own else {}
        if len(titles) > 1 and not any(map(is_figure, titles.values())):
            stations = (c for c, title in titles.items() if title_of(title).role == "station")
            if any(_FIRST.fullmatch(text_of(sheet.cell(below, c))) for c in stations):
                return number
    return None
