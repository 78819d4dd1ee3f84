"""Works out the columns that --columns gives as formulas."""

import math
import statistics
from collections.abc import Callable
from fractions import Fraction

from dlbp.base.errors import InputError, caught_notices, some
from dlbp.base.exact_numbers import to_exact
from dlbp.instances.assembly import Reading
from dlbp.instances.tables.cells.grid import (
    Cell,
    Lost,
    Percent,
    Row,
    Sheet,
    at,
    filled,
    is_figure,
    text_of,
)
from dlbp.instances.tables.cells.marks import is_absent
from dlbp.instances.tables.cells.quantities import Quantities, rough_amount
from dlbp.instances.tables.columns.choices import inside_range
from dlbp.instances.tables.columns.formulas import PRODUCT, RANGE, Formula, formula_in
from dlbp.instances.tables.columns.headers import Header
from dlbp.instances.tables.columns.timing import Timing
from dlbp.instances.tables.columns.titles import TIMES, title_of
from dlbp.instances.tables.rows.judging import label_kind
from dlbp.instances.tables.rows.reshaping import Added, with_column
from dlbp.instances.tables.settings.statements import kind_of
from dlbp.instances.vocabulary import mentions
from dlbp.product.takt import SECONDS_IN
from dlbp.product.task import SPREADS

COMPUTABLE = (*TIMES, "demand", "revenue", "cost", *SPREADS)
# A bare rating or allowance above these is in percent.
_HIGHEST_SHARE = {"rating": 5, "allowance": 0.999}
# One number, or the three of a triangular time; None for an empty cell.
Value = list[Fraction] | None


def factor_kind(title: str) -> str:
    """What its column multiplies a time by: "quantity", "rating", "allowance", or ""."""
    said = title_of(title)
    if said.says_time or said.role:
        return ""
    for kind in _HIGHEST_SHARE:
        if mentions(title, kind):
            return kind
    only_counts = "count" in said.says.kinds and set(said.says.bare) <= {"count", "thing", "piece"}
    return "quantity" if only_counts or mentions(title, "frequency") else ""


def is_label_row(cells: Row) -> bool:
    """Such as a total, or the cycle time below the tasks."""
    first = next(iter(filled(cells).values()), "")
    if not isinstance(first, str):
        return False
    # C may be the cycle time, but is more often a task.
    return bool(len(first) > 2 and kind_of(first)) or label_kind(first) == "total"


def _is_percent(cell: Cell) -> bool:
    return isinstance(cell, Percent) or text_of(cell).endswith("%")


def _combined(values: list[list[Fraction]], combine: Callable[..., Fraction]) -> list[Fraction]:
    width = max(map(len, values))
    return [combine(one[index % len(one)] for one in values) for index in range(width)]


