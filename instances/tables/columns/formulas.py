"""A role as a sum or product of columns: Qty*Time, Machine+Manual, or the range C:F."""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from dlbp.instances.tables.cells.grid import column_index

SUM, PRODUCT, RANGE = "+", "*", ":"
_BY_LETTERS = re.compile(r"[(\s]*([A-Z]{1,2})(?:[\s()]*[*+:][\s(]*(?:[A-Z]{1,2}|[\d.]+%?))+[\s)]*")
_END_OF_A_NAME = r"(?=\s*(?:[*+:)]|$))"
_NUMBER = re.compile(rf"(\d{{1,9}}(?:\.\d{{1,9}})?)(%?){_END_OF_A_NAME}")
_LETTERS = re.compile(rf"[A-Z]{{1,2}}{_END_OF_A_NAME}")
_LONGEST = 1000


class Formula(NamedTuple):
    """Each part is a further formula, the index of a column, or a constant."""

    operator: str
    parts: tuple["Formula | int | Fraction", ...]

    @property
    def columns(self) -> list[int]:
        def within(part: Formula | int | Fraction) -> Iterator[int]:
            if isinstance(part, Formula):
                yield from part.columns
            elif isinstance(part, int):
                yield part

        return list(dict.fromkeys(column for part in self.parts for column in within(part)))


class _Unknown(Exception):
    """The text from here on is neither a title, a letter nor a number."""


class _Parser:
    """A title may hold brackets and signs itself, so the longest that fits is tried first."""

    def __init__(self, text: str, titles: Sequence[str]) -> None:
        self.rest = " ".join(text.split())
        bare = [re.sub(r"\s*[(\[].*", "", title) for title in titles]
        names = [(name, column) for column, name in enumerate(bare) if bare.count(name) == 1]
        names += [(name, column) for column, name in enumerate(titles)]
        self._names = sorted((one for one in names if one[0]), key=lambda one: -len(one[0]))

    def _take(self, sign: str) -> bool:
        if is_next := self.rest.startswith(sign):
            self.rest = self.rest[len(sign) :].lstrip()
        return is_next

    def sum(self) -> Formula:
        parts = [self._product()]
        while self._take(SUM):
            parts.append(self._product())
        return Formula(SUM, tuple(parts))

    def _product(self) -> Formula | int | Fraction:
        parts = [self._factor()]
        while self._take(PRODUCT):
            parts.append(self._factor())
        return Formula(PRODUCT, tuple(parts)) if len(parts) > 1 else parts[0]

    def _factor(self) -> Formula | int | Fraction:
        first = self._column()
        if first is not None and self._take(RANGE):
            if (last := self._column()) is None:
                raise _Unknown
            return Formula(RANGE, tuple(range(min(first, last), max(first, last) + 1)))
        if first is not None:
            return first
        if number := _NUMBER.match(self.rest):
            self._take(number[0])
            return Fraction(number[1]) / (100 if number[2] else 1)
        if self._take("("):
            inner = self.sum()
            if self._take(")"):
                return inner
        raise _Unknown

    def _column(self) -> int | None:
        for name, column in self._names:
            if found := re.match(re.escape(name) + _END_OF_A_NAME, self.rest, re.IGNORECASE):
                self._take(found[0])
                return column
        if found := _LETTERS.match(self.rest):
            self._take(found[0])
            return column_index(found[0])
        return None


def _parse(text: str, titles: Sequence[str]) -> tuple[Formula | None, str]:
    """With what is left unread."""
    if len(text) > _LONGEST or text.count("(") > 20 or not re.search(r"[*+:]", text):
        return None, ""
    parser = _Parser(text, titles[:200])
    try:
        formula = parser.sum()
    except _Unknown:
        return None, parser.rest or text
    is_one_column = len(formula.parts) == 1 and isinstance(formula.parts[0], int)
    return (None if parser.rest or is_one_column or not formula.columns else formula), parser.rest


def formula_in(text: str, titles: Sequence[str]) -> Formula | None:
    """None if the text is no formula of these titles, or is a title itself."""
    return _parse(text, titles)[0]


def unknown_in(text: str, titles: Sequence[str]) -> str:
    """The first name in a formula that is none of these titles; or else the whole text."""
    return re.split(r"\s*[*+]|:(?![^()]*\))", _parse(text, titles)[1])[0] or text


def first_letter_in(text: str) -> str:
    """Of a formula that has only letters; or else the whole text."""
    found = _BY_LETTERS.fullmatch(text[:_LONGEST])
    return found[1] if found else text
