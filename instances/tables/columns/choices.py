"""What a user says of a table: --columns and --range."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from dlbp.base.errors import InputError, check_choice, quoted
from dlbp.instances.assembly import Reading
from dlbp.instances.tables.cells.grid import Sheet, column_index, column_letters, is_empty
from dlbp.instances.tables.columns.titles import ESTIMATES, LINKS
from dlbp.product.task import EXTENSIONS

NAMEABLE = ("task", "description", "time", *ESTIMATES, "demand", "hazardous", *LINKS, *EXTENSIONS)
_SYNONYMS = {
    "id": "task",
    "hazard": "hazardous",
    "predecessor": "predecessors",
    "successor": "successors",
    "or": "either_or",
}
_CORNER = r"\$?([A-Za-z]{1,3})\$?([1-9]\d{0,6})?"


def parse_columns(columns: str | Mapping[str, str | int] | None) -> dict[str, str]:
    """From "task=Nr,time=C". A role with nothing after it is left unread."""
    if isinstance(columns, str):
        pairs = [part.split("=", 1) for part in re.split(r",(?=\s*[\w-]+\s*=)", columns)]
        if any(len(pair) < 2 for pair in pairs):
            raise InputError(f"--columns {quoted(columns)} must look like task=Nr,time=Dauer")
        columns = {pair[0]: pair[1] for pair in pairs}
    named = {}
    for given, header in (columns or {}).items():
        role = given.strip().casefold().replace("-", "_").removeprefix("time_")
        role = _SYNONYMS.get(role, role)
        check_choice("role in --columns", role, NAMEABLE)
        named[role] = str(header).strip()
    return named


class Area(NamedTuple):
    """A block of cells; `sheet` is "" unless the range names one."""

    rows: range
    columns: range
    sheet: str = ""

    @classmethod
    def of(cls, text: str) -> "Area":
        found = re.fullmatch(rf"(?:'?(.+?)'?!)?{_CORNER}:{_CORNER}", str(text).strip())
        if found:
            rows = range(int(found[3] or 1), int(found[5] or 10**7) + 1)
            columns = range(column_index(found[2]), column_index(found[4]) + 1)
            if rows and columns:
                return cls(rows, columns, found[1] or "")
        raise InputError(f"--range {quoted(text)} must look like A5:F40, from top left to the end")

    def __str__(self) -> str:
        left, right = (column_letters(self.columns[end]) for end in (0, -1))
        return f"{left}{self.rows[0]}:{right}{min(self.rows[-1], 10**7 - 1)}"

    def of_sheet(self, sheet: Sheet) -> Sheet:
        """The cells keep their places."""
        start, stop = self.columns.start, self.columns.stop
        rows = {
            number: [""] * start + cells[start:stop]
            for number, cells in sheet.rows.items()
            if number in self.rows and not all(map(is_empty, cells[start:stop]))
        }
        return replace(sheet, rows=rows)


def column_at(name: str, area: Area | None) -> int | None:
    """A letter is the sheet's; a number counts from the first column that is read."""
    if re.fullmatch(r"[1-9]\d{0,3}", name):
        return int(name) - 1 + (area.columns.start if area else 0)
    return column_index(name) if re.fullmatch(r"[A-Z]{1,2}|[a-z]", name) else None


def area_of(reading: Reading) -> Area | None:
    return Area.of(reading.range) if reading.range else None


def inside_range(sheet: Sheet, reading: Reading) -> Sheet:
    return area.of_sheet(sheet) if (area := area_of(reading)) else sheet
