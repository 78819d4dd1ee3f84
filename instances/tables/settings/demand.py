"""The takt from rows of demand and working time, where a file states no cycle time."""

import re
from collections.abc import Iterator
from fractions import Fraction
from itertools import islice, pairwise
from typing import NamedTuple

from dlbp.base.errors import InputError, some
from dlbp.base.exact_numbers import Exact, show, to_exact
from dlbp.instances.tables.cells.grid import Cell, Measured, Sheet, is_empty, is_figure, text_of
from dlbp.instances.tables.cells.quantities import Quantities, unit_of
from dlbp.instances.vocabulary import HOUR, SECOND, listed, mentions, phrase, unit_named, words
from dlbp.product.takt import to_efficiency

_PERIODS = ("shift", "week", "month", "year")
_STATED = re.compile(r"(\D+?)\s*[:=]\s*(\d[\d.,:']*)\s*(\D*)")
_FIGURE = re.compile(r"(\d[\d.,:' ]*?)\s*([^\d.,:' ]\D*)?")
_DAY = 24 * HOUR
_NEAR_ROWS = 5


class Meaning(NamedTuple):
    """`kind` is pieces, time, breaks, shifts, days or efficiency; `period` is what it is for.

    A `net` time has its breaks taken out already. A `net` efficiency says that it is planned.
    """

    kind: str
    period: str | Fraction | None
    unit: Fraction | None
    net: bool


class Figure(NamedTuple):
    meaning: Meaning
    value: Cell
    sheet: Sheet
    origin: tuple[int, int]
    cells: list[tuple[int, int]]

    @property
    def address(self) -> str:
        return self.sheet.address(*self.origin)


def _period(word: str) -> str | Fraction | None:
    unit = unit_named(word)
    return "day" if unit == _DAY else unit or next((p for p in _PERIODS if word in listed(p)), None)


def _efficiency(label: str) -> Meaning | None:
    said = set(words(label).split())
    plans = listed("wanted") | listed("available") | {"oee", "equipment", "expected", "assumed"}
    known = plans | listed("efficiency") | listed("of_a_takt") | {"overall", "factor"}
    return Meaning("efficiency", None, None, bool(said & plans)) if said <= known else None


def meaning_of(label: str) -> Meaning | None:
    """Every word must be known, so that "Target cost" is no demand."""
    if mentions(label, "efficiency"):
        return _efficiency(label)
    said, period, unit, kinds = words(label).split(), None, None, set()
    for before, word in pairwise(["", *said] if len(label) < 80 else []):
        own = {k for k in ("wanted", "available", "breaks", "shift") if word in listed(k)}
        if before in listed("each") and (found := _period(word)):
            period = found
        elif word in listed("daily") | listed("hourly"):
            period = "day" if word in listed("daily") else HOUR
            kinds |= own
        elif unit_named(word):
            unit = unit_named(word)
        elif own or "time" in phrase(word).kinds:
            kinds |= own | ({"time"} & set(phrase(word).kinds))
        elif _period(word):
            period = _period(word)
        elif word not in listed("each") | listed("of_a_takt"):
            return None
    timed = "time" in kinds or unit or "length" in said
    if "shift" in kinds and (timed or len(kinds) > 1):
        period = period or "shift"
    if "breaks" in kinds:
        kind = "breaks"
    elif unit == _DAY and isinstance(period, str) and "time" not in kinds:
        kind = "days"
    elif timed:
        kind = "time" if kinds & {"available", "shift"} or (period and not kinds) else ""
    else:
        plural = not listed("shifts").isdisjoint(said)
        kind = "pieces" if "wanted" in kinds else "shifts" * (kinds == {"shift"} and plural)
    net = not listed("net").isdisjoint(said)
    return Meaning(kind, period, unit, net) if kind else None


def figures_in(sheet: Sheet, free: dict[int, list[int]]) -> Iterator[Figure]:
    """A label with its value in the same cell, to the right or below, and perhaps a unit."""
    labels = ((row, column) for row, columns in free.items() for column in columns)
    for row, column in islice((p for p in labels if not is_figure(sheet.cell(*p))), 5000):
        label, cells = sheet.cell(row, column), [(row, column)]
        right = [(row, c) for c in free[row] if column < c <= column + 4]
        if stated := _STATED.fullmatch(label[:100]):
            label, value, after = stated.groups()
        elif right and is_figure(sheet.cell(*right[0])):
            value, after, cells = sheet.cell(*right[0]), "", [*cells, right[0]]
            beside = sheet.cell(*right[1]) if right[1:] else 0
            if not is_figure(beside) and meaning_of(f"{label} {beside}"):
                after, cells = beside, [*cells, right[1]]
        elif _has_one_below(sheet, free, row, column):
            value, after, cells = sheet.cell(row + 1, column), "", [*cells, (row + 1, column)]
        else:
            continue
        if isinstance(value, str) and (parts := _FIGURE.fullmatch(value)):
            value, after = parts[1], f"{parts[2] or ''} {after}"
        if meaning := meaning_of(f"{label} {after} {getattr(value, 'unit', '')}"):
            yield Figure(meaning, value, sheet, cells[:2][-1], cells)


def _has_one_below(sheet: Sheet, free: dict[int, list[int]], row: int, column: int) -> bool:
    alone = is_empty(sheet.cell(row + 2, column))
    return alone and column in free.get(row + 1, ()) and is_figure(sheet.cell(row + 1, column))


