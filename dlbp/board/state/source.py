"""A file on the board: how it was read, and how the user wants it read."""

import secrets
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import Any

from dlbp.base.errors import InputError, caught_notices, check_choice, check_whole
from dlbp.base.text import shortened
from dlbp.board.state.choices import LISTED, NO_STATIONS, ROLES, Columns, entry_name, listed_in
from dlbp.board.state.edit_store import StoredFile
from dlbp.instances.assembly import Reading, TableFound
from dlbp.instances.current import current_in
from dlbp.instances.reading import parse, sheets_of
from dlbp.instances.tables.cells.grid import Sheet, at, choose_sheet, column_letters, text_of
from dlbp.instances.tables.columns.choices import Area, parse_columns
from dlbp.instances.tables.columns.headers import likeliest_row
from dlbp.instances.tables.columns.own_columns import names_to_keep
from dlbp.instances.tables.columns.titles import TIMES, title_of
from dlbp.instances.tables.finding import lies_on_its_side
from dlbp.instances.tables.rows.reshaping import transposed
from dlbp.product.current import CurrentLine
from dlbp.product.instance import Instance
from dlbp.product.takt import to_efficiency

_FIRST_ROWS, _LAST_ROWS, _MOST_COLUMNS = 250, 30, 60


@dataclass
class Source:
    """`choices` has the reading options, and `stations` the title of today's column, if chosen.

    `aside` has the roles that the user gave to columns which this version lacks, with their titles.
    """

    content: bytes
    file: str
    choices: dict[str, Any]
    stations: str = ""
    aside: list[tuple[str, str]] = field(default_factory=list)
    key: str = field(init=False, default_factory=lambda: secrets.token_hex(6))
    table: TableFound | None = field(init=False, default=None)
    product: Instance | None = field(init=False, default=None)
    notices: list[str] = field(init=False, default_factory=list)
    error: str = field(init=False, default="")
    # The options that its messages spell out, by how they spell them.
    remedies: dict[str, dict[str, Any]] = field(init=False, default_factory=dict)

    @classmethod
    def of(cls, stored: StoredFile) -> "Source":
        how = {key: stored.reading[key] for key in ("file", "choices", "stations", "aside")}
        return cls(stored.content, **how)

    def _reading(self, **more: Any) -> Reading:
        """What was chosen for this file comes before the command's settings."""
        choices = {key: value for key, value in self.choices.items() if value}
        choices["columns"] = parse_columns(choices.get("columns"))
        if "efficiency" in choices:
            choices["efficiency"] = to_efficiency(choices["efficiency"])
        stem = PurePosixPath(self.file.replace("\\", "/")).stem
        return Reading(self.file, stem, **more | choices)

    def read(self, **more: Any) -> Instance:
        """What was found stays known, also if this fails."""
        with caught_notices() as self.notices:
            reading = self._reading(
                on_read=lambda account: self.notices.insert(0, f"Read {account}"),
                on_table=lambda table: setattr(self, "table", table),
                on_remedy=self.remedies.__setitem__,
                # A column of stations is offered, and so is not unused.
                current=self.file,
                **more,
            )
            try:
                self.product = parse(self.content, reading)
            except InputError as error:
                self.error = str(error)
                raise
        return self.product

    def has_choices_beyond(self, other: "Source") -> bool:
        own = {key for key, value in self.choices.items() if value}
        return bool(own - other.choices.keys() or self.stations != other.stations)

    @property
    def stored(self) -> dict[str, Any]:
        """What it takes to read this file again, or a later version of it."""
        choices = dict(self.choices)
        if choices.get("precedence"):
            choices["precedence"] = str(Path(choices["precedence"]).resolve())
        return {
            "file": self.file,
            "choices": choices,
            "stations": self.stations,
            "aside": self.aside,
            "titles": self._titles,
            "header_row": self._header_row,
            "last_row": max(self._sheet.rows, default=0),
            "today": self.today and self.today.to_dict(),
        }

    @cached_property
    def today(self) -> CurrentLine | None:
        with caught_notices(), suppress(InputError):
            if self.product and self.table:
                found = current_in(self.content, self.file, self.product, self.stations)
                return found if any(found.among(self.product.numbers).stations) else None
        return None

    @cached_property
    def sheets(self) -> list[Sheet]:
        with caught_notices(), suppress(InputError):
            reading = self._reading()
            return [
                transposed(sheet)
                if reading.transpose or lies_on_its_side(sheet, reading)
                else sheet
                for sheet in sheets_of(self.content, reading)
            ]
        return []

    @property
    def _sheet(self) -> Sheet:
        with suppress(InputError):
            if name := self.table.sheet if self.table else self.choices.get("sheet"):
                return choose_sheet(self.sheets, name, self.file)
        return max(self.sheets, key=lambda one: (not one.hidden, len(one.rows)), default=Sheet({}))

    @cached_property
    def _header_row(self) -> int:
        sheet = self._sheet
        likeliest = set(likeliest_row(sheet))
        likely = (number for number, row in sheet.rows.items() if likeliest <= set(row))
        return next(iter(self.table.header_rows) if self.table else likely, 0)

    @cached_property
    def _titles(self) -> list[str]:
        cells = self._sheet.rows.get(self._header_row, [])
        return [" ".join(text_of(cell).split()) for cell in cells]

    def _roles(self, width: int) -> list[str]:
        named = parse_columns(self.choices.get("columns"))
        own = names_to_keep(self.choices.get("keep")) + (
            self.product.columns if self.product else []
        )
        roles, listed = [], {role: listed_in(role, self.choices, self.product) for role in LISTED}
        for column in range(width):
            title, letter = at(self._titles, column), column_letters(column)
            role = self.table.roles.get(column, "") if self.table else ""
            role = next((r for r, name in named.items() if name == letter), role)
            is_today = (
                title == self.stations if self.stations else title_of(title).role == "station"
            )
            other = "own" if title in own else "station" if is_today and self.today else ""
            role = (
                {"label": "description"}.get(role, role) if role not in ("", "station") else other
            )
            able = listed if role in ("", "own", *TIMES) else {}
            roles.append(next((r for r in able if entry_name(r, title) in listed[r]), role))
        return roles

    def _columns(self, choices: dict[str, Any]) -> Columns:
        width = max(map(len, self._sheet.rows.values()), default=1)
        return Columns(self._titles, self._roles(width), choices)

    def _range_with(self, change: dict[str, Any]) -> str:
        width, height = len(self._columns({}).roles), max(self._sheet.rows, default=1)
        area = Area.of(self.choices.get("range") or f"A1:{column_letters(width - 1)}{height}")
        first, last = change.get("first", area.rows[0]), change.get("last", area.rows[-1])
        for row in (first, last):
            check_whole("the row", row, 1, 10**7)
        if first > last:
            raise InputError("the table's first row must come before its last")
        return str(area._replace(rows=range(first, last + 1)))

    def _choices_with(self, change: dict[str, Any], choices: dict[str, Any]) -> dict[str, Any]:
        """For all but a column's role."""
        texts = ("sheet", "range", "encoding", "efficiency")
        choices |= {key: str(change[key]) or None for key in texts if key in change}
        choices |= {key: bool(change[key]) for key in ("reverse", "transpose") if key in change}
        if "first" in change or "last" in change:
            choices["range"] = self._range_with(change)
        named = parse_columns(choices.get("columns"))
        for key, role, name in (("time", "time", change.get("time")), ("numbered", "task", "")):
            if key in change:
                named.pop(role, None)
                choices["columns"] = named | ({role: str(name)} if change[key] else {})
        if "remedy" in change:
            check_choice("remedy", change["remedy"], list(self.remedies))
            choices |= self.remedies[change["remedy"]]
        return choices

    def changed(self, change: dict[str, Any]) -> "Source":
        """By one click: a column's `role` or `amount`, the `first` or `last` row, a `remedy`, the
        formula of the `time`, whether the rows are `numbered`, or a reading option.
        """
        choices, stations, aside = dict(self.choices), self.stations, self.aside
        if "sheet" in change or change.get("reset"):
            choices = {k: v for k, v in choices.items() if k in ("encoding", "precedence")}
            stations, aside = "", []
        elif len(self.sheets) > 1 and "remedy" not in change:
            choices["sheet"] = self._sheet.name
        columns = self._columns(choices := self._choices_with(change, choices))
        if "column" in change:
            check_whole("the column", column := change["column"], 0, len(columns.roles) - 1)
        if "column" in change and "amount" in change:
            choices = columns.with_amount(column, str(change["amount"]), self.product)
        elif "column" in change:
            check_choice("role", role := change.get("role", ""), ("", *ROLES))
            choices = columns.with_role(column, role, self.product)
            if "station" in (role, columns.roles[column]):
                stations = at(self._titles, column) if role == "station" else NO_STATIONS
        # A role that is given to another column, or given up, no longer waits for its own.
        given_anew = change.get("role") if change.get("role") != "own" else None
        aside = [one for one in aside if one[0] != given_anew and [*one] != change.get("drop")]
        return Source(self.content, self.file, choices, stations, aside)

    def to_dict(self) -> dict[str, Any]:
        sheet, table = self._sheet, self.table or TableFound("", (), {})
        numbers, tasks = list(sheet.rows), set(table.task_rows)
        shown = sorted({*numbers[:_FIRST_ROWS], *numbers[-_LAST_ROWS:]})
        width = min(_MOST_COLUMNS, max(map(len, sheet.rows.values()), default=0))
        product, said = self.product, " ".join((self.error, *self.notices))

        def amount(column: int, role: str) -> str | None:
            entries = listed_in(role, self.choices, product) if role in LISTED else {}
            return entries.get(entry_name(role, at(self._titles, column)))

        return {
            "key": self.key,
            "file": self.file,
            "error": self.error,
            "notices": self.notices,
            "sheets": [one.name for one in self.sheets if one.name and one.rows],
            "sheet": sheet.name,
            "range": self.choices.get("range") or "",
            "encoding": None if sheet.name else self.choices.get("encoding") or "",
            "reverse": bool(self.choices.get("reverse")),
            "transpose": sheet.is_transposed,
            "numbered": table.is_numbered,
            "efficiency": self.choices.get("efficiency") or "",
            "time": self._columns(self.choices).time,
            "remedies": [flags for flags in self.remedies if flags in said],
            "roles": ROLES,
            "columns": [
                {"letter": column_letters(column), "role": role, "amount": amount(column, role)}
                for column, role in enumerate(self._roles(width))
            ],
            "rows": [
                {
                    "number": number,
                    "kind": "header"
                    if number in table.header_rows
                    else "taken" * (number in tasks),
                    "cells": [shortened(text_of(sheet.cell(number, c)), 80) for c in range(width)],
                }
                for number in shown
            ],
            "hiddenRows": len(numbers) - len(shown),
            "tasks": len(product) if product else None,
            "takt": product and not product.cycle_guessed and product.timed(product.cycle_time),
            "today": self.today and self.today.station_count,
        }
