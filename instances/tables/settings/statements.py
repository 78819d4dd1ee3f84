"""Finds what a sheet states of the whole line, such as its cycle time."""

import re
from collections.abc import Callable, Collection, Iterator
from itertools import count, takewhile
from typing import NamedTuple

from dlbp.instances.tables.cells.grid import (
    Cell,
    Row,
    Sheet,
    at,
    filled,
    is_empty,
    is_figure,
    text_of,
)
from dlbp.instances.tables.columns.titles import title_of
from dlbp.instances.vocabulary import phrase, unit_named, without_units, words

_CYCLE_SYMBOLS = ("c", "ct", "c / t", "tc")
_OF_OWN_COLUMNS = {"most total": "most_total", "most kinds": "most_kinds", "keep columns": "keep"}
# Words, perhaps with a bracket, and then a figure.
_STATED = re.compile(r"((?:[^\d(\[:=]|[(\[][^\W\d][^()\[\]]*[)\]])+?)\s*([:=]\s*|\s)([(\[]?-?\d.*)")
_CLAUSES = re.compile(r"\s[-\u2013\u2014|]\s|[,;:.]\s+(?=[^\W\d])|\((?=[^\W\d][^()]*\d[^()]*\)$)")
_AFTER_A_FIGURE = re.compile(r"(.*[\d)\]])\s*(\D*)")


class Statement(NamedTuple):
    """`cells` are the (row, column) that it takes up; its first value stands in `origin`."""

    kind: str
    label: str
    values: list[Cell]
    sheet: Sheet
    origin: tuple[int, int]
    cells: list[tuple[int, int]]


def kind_of(label: str) -> tuple[str, bool] | None:
    """What a label names as a whole, and whether it could name nothing else."""
    if len(label) > 80:
        return None
    outside = re.sub(r"\([^()]*\)|\[[^][]*\]", " ", label)
    if words(outside) in _CYCLE_SYMBOLS:
        return "cycle", False
    # "Cycle time c =" repeats itself.
    kinds = without_units(phrase(re.sub(r"(?i)\s(c|ct|tc)\W*$", "", outside)).kinds)
    if kinds & {"cycle", "cycle_time"} and kinds <= {"cycle", "cycle_time", "time", "unit", "min"}:
        return "cycle", "cycle_time" in kinds or "time" in kinds
    return ("station_cost", True) if kinds - {"piece"} == {"station", "cost"} else None


def _in_one_cell(text: str) -> tuple[str, str, str] | None:
    """The kind, label and value of "Cycle time: 18", also as one clause of a title."""
    for clause in _CLAUSES.split(text[:300].replace("\uff1a", ": ")):
        found = _STATED.fullmatch(clause.strip("#*/ "))
        if found and (kind := kind_of(found[1])) and (kind[1] or found[2].strip()):
            value = found[3].rstrip(". ")
            value = value.removesuffix(")") if value.count(")") > value.count("(") else value
            ending = _AFTER_A_FIGURE.fullmatch(value)
            if ending and re.fullmatch(r"[^\w:]*|\S*( per \S+)?", ending[2]):
                return kind[0], f"{found[1]} {_as_unit(ending[2])}", ending[1]
    return None


def is_statement(text: str) -> bool:
    return _in_one_cell(text) is not None


def _as_unit(text: str) -> str:
    return f"({text.strip('()[] ')})" if text.strip() else ""


def _run_from(cells: Row, start: int, is_free: Callable[[int], bool]) -> tuple[list[int], int]:
    """The columns of the figures that follow a label, and that of their unit, or -1."""
    columns, unit = list[int](), -1
    for column in range(start, min(len(cells), start + 12)):
        cell = cells[column]
        if not is_free(column) or (is_empty(cell) and columns and is_empty(at(cells, column + 1))):
            break
        if is_figure(cell):
            columns.append(column)
        elif not is_empty(cell) and cell not in ("=", ":"):
            is_unit = unit_named(cell) or title_of(f"time {_as_unit(cell)}").unit()
            is_next_label = cell.endswith(":") or is_figure(at(cells, column + 1))
            is_unknown_unit = columns and len(cell) < 8 and not is_next_label
            unit = column if is_unit or is_unknown_unit else unit
            if columns or not is_unit:
                break
    return columns, unit


def _mix_at(sheet: Sheet, row: int, column: int) -> Statement | None:
    """As in "mix, A=3, B=1", in one cell or in several."""
    cells = sheet.rows[row]
    label, _, rest = cells[column].partition(":")
    if len(label) > 20 or phrase(label).kinds != ("mix",):
        return None
    columns = [c for c in range(column + 1, len(cells)) if re.search("[=:]", str(cells[c]))]
    values = [*filter(None, [rest.strip()]), *(str(cells[c]) for c in columns)]
    taken = [(row, c) for c in (column, *columns)]
    return Statement("mix", label, values, sheet, (row, column), taken) if values else None