class Takt:
    """`used` are the figures that it rests on, and `division` shows how."""

    def __init__(self, figures: list[Figure], numbers: Quantities, unit: Fraction | None) -> None:
        self._figures, self._numbers, self._unit = figures, numbers, unit
        self.used: list[Figure] = []
        self.division = ""

    @property
    def is_stated(self) -> bool:
        kinds = {figure.meaning.kind for figure in self._figures}
        rates = (f for f in self._figures if isinstance(f.meaning.period, Fraction))
        return {"pieces", "time"} <= kinds or any(f.meaning.kind == "pieces" for f in rates)

    def _of(self, kind: str, period: object = None) -> list[Figure]:
        own = [figure for figure in self._figures if figure.meaning.kind == kind]
        return [figure for figure in own if period in (None, figure.meaning.period)]

    def _one(self, figures: list[Figure]) -> Figure | None:
        if len({(text_of(figure.value), figure.meaning) for figure in figures}) > 1:
            places = " and ".join(figure.address for figure in figures[:4])
            raise InputError(f"{places} could each give the takt; keep one, or give --cycle-time")
        self.used += figures
        return figures[0] if figures else None

    def _amount(self, figure: Figure) -> Fraction:
        what = f"in {figure.address}, the value"
        amount = to_exact(self._numbers.number(figure.value, what), what)
        if amount <= 0 and figure.meaning.kind != "breaks":
            raise InputError(f"{what} must be above zero")
        return Fraction(amount)

    def _in_task_units(self, amount: Fraction, unit: Fraction | None) -> Fraction:
        if unit and not self._unit:
            raise InputError(
                "the takt comes from a time with a unit, and the task times have none; head their "
                "column as in Time (s), or give --cycle-time"
            )
        return amount * unit / self._unit if unit and self._unit else amount

    def _time(self, figure: Figure) -> Fraction:
        if unit_of(figure.value) and not isinstance(figure.value, Measured):
            (seconds,) = self._numbers.time(figure.value, SECOND, "the working time", "h:m")
            return self._in_task_units(Fraction(str(seconds)), SECOND)
        return self._in_task_units(self._amount(figure), figure.meaning.unit)

    def _shifts_in(self, period: object) -> Fraction | None:
        if period == "shift":
            return Fraction(1)
        daily = [f for f in self._of("shifts") if f.meaning.period in (None, "day")]
        shifts = self._amount(found) if (found := self._one(daily)) else Fraction(1)
        if period == "day":
            return shifts
        if found := self._one(self._of("shifts", period)):
            return self._amount(found)
        return (
            shifts * self._amount(found) if (found := self._one(self._of("days", period))) else None
        )

    def _factor(self, time: Figure, pieces: Figure) -> Fraction:
        """How many of the time's periods make one of the demand's."""
        own, wanted = time.meaning.period, pieces.meaning.period
        short = {own, wanted} <= {None, "shift", "day"}
        if own == wanted or (None in (own, wanted) and short and self._shifts_in("day") == 1):
            return Fraction(1)
        shifts = [period and self._shifts_in(period) for period in (wanted, own)]
        if isinstance(shifts[0], Fraction) and isinstance(shifts[1], Fraction):
            return shifts[0] / shifts[1]
        periods = [
            f"per {period}" if period else "for no stated period" for period in (wanted, own)
        ]
        raise InputError(
            f"the demand in {pieces.address} is {periods[0]}, and the time in {time.address} "
            f"{periods[1]}; state both for one period, add a row such as 'Days per week', or give "
            "--cycle-time"
        )

    def _efficiency(self) -> Exact:
        """One that stands far from the demand may be a line's result, unless its label plans."""

        def is_near(figure: Figure) -> bool:
            rows = [one.origin[0] for one in self.used if one.sheet is figure.sheet]
            return any(abs(row - figure.origin[0]) <= _NEAR_ROWS for row in rows)

        stated = self._of("efficiency")
        planned = [figure for figure in stated if figure.meaning.net]
        figure = self._one(planned or list(filter(is_near, stated)))
        return to_efficiency(float(self._amount(figure))) if figure else 1

    def cycle_time(self, efficiency: Exact | None) -> float:
        """An `efficiency` replaces the file's own."""
        pieces = self._one(self._of("pieces"))
        assert pieces
        if isinstance(period := pieces.meaning.period, Fraction):
            available = self._in_task_units(period, SECOND)
            shown = show(available)
        else:
            times = self._of("time")
            time = self._one([one for one in times if one.meaning.net] or times)
            assert time
            breaks = [] if time.meaning.net else self._of("breaks")
            if any(one.meaning.period not in (None, time.meaning.period) for one in breaks):
                raise InputError(f"the breaks in {breaks[0].address} are for another period")
            self.used += breaks
            parts, factor = list(map(self._time, (time, *breaks))), self._factor(time, pieces)
            available, shown = (parts[0] - sum(parts[1:])) * factor, " - ".join(map(show, parts))
            shown = f"{show(factor)} x " * (factor != 1) + (f"({shown})" if breaks else shown)
        efficiency = efficiency or self._efficiency()
        if efficiency != 1:
            available, shown = available * efficiency, f"{shown} x {show(100 * efficiency)}%"
        addresses = some(dict.fromkeys(figure.address for figure in self.used))
        self.division = f"{shown} / {show(self._amount(pieces))} pieces, in {addresses}"
        return float(available / self._amount(pieces))
