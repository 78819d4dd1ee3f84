"""The rows of a table that are not tasks: the cycle time, totals, notes, repeated headers."""

import math
import re
from dataclasses import dataclass, field
from typing import NamedTuple

from dlbp.instances.tables.grid import Cell, Row, Sheet, at, is_empty, text_of
from dlbp.instances.tables.headers import Header

_CYCLE = re.compile(
    r"(?:(?<![^\W_])(?:(?:cycle|takt)[ _-]?time|taktzeit|zykluszeit|temps de cycle)"
    r"|^(?:cycle|takt|ct|c))(?![^\W\d_])"
    # A unit or a symbol, as in "Cycle time (s)" or "cycle time c =".
    r"(?P<label>(?:[ _]?(?:[(\[][^\W\d]+[)\]]|[^\W\d]{1,7}\b))?)"
    r"\s*[:=]?\s*(?P<value>[(\[]?-?\d.*)?$",
    re.IGNORECASE,
)
_TOTAL = re.compile(
    r"((grand|sub) ?)?(totals?|sum|summe|gesamt|totale|toplam|\u03c3|average|mean)\b[^\d]{0,20}",
    re.IGNORECASE,
)
_NOTE = re.compile(r"[#*]|//|(notes?|source|remarks?|comments?)\s*:", re.IGNORECASE)


class CycleRow(NamedTuple):
    number: int
    column: int
    label: str
    values: list[Cell]


@dataclass
class Body:
    tasks: dict[int, Row] = field(default_factory=dict)
    cycles: list[CycleRow] = field(default_factory=list)
    skipped: list[int] = field(default_factory=list)


def _cycle_in(number: int, cells: Row) -> CycleRow | None:
    for column, cell in enumerate(cells):
        if isinstance(cell, str) and (found := _CYCLE.search(cell[:200])):
            values = [found["value"]] if found["value"] else []
            for later in cells[column + 1 :]:
                if isinstance(later, str) and later and not re.search(r"\d", later):
                    if values:
                        return CycleRow(number, column, f"{found['label']} {later}", values)
                elif not is_empty(later):
                    values.append(later)
            if values:
                return CycleRow(number, column, found["label"], values)
    return None


def split_rows(sheet: Sheet, header: Header, id_column: int, time_columns: list[int]) -> Body:
    body = Body()
    below = {number: cells for number, cells in sheet.rows.items() if number > header.row}
    timed = [n for n, cells in below.items() if not is_empty(at(cells, time_columns[0]))]
    ids_are_words = sum(" " in text_of(at(below[n], id_column)) for n in timed) > len(timed) / 10
    marks = [*header.roles.get("predecessors", []), *header.roles.get("successors", [])]
    running = 0.0
    for number, cells in sheet.rows.items():
        filled = [cell for cell in cells if not is_empty(cell)]
        first, id = text_of(filled[0]), text_of(at(cells, id_column))
        # What has a predecessor or a hazard mark is a task, whatever it is called.
        plain = all(is_empty(at(cells, column)) for column in marks) and not _has_flag(
            cells, header
        )
        cycle = _cycle_in(number, cells) if number != header.row and number not in below else None
        if (
            number in below
            and len(first) > 5
            and _CYCLE.match(first[:200])
            and not _has_flag(cells, header)
        ):
            cycle = _cycle_in(number, cells)
        if cycle:
            body.cycles.append(cycle)
        elif number not in below or [" ".join(text_of(c).split()) for c in cells] == header.titles:
            continue
        elif (plain and _is_total(first, id, _amount(at(cells, time_columns[-1])), running)) or (
            len(filled) == 1 and _is_note(first, ids_are_words, number - 1 not in sheet.rows)
        ):
            body.skipped.append(number)
        else:
            body.tasks[number] = cells
            running += _amount(at(cells, time_columns[-1]))
    return body


def _has_flag(cells: Row, header: Header) -> bool:
    return text_of(at(cells, header.first("hazardous"))).isalpha()


def _amount(cell: Cell) -> float:
    try:
        return float(text_of(cell).replace(",", "."))
    except ValueError:
        return math.nan


def _is_total(first: str, id: str, time: float, running: float) -> bool:
    return bool(_TOTAL.fullmatch(first)) or (not id and running > 0 and math.isclose(time, running))


def _is_note(text: str, ids_are_words: bool, after_gap: bool) -> bool:
    prose = " " in text and re.search(r"[^\W\d]{3}", text)
    return bool(_NOTE.match(text) or (prose and (after_gap or not ids_are_words)))
