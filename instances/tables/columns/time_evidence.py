"""What the cells show of a table's time, where its header does not settle it."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import accumulate, combinations, groupby, islice
from typing import NamedTuple

from dlbp.base.errors import InputError
from dlbp.instances.assembly import Reading
from dlbp.instances.tables.cells.grid import Cell, Row, Sheet, at, is_figure, text_of
from dlbp.instances.tables.cells.marks import is_absent
from dlbp.instances.tables.cells.quantities import rough_amount
from dlbp.instances.tables.columns.computed import Operands, factor_kind, is_label_row
from dlbp.instances.tables.columns.formulas import Formula, formula_in
from dlbp.instances.tables.columns.headers import Header
from dlbp.instances.tables.columns.layout import Layout, sample_of
from dlbp.instances.tables.columns.proportions import only_rise
from dlbp.instances.tables.columns.titles import TIMES
from dlbp.instances.vocabulary import mentions, words

_MOST_OPERANDS, _MOST_COLUMNS, _ROWS_COMPARED = 7, 60, 60
_STANDARD_TIME = re.compile(r"\b(standard|std|smv|sam|normal|basic)\b")


class Total(NamedTuple):
    """A `column` that is the `formula` of others in every row."""

    column: int
    formula: str


def _task_rows(sheet: Sheet, header: Header) -> list[Row]:
    return [cells for cells in sample_of(sheet, header) if not is_label_row(cells)]


def _has_figure(cell: Cell) -> bool:
    return not is_absent(cell) and is_figure(cell)


def numeric_columns(sheet: Sheet, header: Header) -> list[int]:
    """Those whose cells are mostly figures, where they are not empty."""
    rows, found = _task_rows(sheet, header), []
    for column in range(min(_MOST_COLUMNS, max(map(len, rows), default=0))):
        cells = [at(row, column) for row in rows if not is_absent(at(row, column))]
        if 2 * sum(map(is_figure, cells)) > len(cells):
            found.append(column)
    return found


def _mean_of(header: Header, seen: Sequence[int]) -> list[str]:
    """As a range; none where other columns stand between the observations."""
    is_one_run = len(seen) > 1 and seen[-1] - seen[0] == len(seen) - 1
    return [f"{header.argument(seen[0])}:{header.argument(seen[-1])}"] if is_one_run else []


def _formulas(sheet: Sheet, header: Header, columns: list[int]) -> Iterator[str]:
    """Idle time, or a number of workers, is no part of a task's time."""
    titles = {column: header.title(column) for column in columns}
    able = [c for c in columns if titles[c].role in (None, "time", "overall time", "cycle")]
    able = [c for c in able if "parameter" not in titles[c].says.kinds][:_MOST_OPERANDS]
    rows = _task_rows(sheet, header)
    factors = [c for c in able if factor_kind(at(header.titles, c))]
    unknown = [c for c in able if c not in factors and not titles[c].says_time]
    varying = [c for c in unknown if len({text_of(at(row, c)) for row in rows}) > 1]
    terms = [c for c in able if c not in factors]
    seen = [c for c in columns if titles[c].role == "observation"]
    for base in [
        *(header.argument(c) for c in terms if titles[c].says_time),
        *_mean_of(header, seen),
    ]:
        for size in (1, 2, 3):
            for chosen in combinations([*factors, *varying], size):
                yield "*".join([base, *map(header.argument, chosen)])
    for size in range(2, len(terms) + 1):
        for chosen in combinations(terms, size):
            if any(titles[column].says_time for column in chosen):
                yield "+".join(map(header.argument, chosen))


def _matches(operands: Operands, formula: Formula, column: int, rows: list[Row]) -> bool:
    """As closely as the column's own decimals allow."""
    for cells in rows:
        stated, worked = operands.value(column, cells), operands.value(formula, cells)
        if not stated or not worked:
            return False
        decimals = len(re.split(r"[.,]", text_of(at(cells, column)) + ".")[1])
        rounding = 0.51 / 10**decimals if decimals else 0
        if not math.isclose(stated[-1], worked[-1], rel_tol=0.005, abs_tol=rounding):
            return False
    return True


def _is_a_time_of_its_own(amounts: dict[int, list[float]], column: int) -> bool:
    """Not the same in all rows, as a takt is; no copy of another column, and no running sum."""
    own, others = amounts[column], [one for c, one in amounts.items() if c != column]
    copies = (alike for other in others for alike in (other, accumulate(other)))
    return len(set(own)) > 1 and not any(all(map(math.isclose, own, copy)) for copy in copies)


def is_a_clock(sheet: Sheet, header: Header, column: int) -> bool:
    """Whether it has a title such as "End time", and its values never fall."""
    if not mentions(at(header.titles, column), "clock"):
        return False
    amounts = [rough_amount(at(row, column)) for row in _task_rows(sheet, header)]
    return amounts == sorted(amounts)


