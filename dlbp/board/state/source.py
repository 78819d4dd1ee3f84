"""A file on the board: how it was read, and how the user wants it read."""

import secrets
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import Any

from dlbp.base.errors import InputError, caught_notices, check_choice, check_whole
from dlbp.base.text import shortened
from dlbp.instances.assembly import Reading, TableFound
from dlbp.instances.current import current_in
from dlbp.instances.reading import parse, sheets_of
from dlbp.instances.tables.cells.grid import Sheet, at, choose_sheet, column_letters, text_of
from dlbp.instances.tables.columns.choices import NAMEABLE, Area, parse_columns
from dlbp.instances.tables.columns.headers import likeliest_row
from dlbp.instances.tables.columns.own_columns import names_to_keep
from dlbp.instances.tables.columns.titles import ESTIMATES, title_of
from dlbp.product.current import CurrentLine
from dlbp.product.instance import Instance

ROLES = (*NAMEABLE, "station", "own")
# In place of a title: the user said that no column has today's stations.
NO_STATIONS = "-"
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

    def _reading(self, **more: Any) -> Reading:
        choices: dict[str, Any] = self.choices | {
            "columns": parse_columns(self.choices.get("columns"))
        }
        return Reading(
            self.file, PurePosixPath(self.file.replace("\\", "/")).stem, **choices | more
        )

    def read(self, **more: Any) -> Instance:
        """What was found stays known, also if this fails."""
        with caught_notices() as self.notices:
            reading = self._reading(
                on_read=lambda account: self.notices.insert(0, f"Read {account}"),
                on_table=lambda table: setattr(self, "table", table),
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
            return sheets_of(self.content, self._reading())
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
        roles = []
        for column in range(width):
            title, letter = at(self._titles, column), column_letters(column)
            role = self.table.roles.get(column, "") if self.table else ""
            role = next((r for r, name in named.items() if name == letter), role)
            is_today = (
                title == self.stations if self.stations else title_of(title).role == "station"
            )
            other = "own" if title in own else "station" if is_today and self.today else ""
            roles.append(
                {"label": "description"}.get(role, role) if role not in ("", "station") else other
            )
        return roles

    def changed(self, change: dict[str, Any]) -> "Source":
        """By one click: a column's `role`, the `first` or `last` row, or a reading option."""
        choices, stations = dict(self.choices), self.stations
        width = max(map(len, self._sheet.rows.values()), default=1)
        if "sheet" in change or change.get("reset"):
            choices, stations = (
                {k: v for k, v in choices.items() if k in ("encoding", "precedence")},
                "",
            )
        choices |= {
            key: str(change[key]) or None for key in ("sheet", "range", "encoding") if key in change
        }
        if "first" in change or "last" in change:
            area = Area.of(
                choices.get("range")
                or f"A1:{column_letters(width - 1)}{max(self._sheet.rows, default=1)}"
            )
            first, last = change.get("first", area.rows[0]), change.get("last", area.rows[-1])
            for row in (first, last):
                check_whole("the row", row, 1, 10**7)
            if first > last:
                raise InputError("the table's first row must come before its last")
            choices["range"] = str(area._replace(rows=range(first, last + 1)))
        if "column" in change:
            check_whole("the column", column := change["column"], 0, width - 1)
            check_choice("role", role := change.get("role", ""), ("", *ROLES))
            title = at(self._titles, column)
            if role in ("own", "station") and not title:
                raise InputError("a column needs a title for this role")
            choices["columns"] = self._named_with(column, role, width)
            kept = [name for name in names_to_keep(choices.get("keep")) if name != title]
            choices["keep"] = kept + [title] * (role == "own")
            stations = (
                title
                if role == "station"
                else NO_STATIONS
                if self._roles(width)[column] == "station"
                else stations
            )
        if len(self.sheets) > 1 and "sheet" not in change and not change.get("reset"):
            choices["sheet"] = self._sheet.name
        # A role that is given to another column, or given up, no longer waits for its own.
        given_anew = change.get("role") if change.get("role") != "own" else None
        aside = [one for one in self.aside if one[0] != given_anew and [*one] != change.get("drop")]
        if "sheet" in change or change.get("reset"):
            aside = []
        return Source(self.content, self.file, choices, stations, aside)

    def _named_with(self, column: int, role: str, width: int) -> dict[str, str]:
        named, before = parse_columns(self.choices.get("columns")), self._roles(width)[column]
        if before in NAMEABLE:
            others = [
                c for c, own in enumerate(self._roles(width)) if own == before and c != column
            ]
            named[before] = column_letters(others[0]) if others else ""
        # A single time and the three estimates rule each other out.
        for other in ESTIMATES if role == "time" else ["time"] * (role in ESTIMATES):
            named.pop(other, None)
        return named | ({role: column_letters(column)} if role in NAMEABLE else {})

    def to_dict(self) -> dict[str, Any]:
        sheet, table = self._sheet, self.table or TableFound("", (), {})
        numbers, tasks = list(sheet.rows), set(table.task_rows)
        shown = sorted({*numbers[:_FIRST_ROWS], *numbers[-_LAST_ROWS:]})
        width = min(_MOST_COLUMNS, max(map(len, sheet.rows.values()), default=0))
        product = self.product
        return {
            "key": self.key,
            "file": self.file,
            "error": self.error,
            "notices": self.notices,
            "sheets": [one.name for one in self.sheets if one.name and one.rows],
            "sheet": sheet.name,
            "range": self.choices.get("range") or "",
            "encoding": None if sheet.name else self.choices.get("encoding") or "",
            "roles": ROLES,
            "columns": [
                {"letter": column_letters(column), "role": role}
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
