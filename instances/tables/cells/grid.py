"""A sheet of cells, whatever file it came from."""

import datetime
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from dlbp.base.errors import InputError, quoted, some

Cell = Any
Row = list[Cell]

_SCIENTIFIC = re.compile(r"\d(\.\d+)?[eE]\+0\d", re.ASCII)
_WHOLE = re.compile(r"(\d+)[.,]0+")


@dataclass(frozen=True)
class Lost:
    """A cell whose value the file does not hold. Reading it is a fault; passing it by is not."""

    shown: str
    why: str

    def __str__(self) -> str:
        return self.shown


class Measured(float):
    """A number that its format shows with a unit."""

    unit: str


class Percent(float):
    """A number that its format shows as a percentage."""


class HoursAndMinutes(datetime.timedelta):
    """A duration that its format shows without seconds, as a typed 1:30 is."""


@dataclass
class Sheet:
    """`rows` maps the number of each row that is not empty, from 1, to its cells; "" is empty.

    `continued` has the (row, column) of each cell that is merged with the one above. `rules`
    are the lines of a typeset table that only draw it.
    """

    rows: dict[int, Row]
    name: str = ""
    delimiter: str = ""
    hidden: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    rules: set[int] = field(default_factory=set)
    continued: set[tuple[int, int]] = field(default_factory=set)
    # Where it is not the file of the tasks.
    file: str = ""
    # For a row that was moved: its number in the file, and by how many columns it moved left.
    origins: dict[int, tuple[int, int]] = field(default_factory=dict)
    # For a column that the file does not have: the columns that it was worked out from.
    added: dict[int, tuple[int, ...]] = field(default_factory=dict)
    # Whether its rows are the file's columns.
    is_transposed: bool = False

    def place(self, row: int, column: int | None = None, header: str = "") -> str:
        row, shift = self.origins.get(row, (row, 0))
        parts = [self.file] * bool(self.file) + [f"sheet {quoted(self.name)}"] * bool(self.name)
        parts.append(self.row_name(row))
        if column is not None and column not in self.added:
            across = f"row {column + 1}" if self.is_transposed else ""
            name = across or f"column {column_letters(column + shift)}"
            parts.append(f"{name} ({header})" if header else name)
        return ", ".join(parts)

    def row_name(self, row: int) -> str:
        return f"column {column_letters(row - 1)}" if self.is_transposed else f"row {row}"

    def address(self, row: int, column: int) -> str:
        row, shift = self.origins.get(row, (row, 0))
        if self.is_transposed:
            row, column = column + 1, row - 1
        where = f" of sheet {quoted(self.name)}" * bool(self.name)
        return f"cell {column_letters(column + shift)}{row}{where}"

    def cell(self, row: int, column: int) -> Cell:
        return at(self.rows.get(row, []), column)


def sheet_of(numbered: Iterable[tuple[int, Row]], name: str = "", delimiter: str = "") -> Sheet:
    rows = {number: [_tidy(cell) for cell in cells] for number, cells in numbered}
    kept = {number: row for number, row in rows.items() if not all(map(is_empty, row))}
    return Sheet(kept, name, delimiter)


def _tidy(cell: Cell) -> Cell:
    if isinstance(cell, str):
        return cell.strip().strip("\u200b\ufeff").strip()
    return "" if cell is None or (isinstance(cell, float) and cell != cell) else cell


def is_empty(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell


def at(row: Row, column: int | None) -> Cell:
    return row[column] if column is not None and 0 <= column < len(row) else ""


def filled(row: Row) -> dict[int, Cell]:
    return {column: cell for column, cell in enumerate(row) if not is_empty(cell)}


def is_figure(cell: Cell) -> bool:
    """Whether it is meant as a number or a time, be it well formed or not."""
    return not isinstance(cell, str) or re.match(r"[(\[{<\s]*[-+\u2212]?[.,]?\d", cell) is not None


def column_letters(index: int) -> str:
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def column_index(letters: str) -> int:
    index = 0
    for letter in letters.upper():
        index = 26 * index + ord(letter) - ord("A") + 1
    return index - 1


def text_of(cell: Cell) -> str:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else f"{cell:.15g}"
    return str(cell)


def id_of(cell: Cell) -> str:
    """1.0 is 1, also where a program has written it out as text."""
    if isinstance(cell, str) and cell.isalnum():
        return cell
    refuse_lost(cell)
    if isinstance(cell, str) and _SCIENTIFIC.fullmatch(cell):
        cell = float(cell)
    whole = _WHOLE.fullmatch(text_of(cell))
    return whole[1] if whole else text_of(cell)


def refuse_lost(cell: Cell) -> None:
    if isinstance(cell, Lost):
        raise InputError(cell.why)
    if isinstance(cell, datetime.date):
        raise InputError(
            f"the spreadsheet has turned this cell into the date {cell:%Y-%m-%d}; "
            "format the column as text and type it again"
        )


def choose_sheet(sheets: list[Sheet], wanted: str, file: str) -> Sheet:
    """By name, in any letter case, or else by number from 1."""
    for sheet in sheets:
        if sheet.name.strip().casefold() == wanted.strip().casefold():
            return sheet
    if wanted in map(str, range(1, len(sheets) + 1)):
        return sheets[int(wanted) - 1]
    names = some(quoted(sheet.name) for sheet in sheets if sheet.name) or "none: it is no workbook"
    raise InputError(f"{file} has no sheet {quoted(wanted)}; its sheets are {names}")