def _own_columns_at(sheet: Sheet, row: int, column: int) -> Statement | None:
    """As in "most total, area=5", "most kinds: tools=2" or "keep columns, Tool, Notes"."""
    cells = sheet.rows[row]
    label, _, rest = cells[column].partition(":")
    kind = _OF_OWN_COLUMNS.get(words(label[:30]))
    further = [c for c in filled(cells) if c > column and (kind == "keep" or "=" in str(cells[c]))]
    values = [*filter(None, [rest.strip()]), *(text_of(cells[c]) for c in further)] if kind else []
    taken = [(row, c) for c in (column, *further)]
    return Statement(str(kind), label, values, sheet, (row, column), taken) if values else None


def mix_on(sheet: Sheet) -> Statement | None:
    """Near its top or its end. The header cannot be read without it."""
    numbers = list(sheet.rows)
    for row in dict.fromkeys((*numbers[:60], *numbers[-20:])):
        for column, cell in enumerate(sheet.rows[row][:60]):
            if (
                isinstance(cell, str)
                and "mix" in cell.lower()
                and (found := _mix_at(sheet, row, column))
            ):
                return found
    return None


def statement_at(
    sheet: Sheet, row: int, column: int, is_free: Callable[[int, int], bool]
) -> Statement | None:
    """With its value in the same cell, to the right, or else below."""
    cells = sheet.rows[row]
    label = cells[column]
    if not isinstance(label, str) or not label or is_figure(label):
        return None
    if listing := _mix_at(sheet, row, column) or _own_columns_at(sheet, row, column):
        return listing
    if stated := _in_one_cell(label):
        # An unquoted "cycle time: 12,15,18" falls into three cells.
        more = _run_from(cells, column + 1, lambda c: is_free(row, c))[0] if sheet.delimiter else []
        values, taken = [stated[2], *(cells[c] for c in more)], [column, *more]
        return Statement(*stated[:2], values, sheet, (row, column), [(row, c) for c in taken])
    kind = kind_of(label)
    # The C of "Revision, C, 2024" is a value itself.
    if not kind or not (kind[1] or is_empty(at(cells, column - 1))):
        return None
    columns, unit = _run_from(cells, column + 1, lambda c: is_free(row, c))
    places = [(row, c) for c in columns]
    if not places and kind[1] and is_free(row + 1, column):
        places, unit = [(row + 1, column)] * is_figure(sheet.cell(row + 1, column)), -1
    if not places:
        return None
    label += f" {_as_unit(cells[unit])}" if unit >= 0 else ""
    taken_cells = [(row, column), *places, *[(row, unit)] * (unit >= 0)]
    values = [sheet.cell(*place) for place in places]
    return Statement(kind[0], label, values, sheet, places[0], taken_cells)


def for_product(statement: Statement, names: Collection[str]) -> list[Statement]:
    """Where a label heads a value for each of several products: that of one of these `names`.

    If none is named, all of them, so that the reader finds whether they agree.
    """
    sheet, (row, column) = statement.sheet, statement.origin
    if row > statement.cells[0][0] if statement.cells else False:
        rows = takewhile(lambda n: is_figure(sheet.cell(n, column) or ""), count(row))
        keyed = {(n, column): sheet.rows[n] for n in rows}
    else:
        places = statement.cells[1 : 1 + len(statement.values)]
        above = [cells for n, cells in sheet.rows.items() if n < row][-200:]
        keyed = {place: [at(cells, place[1]) for cells in above] for place in places}
    each = {
        place: statement._replace(values=[sheet.cell(*place)], origin=place, cells=[])
        for place in keyed
    }
    own = [
        p for p, keys in keyed.items() if any(words(text_of(k)) in names for k in keys if k != "")
    ]
    if len(keyed) > 1 and len(own) == 1:
        return [each[own[0]]]
    return list(each.values()) if len({n for n, _ in keyed}) > 1 else [statement]


def statements_in(sheet: Sheet, free: dict[int, list[int]]) -> Iterator[Statement]:
    """Among the `free` cells: for each row, the columns that nothing else has used."""

    def is_free(row: int, column: int) -> bool:
        return column in free.get(row, ()) or is_empty(sheet.cell(row, column))

    looked, taken = 0, set[tuple[int, int]]()
    for row, columns in free.items():
        for column in columns:
            cell = sheet.rows[row][column]
            # The C=1 of a mix is no cycle time.
            if (row, column) in taken:
                continue
            # Looking at every remark of a long table would take longer than reading it.
            if isinstance(cell, str) and not is_figure(cell) and looked < 20_000:
                looked += 1
                if found := statement_at(sheet, row, column, is_free):
                    taken.update(found.cells)
                    yield found
