"""Reads numbers and times as people and spreadsheets write them."""

import datetime
import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from dlbp.errors import InputError, quoted
from dlbp.exact_numbers import to_exact
from dlbp.instances.tables.grid import Cell, is_empty, refuse_date

SECOND = Decimal(1)
_SECONDS_IN = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), SECOND),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), Decimal(60)),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), Decimal(3600)),
    "ms": Decimal("0.001"),
}
_UNIT = "|".join(sorted(_SECONDS_IN, key=len, reverse=True))
_WITH_UNIT = re.compile(rf"(.*[\d)\]])\s*({_UNIT})\.?", re.IGNORECASE | re.DOTALL)
_CLOCK = re.compile(r"(?:(\d{1,6}):)?(\d{1,6}):([0-5]\d(?:[.,]\d{1,9})?)", re.ASCII)
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}([,'\u2019\u00a0\u202f ]\d{3})+(\.\d+)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}([.'\u2019\u00a0\u202f ]\d{3})+(,\d+)?"),
}
_TWO_WAYS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
# The typographic minus, and full-width digits and marks.
_PLAIN = {0x2212: "-", **{0xFEE0 + ord(mark): mark for mark in "0123456789.,-"}}
_LONGEST = 200


def unit_in(title: str) -> Decimal | None:
    """The seconds in the unit that a header ends with: "Time (min)", "time_s"."""
    found = re.search(rf"(?:^|[\s_(\[/])({_UNIT})\.?[)\]]?\s*[:=]?$", title.casefold()[-_LONGEST:])
    return _SECONDS_IN[found[1]] if found else None


def unit_of(cell: Cell) -> Decimal | None:
    if isinstance(cell, datetime.timedelta | datetime.time):
        return SECOND
    if not isinstance(cell, str) or len(cell) > _LONGEST or cell.isdigit():
        return None
    found = _WITH_UNIT.fullmatch(cell)
    return _SECONDS_IN[found[2].casefold()] if found else SECOND if _CLOCK.fullmatch(cell) else None


def _parts(text: str) -> list[str]:
    """One number, or the three of a triangular time."""
    inner = text.strip("()[]{}<> ")
    for separator in (r"[;/|]", r",\s+", r"\s+", r"(?<=\d)\s*[-\u2013]\s*", r","):
        parts = [part.strip() for part in re.split(separator, inner)]
        if len(parts) == 3:
            return parts
    return [inner] if inner == text or "," not in inner else [text]


class Quantities:
    """The numbers of one table, which together show whether its decimal mark is a comma."""

    def __init__(self, cells: Iterable[Cell], delimiter: str) -> None:
        self._marks: set[str] = set()
        for cell in cells:
            if isinstance(cell, str) and len(cell) <= _LONGEST and not cell.isdigit():
                for part in _parts(_without_unit(cell)):
                    found = re.fullmatch(r"[+-]?(?:\d[\d.,]*)?([.,])\d+", part)
                    if found and not _TWO_WAYS.fullmatch(part) and part.count(found[1]) == 1:
                        self._marks.add(found[1])
        # Spreadsheets write semicolons where the comma is the decimal mark.
        self._comma_is_decimal = "," in self._marks or (delimiter == ";" and not self._marks)

    def number(self, cell: Cell, what: str) -> Any:
        refuse_date(cell)
        if not isinstance(cell, str) or cell.isdigit():
            return cell
        if len(cell) > _LONGEST:
            raise InputError(f"{what} {quoted(cell)} is not a number")
        text = cell.translate(_PLAIN)
        if two_ways := _TWO_WAYS.fullmatch(text):
            return self._decide(text, two_ways[1], what)
        for mark, pattern in _GROUPED.items():
            if pattern.fullmatch(text):
                return re.sub(rf"[^-\d{mark}]", "", text).replace(",", ".")
        return text.replace(",", ".") if re.fullmatch(r"[+-]?\d*,\d+([eE].*)?", text) else text

    def _decide(self, text: str, mark: str, what: str) -> str:
        decimal, whole = text.replace(",", "."), text.replace(mark, "")
        if mark == "." and self._marks != {","}:
            return decimal
        if mark == "," and self._comma_is_decimal:
            return decimal
        raise InputError(
            f"{what} {quoted(text)} may mean {decimal} or {whole}; write {decimal}0 or {whole}"
        )

    def time(self, cell: Cell, unit: Decimal | None, what: str, title: str = "") -> list[Any]:
        """One number or three, in `unit` where the cell has a unit of its own."""
        if is_empty(cell):
            raise InputError(f"{what} is missing; write a number, or low/mode/high")
        own = unit_of(cell)
        if isinstance(cell, datetime.time):
            cell = datetime.datetime.combine(datetime.date.min, cell) - datetime.datetime.min
        if isinstance(cell, datetime.timedelta):
            # A spreadsheet keeps durations as shares of a day, which is exact to a millisecond.
            numbers: list[Any] = [round(cell.total_seconds(), 3)]
        elif not isinstance(cell, str):
            numbers = list(cell) if isinstance(cell, Iterable) else [self.number(cell, what)]
        elif cell.isdigit() or len(cell) > _LONGEST:
            numbers = [cell]
        elif clock := _CLOCK.fullmatch(cell):
            numbers = [_seconds(clock, title, what)]
        else:
            numbers = [self.number(part, what) for part in _parts(_without_unit(cell))]
        return convert(numbers, own, unit, what)


def convert(numbers: list[Any], own: Decimal | None, unit: Decimal | None, what: str) -> list[Any]:
    if own is None or unit is None or own == unit:
        return numbers
    return [float(to_exact(number, what)) * float(own) / float(unit) for number in numbers]


def _without_unit(text: str) -> str:
    found = _WITH_UNIT.fullmatch(text)
    return found[1] if found else text


def _seconds(clock: re.Match[str], title: str, what: str) -> Decimal:
    if clock[1] is None and "m:ss" not in title.casefold():
        raise InputError(
            f"{what} {quoted(clock[0])} may be minutes:seconds or hours:minutes; "
            "write it as h:mm:ss, or put (mm:ss) in the header"
        )
    return 3600 * int(clock[1] or 0) + 60 * int(clock[2]) + Decimal(clock[3].replace(",", "."))
