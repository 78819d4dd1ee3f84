"""The times of one table, all in one unit."""

import datetime
from fractions import Fraction
from typing import Any

from dlbp.base.errors import InputError, notify, quoted
from dlbp.instances.tables.cells.grid import Cell, HoursAndMinutes, Row, at, text_of
from dlbp.instances.tables.cells.marks import is_nothing
from dlbp.instances.tables.cells.quantities import Quantities, as_duration, convert, unit_of
from dlbp.instances.tables.columns.headers import Header
from dlbp.instances.tables.columns.titles import Title, title_of
from dlbp.instances.tables.settings.statements import Statement
from dlbp.instances.vocabulary import MINUTE, SECOND, words
from dlbp.product.takt import SECONDS_IN


class Timing:
    """`faults` has (row, column, cause) for what keeps the unit from being known."""

    def __init__(
        self,
        header: Header,
        columns: list[int],
        rows: dict[int, Row],
        numbers: Quantities,
        file: str,
    ) -> None:
        self.numbers, self._file = numbers, file
        self._titles = {column: header.title(column) for column in columns}
        self._cells = [(n, c, at(cells, c)) for n, cells in rows.items() for c in columns]
        self.faults: list[tuple[int, int | None, str]] = []
        self.clock = next((t.says.clock for t in self._titles.values() if t.says.clock), "")
        self._remark = next((t.remark for t in self._titles.values() if t.remark), "")
        self._typed_as_hours = self.clock == "m:s" and self._were_typed_as_hours()
        self._unit = self._unit_of_header(header) or self._unit_of_cells()

    @property
    def unit_name(self) -> str:
        return next((name for name, seconds in SECONDS_IN.items() if seconds == self._unit), "")

    def _unit_of_header(self, header: Header) -> Fraction | None:
        alone = all(header.title(c).role not in ("mode", "high") for c in self._titles)
        units = {title.unit(alone) for title in self._titles.values()} - {None}
        if len(units) > 1:
            self.faults.append((header.row, None, "the time columns differ in unit"))
        return units.pop() if units else None

    def _unit_of_cells(self) -> Fraction | None:
        """The one that the cells carry, or seconds if they differ."""
        given = [one for one in self._cells if not is_nothing(one[2])]
        units = {None if _is_bare(cell) else unit_of(cell) for _, _, cell in given}
        if None in units and units - {None, SECOND}:
            row, column, cell = next(one for one in given if unit_of(one[2]) not in (None, SECOND))
            cause = f"{quoted(cell)} has a unit and other times have none; put one in the header"
            self.faults.append((row, column, cause))
        units.discard(None)
        unit = SECOND if len(units) > 1 else next(iter(units), None)
        if unit == SECOND:
            notify(f"{self._file}: times are read in seconds; so is a cycle time without a unit")
        return unit

    def _were_typed_as_hours(self) -> bool:
        """A spreadsheet takes a typed 1:30 for an hour and a half, whatever the header says."""
        durations = [
            (n, c, d) for n, c, cell in self._cells if (d := as_duration(cell)) is not None
        ]
        typed = any(_looks_typed(duration) for _, _, duration in durations)
        for row, column, duration in durations if typed else ():
            if duration.total_seconds() % 60:
                cause = "under mm:ss, some times are stored as hours and this one is not; "
                self.faults.append((row, column, cause + "type them all as 0:01:30"))
                break
        return typed

    def _read(self, cell: Cell, what: str, clock: str, typed: bool) -> list[Any]:
        if typed and (duration := as_duration(cell)) and not duration.total_seconds() % 60:
            cell = duration / int(MINUTE)
        return self.numbers.time(cell, self._unit, what, clock)

    def of_task(self, cell: Cell, id: str) -> list[Any]:
        return self.of_cell(cell, f"task {id}: the time")

    def of_cell(self, cell: Cell, what: str) -> list[Any]:
        if not self.clock and _is_bare(cell):
            return [cell]
        return self._read(cell, what, self.clock, self._typed_as_hours)

    def of_line(self, statement: Statement) -> list[Any]:
        """The cycle time, in the unit of the tasks."""
        what, values = "the cycle time", statement.values
        if len(values) > 1 and len(set(map(text_of, values))) == 1:
            # A chart's takt line repeats it under each station.
            values = values[:1]
        if len(values) == 3:
            values = [value.strip("()[] ") if isinstance(value, str) else value for value in values]
        title = title_of(
            "time " + statement.label[statement.label.find("(") :]
            if "(" in statement.label
            else statement.label
        )
        title = title if title.unit() or title.remark else title_of(statement.label)
        # A bare number under a header of mm:ss is in seconds, as the notice says.
        clock = title.says.clock or (self.clock if any(":" in text_of(v) for v in values) else "")
        durations = list(filter(None, map(as_duration, values)))
        typed = self._typed_as_hours or (clock == "m:s" and any(map(_looks_typed, durations)))
        parts = [part for value in values for part in self._read(value, what, clock, typed)]
        carried = next(filter(None, map(unit_of, values)), None)
        self._check_units(title, carried or title.unit())
        return convert(parts, None if carried else title.unit(), self._unit, what)

    def _check_units(self, title: Title, unit: Fraction | None) -> None:
        remarks = [title.remark * (not unit), self._remark * (not self._unit)]
        if words(remarks[0]) != words(remarks[1]) and (unit or self._unit or all(remarks)):
            raise InputError(
                f"{quoted(remarks[0] or remarks[1])} is no unit that dlbp knows, so the cycle time "
                "cannot be set against the task times; write both in one unit, or give --cycle-time"
            )
        if remarks[0]:
            notify(f"{self._file}: beside the cycle time, {quoted(remarks[0])} is not understood")
        elif unit and not self._unit:
            notify(f"{self._file}: the task times have no unit, and are read in the cycle time's")


def _is_bare(cell: Cell) -> bool:
    return type(cell) is float or (type(cell) is str and cell.isdigit())


def _looks_typed(duration: datetime.timedelta) -> bool:
    seconds = duration.total_seconds()
    return not seconds % 60 and (seconds >= 3600 or isinstance(duration, HoursAndMinutes))
