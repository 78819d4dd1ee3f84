"""Triangular fuzzy numbers, with the arithmetic of Eq. (11) and the rank of Eq. (12)."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from dlbp.base.errors import InputError, quoted
from dlbp.base.exact_numbers import Number, show, simplest, to_exact, to_precision


@dataclass(frozen=True, slots=True)
class Triangular:
    """(low, mode, high). Exact in an instance; floats in the measures of a solution.

    Args:
        low: The least time.
        mode: The most likely time.
        high: The longest time.

    Example:
        >>> dlbp.Triangular(2, 4, 10).rank
        5
    """

    low: Any
    mode: Any
    high: Any

    def __iter__(self) -> Iterator[Any]:
        return iter((self.low, self.mode, self.high))

    def __add__(self, other: "Triangular") -> "Triangular":
        # Fractions are slow, and a crisp time mostly holds one object three times.
        if self.low is self.high and other.low is other.high:
            return Triangular.crisp(self.low + other.low)
        return Triangular(self.low + other.low, self.mode + other.mode, self.high + other.high)

    def __sub__(self, other: "Triangular") -> "Triangular":
        return Triangular(self.low - other.high, self.mode - other.mode, self.high - other.low)

    def __mul__(self, other: "Triangular") -> "Triangular":
        return Triangular(self.low * other.low, self.mode * other.mode, self.high * other.high)

    def __truediv__(self, other: "Triangular") -> "Triangular":
        pairs = zip(self, (other.high, other.mode, other.low), strict=True)
        return Triangular(*(_divide(mine, theirs) for mine, theirs in pairs))

    def __str__(self) -> str:
        return self.show()

    def scaled(self, factor: Any) -> "Triangular":
        if self.low is self.high:
            return Triangular.crisp(self.low * factor)
        return Triangular(self.low * factor, self.mode * factor, self.high * factor)

    @classmethod
    def crisp(cls, value: Any) -> "Triangular":
        return cls(value, value, value)

    @property
    def is_crisp(self) -> bool:
        return self.low is self.high or bool(self.low == self.high)

    @property
    def rank(self) -> Any:
        return _divide(self.low + 2 * self.mode + self.high, 4)

    def upper_cut(self, alpha: Any) -> Any:
        """The upper end of the alpha-cut: the high time at 0, the mode at 1."""
        return self.high - alpha * (self.high - self.mode)

    def show(self, decimals: int = 4) -> str:
        if self.is_crisp:
            return show(self.mode, decimals)
        return "(" + ", ".join(show(part, decimals) for part in self) + ")"


# As a caller may give it: one number, or three.
Time = Number | Sequence[Number] | Triangular


def _divide(top: Any, bottom: Any) -> Any:
    if isinstance(top, float) or isinstance(bottom, float):
        return top / bottom
    return simplest(Fraction(top, bottom))


def total(numbers: Iterable[Triangular]) -> Triangular:
    return sum(numbers, Triangular.crisp(0))


def longest(times: Iterable[Triangular]) -> Triangular:
    return Triangular(*map(max, zip(*times, strict=True)))


def to_time(value: object, what: str, *, round_up: bool) -> tuple[Triangular, bool]:
    """An exact time from one number or three, and whether a long decimal had to be rounded.

    A Fraction is taken as meant exactly, and is never rounded.
    """
    if isinstance(value, str):
        given: list[Any] = value.strip("()[] ").split(",")
    else:
        given = list(value) if isinstance(value, Iterable) else [value]
    if len(given) not in (1, 3):
        raise InputError(f"{what} {quoted(value)} must be one number, or three: low, mode, high")
    exact = [to_exact(part, what) for part in given]
    if type(sum(exact)) is int and 0 <= exact[0] <= exact[len(exact) // 2] <= exact[-1]:
        return Triangular(*(exact * 3)[:3]), False
    kept = [
        number if isinstance(part, Fraction) else to_precision(number, up=round_up)
        for part, number in zip(given, exact, strict=True)
    ]
    written = Triangular(*(exact * 3)[:3])
    if min(exact) < 0:
        raise InputError(f"{what} {written} is negative")
    if exact != sorted(exact):
        disorder = "low > mode" if written.low > written.mode else "mode > high"
        shown = ", ".join(map(show, exact))
        raise InputError(f"{what} ({shown}) has {disorder}; write it as low, mode, high")
    return Triangular(*(kept * 3)[:3]), kept != exact