def total_column(sheet: Sheet, header: Header) -> Total | None:
    """The column of times that no other one builds on, if it is made of others."""
    titles = [header.title(column) for column in range(len(header.titles[:_MOST_COLUMNS]))]

    def is_unsettled(column: int) -> bool:
        may_be_it = titles[column].role is None and titles[column].says_time
        return may_be_it and not header.has(*TIMES) and not is_a_clock(sheet, header, column)

    able = [
        column
        for column, title in enumerate(titles)
        if title.role in ("time", "overall time")
        or title.says.bare == ("total",)
        or is_unsettled(column)
    ]
    others = [c for c, title in enumerate(titles) if title.role is None and header.titles[c]]
    if not able or len(able) + len(others) < 3:
        return None
    columns = numeric_columns(sheet, header)
    sample = replace(sheet, rows=dict(islice(sheet.rows.items(), header.row + _ROWS_COMPARED)))
    operands, found = Operands(sample, header, columns, ""), dict[int, tuple[str, Formula]]()
    for column in (column for column in able if column in columns):
        rows = [cells for cells in operands.rows.values() if _has_figure(at(cells, column))]
        amounts = {c: [rough_amount(at(cells, c) or 0) for cells in rows] for c in columns}
        if not _is_a_time_of_its_own(amounts, column):
            continue
        for text in _formulas(sample, header, [other for other in columns if other != column]):
            with suppress(InputError, KeyError):
                formula = formula_in(text, header.titles)
                if formula and _matches(operands, formula, column, rows):
                    found[column] = text, formula
                    break
    parts = {column for _, formula in found.values() for column in formula.columns}
    last = [Total(column, text) for column, (text, _) in found.items() if column not in parts]
    return last[0] if len(last) == 1 else None


def station_columns(sheet: Sheet, header: Header) -> list[int]:
    """Of a yamazumi sheet: neighbouring columns, among which each task has just one time."""

    def stem(column: int) -> str | None:
        title = at(header.titles, column)
        is_free = header.title(column).role in (None, "station") and title
        return re.sub(r"\d+| \w{1,2}$", "", words(title.partition("(")[0])) if is_free else None

    rows, numeric = _task_rows(sheet, header), numeric_columns(sheet, header)
    columns = range(min(_MOST_COLUMNS * 10, len(header.titles)))
    alike = [list(run) for key, run in groupby(columns, stem) if key is not None]
    unlike = [c for c in numeric if stem(c) is not None and header.title(c).says.bare != ("total",)]
    for run in (*alike, unlike):
        held = [[c for c in run if rough_amount(at(row, c) or 0) > 0] for row in rows]
        single = [own[0] for own in held if len(own) == 1]
        are_marks = all(text_of(at(row, c)) in ("", "0", "1") for row in rows for c in run)
        is_one_each = len(set(single)) > 1 and len(single) >= 0.9 * sum(map(bool, held))
        if not is_one_each or are_marks or 2 * len(single) <= len(rows):
            continue
        # Titles that are not alike, such as names, need the tasks listed station by station.
        if run is not unlike or (single == sorted(single) and run[-1] - run[0] == len(run) - 1):
            return run
    return []


def lone_time_column(sheet: Sheet, header: Header) -> int | None:
    """The only column that speaks of time, if it starts so, as "Time to finish" does."""
    timed = [c for c in numeric_columns(sheet, header) if header.title(c).says_time]
    if len(timed) != 1 or header.title(timed[0]).says.bare[:1] != ("time",):
        return None
    amounts = [rough_amount(at(row, timed[0])) for row in _task_rows(sheet, header)]
    return None if only_rise(amounts) else timed[0]


def unused_factors(sheet: Sheet, header: Header, layout: Layout, reading: Reading) -> str:
    """The remedy for a quantity, a rating or an allowance that stands unused beside the time."""
    kinds = {c: factor_kind(title) for c, title in enumerate(header.titles[:_MOST_COLUMNS])}
    kinds = {c: kind for c, kind in kinds.items() if kind and c not in layout.used}
    said = words(" ".join(at(header.titles, column) for column in layout.times))
    if _STANDARD_TIME.search(said):
        kinds = {column: kind for column, kind in kinds.items() if kind == "quantity"}
    is_worked_out = "total" in said.split() or not sheet.added.keys().isdisjoint(layout.times)
    if not kinds or is_worked_out or header.types or total_column(sheet, header):
        return ""
    factors = [column for column in numeric_columns(sheet, header) if column in kinds]
    bases = {layout.roles[column]: header.argument(column) for column in layout.times}
    if layout.observations:
        bases = dict(zip(["time"], _mean_of(header, layout.times), strict=False))
    if not factors or not bases:
        return ""
    times = "".join(f"*{header.argument(column)}" for column in factors)
    wording = f". If the time is before {' and '.join(map(header.name, factors))}, give {{}}"
    return reading.remedy(wording, columns={role: base + times for role, base in bases.items()})
