"""The stations that a task may be in."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product

from dlbp.base.errors import InputError, quoted

# The end of a span that has none, as in "4-".
ONWARD = 10**6
_BETWEEN_SPANS = re.compile(r"\s*(?:[,;|]|\bor\b)\s*|(?<=\d)\s+(?=\d)")
_SPAN = re.compile(r"(?:stations? ?)?(\d{1,5})(?:\.0)?(?: ?(-|\+|\.\.|to) ?(\d{1,5})?)?")


@dataclass(frozen=True)
class StationNumbers:
    """Rising `spans` (first, last), counted from 1. Without any, every station is allowed."""

    spans: tuple[tuple[int, int], ...] = ()

    @classmethod
    def of(
        cls, value: "StationNumbers | str | int | Iterable[str | int] | None"
    ) -> "StationNumbers":
        if isinstance(value, StationNumbers):
            return value
        if value is None:
            return cls()
        listed = [value] if isinstance(value, str) or not isinstance(value, Iterable) else value
        text = ",".join(map(str, listed))
        parts = _BETWEEN_SPANS.split(text.replace("\u2013", "-").lower().strip())
        spans: list[tuple[int, int]] = []
        for first, last in sorted(_span(part) for part in parts if part):
            if spans and first <= spans[-1][1] + 1:
                first, last = spans[-1][0], max(last, spans.pop()[1])
            spans.append((first, last))
        return cls(tuple(spans))

    def __bool__(self) -> bool:
        return bool(self.spans)

    def __contains__(self, station: int) -> bool:
        return not self.spans or any(first <= station <= last for first, last in self.spans)

    def __str__(self) -> str:
        return ", ".join(_shown(*span) for span in self.spans)

    def first_from(self, station: int) -> int | None:
        """The first that is allowed, from `station` on."""
        later = (max(station, first) for first, last in self.spans if last >= station)
        return next(later, None) if self.spans else station

    def shifted(self, by: int) -> "StationNumbers":
        """On a line that begins elsewhere. Numbers that would be below 1 are dropped."""
        spans = ((max(1, a + by), b if b == ONWARD else b + by) for a, b in self.spans)
        return StationNumbers(tuple((first, last) for first, last in spans if last >= 1))

    def narrowed(self, other: "StationNumbers") -> "StationNumbers":
        """Those that both allow; or, if there are none, its own."""
        pairs = product(self.spans or [(1, ONWARD)], other.spans)
        spans = ((max(a[0], b[0]), min(a[1], b[1])) for a, b in pairs)
        return StationNumbers(tuple(span for span in spans if span[0] <= span[1]) or self.spans)

    @property
    def last(self) -> int:
        return self.spans[-1][1] if self.spans else ONWARD


def _span(text: str) -> tuple[int, int]:
    found = _SPAN.fullmatch(text)
    first = int(found[1]) if found else 0
    last = int(found[3] or (ONWARD if found[2] else first)) if found else 0
    if not 1 <= first <= last:
        raise InputError(
            f"{quoted(text)} is no station; count from 1, as in 3, or 1, 2, or 2-4, or 4-"
        )
    return first, last


def _shown(first: int, last: int) -> str:
    if last == first:
        return str(first)
    if last == ONWARD:
        return f"{first}-"
    # A spreadsheet would turn 2-4 into a date.
    return f"{first}, {last}" if last == first + 1 else f"{first} to {last}"
