"""Reads numbers and times as people and spreadsheets write them."""

import datetime
import math
import re
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any

from dlbp.base.errors import InputError, quoted
from dlbp.base.exact_numbers import to_exact
from dlbp.instances.tables.cells.grid import Cell, Lost, Measured, is_empty, refuse_lost, text_of
from dlbp.instances.tables.columns.titles import title_of
from dlbp.instances.vocabulary import SECOND

_WITH_UNIT = re.compile(r"(.*[\d)\]])\s*([^\W\d]\D{0,25})", re.DOTALL)
_CLOCK = re.compile(r"(?:(\d{1,6}):)?(\d{1,6}):([0-5]\d(?:[.,]\d{1,9})?)", re.ASCII)
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}([,'\u2019\u00a0\u202f ]\d{3})+(\.\d+)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}([.'\u2019\u00a0\u202f ]\d{3})+(,\d+)?"),
}
_TWO_WAYS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
# The typographic minus, and full-width digits and marks.
_PLAIN = {0x2212: "-", **{0xFEE0 + ord(mark): mark for mark in "0123456789.,-"}}
_LONGEST = 200


def as_duration(cell: Cell) -> datetime.timedelta | None:
    if isinstance(cell, datetime.time):
        return datetime.datetime.combine(datetime.date.min, cell) - datetime.datetime.min
    return cell if isinstance(cell, datetime.timedelta) else None


def _unit_after(text: str) -> tuple[str, Fraction | None]:
    found = _WITH_UNIT.fullmatch(text)
    title = title_of(f"time ({found[2]})") if found else None
    return (found[1], title.unit()) if found and title and title.unit() else (text, None)


def unit_of(cell: Cell) -> Fraction | None:
    if isinstance(cell, Measured):
        return _unit_after(f"0 {cell.unit}")[1]
    if as_duration(cell) is not None:
        return SECOND
    if not isinstance(cell, str) or len(cell) > _LONGEST or cell.isdigit():
        return None
    return SECOND if _CLOCK.fullmatch(cell) else _unit_after(cell)[1]


def rough_amount(cell: Cell) -> float:
    """Enough to tell whether a time is the sum of others; NaN if it is no time."""
    try:
        if (duration := as_duration(cell)) is not None:
            return duration.total_seconds()
        text = text_of(cell)[:_LONGEST]
        if text.isdigit():
            return float(text)
        if clock := _CLOCK.fullmatch(text):
            return float(_seconds(clock, "m:s", ""))
        return float(_parts(_unit_after(text)[0])[-1].replace(",", "."))
    except ValueError:
        return math.nan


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
                for part in _parts(_unit_after(cell)[0]):
                    found = re.fullmatch(r"[+-]?(?:\d[\d.,]*)?([.,])\d+", part)
                    if found and not _TWO_WAYS.fullmatch(part) and part.count(found[1]) == 1:
                        self._marks.add(found[1])
        # Spreadsheets write semicolons where the comma is the decimal mark.
        self._comma_is_decimal = "," in self._marks or (delimiter == ";" and not self._marks)

    def number(self, cell: Cell, what: str) -> Any:
        refuse_lost(cell)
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

    def time(self, cell: Cell, unit: Fraction | None, what: str, clock: str = "") -> list[Any]:
        """One number or three, in `unit` where the cell has a unit of its own."""
        if is_empty(cell):
            raise InputError(f"{what} is missing; write a number, or low/mode/high")
        own = unit_of(cell)
        if clock and not own and not isinstance(cell, Lost) and cell not in (0, "0"):
            shape = "mm:ss" if clock == "m:s" else "hh:mm"
            raise InputError(
                f"{what} {quoted(text_of(cell))} is not in the header's {shape}; write it as in "
                "1:30, or put the unit in the header instead"
            )
        if (duration := as_duration(cell)) is not None:
            # A spreadsheet keeps durations as shares of a day, which is exact to a millisecond.
            numbers: list[Any] = [round(duration.total_seconds(), 3)]
        elif not isinstance(cell, str):
            numbers = list(cell) if isinstance(cell, Iterable) else [self.number(cell, what)]
        elif cell.isdigit() or len(cell) > _LONGEST:
            numbers = [cell]
        elif shown := _CLOCK.fullmatch(cell):
            numbers = [_seconds(shown, clock, what)]
        else:
            numbers = [self.number(part, what) for part in _parts(_unit_after(cell)[0])]
        return convert(numbers, own, unit, what)


def convert(
    numbers: list[Any], own: Fraction | None, unit: Fraction | None, what: str
) -> list[Any]:
    if own is None or unit is None or own == unit:
        return numbers
    return [float(to_exact(number, what)) * float(own) / float(unit) for number in numbers]


def _seconds(shown: re.Match[str], clock: str, what: str) -> Decimal:
    if shown[1] is None and not clock:
        raise InputError(
            f"{what} {quoted(shown[0])} may be minutes:seconds or hours:minutes; "
            "write it as h:mm:ss, or put (mm:ss) in the header"
        )
    seconds = 3600 * int(shown[1] or 0) + 60 * int(shown[2]) + Decimal(shown[3].replace(",", "."))
    return 60 * seconds if shown[1] is None and clock == "h:m" else seconds