class Operands:
    """The cells of some columns as numbers: times in one `unit`, and percentages as shares."""

    def __init__(self, sheet: Sheet, header: Header, columns: list[int], file: str) -> None:
        rows = {n: cells for n, cells in sheet.rows.items() if n > header.row}
        self.rows = {n: cells for n, cells in rows.items() if not is_label_row(cells)}
        self._header = header
        self.kinds = {column: factor_kind(at(header.titles, column)) for column in columns}
        cells = {c: [at(row, c) for row in self.rows.values()] for c in columns}
        self._numbers = Quantities((x for own in cells.values() for x in own), sheet.delimiter)
        with caught_notices():
            self._timings = {
                column: Timing(header, [column], self.rows, self._numbers, file)
                for column in columns
                if not self.kinds[column]
            }
        self.unit = next(filter(None, (one.unit_name for one in self._timings.values())), "")
        self._in_percent = {
            column
            for column, kind in self.kinds.items()
            if kind in _HIGHEST_SHARE
            if any(rough_amount(cell) > _HIGHEST_SHARE[kind] for cell in cells[column])
        }

    def _read(self, cell: Cell, column: int) -> list[Fraction]:
        what = f"under {self._header.name(column)}, the value"
        if isinstance(cell, Percent):
            return [Fraction(to_exact(float(cell), what))]
        if _is_percent(cell) or column not in self._timings:
            number = self._numbers.number(
                cell.rstrip("% ") if isinstance(cell, str) else cell, what
            )
            is_percent = _is_percent(cell) or column in self._in_percent
            return [Fraction(to_exact(number, what)) / (100 if is_percent else 1)]
        timing = self._timings[column]
        if timing.faults:
            raise InputError(f"under {self._header.name(column)}, {timing.faults[0][2]}")
        scale = SECONDS_IN[timing.unit_name] / SECONDS_IN[self.unit] if timing.unit_name else 1
        return [scale * Fraction(to_exact(part, what)) for part in timing.of_cell(cell, what)]

    def value(self, part: Formula | int | Fraction, cells: Row) -> Value:
        if isinstance(part, Fraction):
            return [part]
        if isinstance(part, int):
            cell = at(cells, part)
            return None if is_absent(cell) else self._read(cell, part)
        if part.operator == PRODUCT:
            return self._product(part, cells)
        if self.are_observations(part):
            seen = list(filter(None, (self.value(column, cells) for column in part.parts)))
            return _combined(seen, statistics.mean) if seen else None
        return self._sum(part, cells)

    def are_observations(self, formula: Formula) -> bool:
        roles = {self._header.title(column).role for column in formula.columns}
        return formula.operator == RANGE and roles == {"observation"}

    def _product(self, formula: Formula, cells: Row) -> Value:
        """An empty factor is 1, but an empty time is missing. An allowance of 10% is 1.1."""
        factors = []
        for part in formula.parts:
            value, kind = self.value(part, cells), self._kind_of(part)
            if value is None and not kind:
                return None
            if value is not None:
                factors.append([1 + value[0]] if kind == "allowance" else value)
        return _combined(factors, math.prod) if factors else None

    def _kind_of(self, part: Formula | int | Fraction) -> str:
        return self.kinds[part] if isinstance(part, int) else ""

    def _sum(self, formula: Formula, cells: Row) -> Value:
        """A percentage adds that share of the other terms."""
        terms: list[list[Fraction]] = []
        shares: list[list[Fraction]] = []
        for part in formula.parts:
            is_share = isinstance(part, int) and (
                _is_percent(at(cells, part)) or "%" in at(self._header.titles, part)
            )
            if value := self.value(part, cells):
                (shares if is_share else terms).append(value)
        if not terms:
            return _combined(shares, sum) if shares else None
        return [one * (1 + sum(share[0] for share in shares)) for one in _combined(terms, sum)]

    def cell(self, formula: Formula, cells: Row) -> Cell:
        own = [at(cells, column) for column in formula.columns if not is_absent(at(cells, column))]
        if not any(map(is_figure, own)):
            return own[0] if own else ""
        try:
            value = self.value(formula, cells)
        except InputError as error:
            return Lost("#VALUE", str(error))
        if value is None:
            return ""
        return float(value[0]) if len(value) == 1 else tuple(map(float, value))

    def deviation(self, formula: Formula, seen: list[int], cells: Row) -> Cell:
        """Of the formula's values, with each observation alone."""
        alone = (
            [
                cell if column == kept or column not in seen else ""
                for column, cell in enumerate(cells)
            ]
            for kept in seen
        )
        values = [one for row in alone if isinstance(one := self.cell(formula, row), float)]
        return statistics.stdev(values) if len(values) > 1 else ""


def with_computed(sheet: Sheet, header: Header, reading: Reading) -> tuple[Sheet, Reading]:
    """With a further column for each formula, which the reading then names in its place."""
    for role, text in dict(reading.columns).items():
        if not (formula := formula_in(text, header.titles)):
            continue
        if role not in COMPUTABLE:
            raise InputError(
                f"--columns {role}={text}: only {some(COMPUTABLE, 20)} can be worked out"
            )
        inside = inside_range(sheet, reading)
        if max(formula.columns) >= max(map(len, inside.rows.values())):
            raise InputError(
                f"{reading.file}: --columns {role}={text} names a column that is empty"
            )
        operands = Operands(inside, header, formula.columns, reading.file)
        unit = f" ({operands.unit})" if operands.unit and role in (*TIMES, "deviation") else ""
        columns = {role: {n: operands.cell(formula, cells) for n, cells in operands.rows.items()}}
        seen = [column for column in formula.columns if header.title(column).role == "observation"]
        if role == "time" and len(seen) > 1 and RANGE in text and not header.has(*SPREADS):
            rows = operands.rows.items()
            columns["deviation"] = {n: operands.deviation(formula, seen, own) for n, own in rows}
        for own, cells in columns.items():
            added = Added(own, f"computed {own}{unit}", cells, tuple(formula.columns))
            sheet, reading = with_column(sheet, header, reading, added)
    return sheet, reading
