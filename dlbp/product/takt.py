"""A cycle time as people write it: 90, 12/15/18, 1.5 min, 0:01:30, or 7.5h/450 from demand."""

import re
from fractions import Fraction
from typing import NamedTuple

from dlbp.base.errors import InputError, check_choice, notify, quoted
from dlbp.base.exact_numbers import Exact, simplest, to_exact
from dlbp.base.limits import DECIMALS
from dlbp.product.fuzzy import Triangular, to_time

SECONDS_IN = {
    "s": Fraction(1),
    "min": Fraction(60),
    "h": Fraction(3600),
    "ms": Fraction(1, 1000),
    "cmin": Fraction(3, 5),
    "TMU": Fraction(9, 250),
    "d": Fraction(86_400),
}
_SPELLINGS = {
    "s": "s|secs?|seconds?|sek",
    "min": "mins?|minutes?",
    "h": "h|hrs?|hours?|std",
    "ms": "ms|msec",
    "cmin": "cmin",
    "TMU": "tmu",
    "d": "d|days?",
}
# Piece workers do beat their standard times.
_HIGHEST_EFFICIENCY = 2
_WITH_UNIT = re.compile(r"(.*?)\s*([A-Za-z]+)\.?")
_CLOCK = re.compile(r"(?:(\d{1,6}):)?(\d{1,6}):([0-5]\d(?:\.\d{1,9})?)", re.ASCII)
_RATIO = re.compile(r"\d{1,30}/[1-9]\d{0,30}", re.ASCII)


class Timescale(NamedTuple):
    """What is known of the tasks' times: their `unit`, their sum, and whether their header says
    that 1:30 is "m:s" or "h:m". Of an available time, only the share `efficiency` is worked.
    """

    unit: str = ""
    work: Exact = 0
    clock: str = ""
    efficiency: Exact = 1


def to_efficiency(value: object) -> Exact:
    """From 85%, 85 or 0.85."""
    text = str(value).strip().replace(",", ".")
    amount = Fraction(to_exact(text.removesuffix("%").strip(), "the efficiency"))
    share = amount / 100 if text.endswith("%") or amount > _HIGHEST_EFFICIENCY else amount
    if not 0 < share <= _HIGHEST_EFFICIENCY:
        raise InputError(f"the efficiency {quoted(value)} must be above 0, as in 85%")
    return simplest(share)


def is_from_demand(cycle_time: object) -> bool:
    """Whether it is written as a time for so many pieces."""
    return isinstance(cycle_time, str) and cycle_time.count("/") == 1


def unit_called(word: str) -> str | None:
    return next((unit for unit, own in _SPELLINGS.items() if re.fullmatch(own, word.lower())), None)


def to_unit(name: object) -> str:
    if name and not unit_called(str(name)):
        check_choice("time unit", name, list(SECONDS_IN))
    return unit_called(str(name or "")) or ""


def is_plain_time(value: object) -> bool:
    """Whether it means the same for every product."""
    return not isinstance(value, str) or not re.search("[:a-df-zA-DF-Z]", value)


def to_cycle_time(value: object, scale: Timescale = Timescale()) -> Triangular:  # noqa: B008
    what = "the cycle time"
    cycle, was_rounded = to_time(
        _numbers(value, scale) if isinstance(value, str) else value, what, round_up=False
    )
    if cycle.high <= 0:
        raise InputError("the cycle time must be above zero")
    if was_rounded:
        notify(f"the cycle time was rounded down to {DECIMALS} decimals: {cycle}")
    return cycle


def _numbers(text: str, scale: Timescale) -> object:
    """Floats where it was worked out, so that it is rounded as a long decimal is."""
    text = text.strip("()[] ")
    if len(parts := text.split(",")) == 3 and any(_RATIO.fullmatch(p.strip()) for p in parts):
        return [Fraction(p) if _RATIO.fullmatch(p.strip()) else p for p in parts]
    if is_from_demand(text):
        available, wanted = text.split("/")
        return float(_divided(available.strip(), wanted.strip(), scale))
    parts = re.split("[,/]", text)
    if len(parts) not in (1, 3) or is_plain_time(text):
        return parts if len(parts) == 3 else text
    last = _WITH_UNIT.fullmatch(parts[-1])
    shared = f" {last[2]}" if last else ""
    parts = [part.strip("() ") + shared * is_plain_time(part) for part in parts]
    return [float(duration_of(part, scale)) for part in parts]


def _divided(available: str, wanted: str, scale: Timescale) -> Exact:
    if unit_called(wanted):
        # A rate, as in 40/h.
        available, wanted = f"1 {wanted}", available
    if re.fullmatch(r"\d+,\d{3}\D*", available) or re.fullmatch(r"\d+,\d{3}", wanted):
        raise InputError(f"the cycle time {available}/{wanted} may hold a thousands mark; omit it")
    pieces = to_exact(wanted.replace(",", "."), "in the cycle time, the number of pieces")
    if pieces <= 0:
        raise InputError("in the cycle time, the number of pieces must be above zero")
    return Fraction(duration_of(available.replace(",", "."), scale)) * scale.efficiency / pieces


def duration_of(text: str, scale: Timescale, what: str = "the cycle time") -> Exact:
    """One time, in the unit of the tasks."""
    clock, found = _CLOCK.fullmatch(text), _WITH_UNIT.fullmatch(text)
    unit = "s" if clock else unit_called(found[2]) if found else None
    if unit is None:
        return to_exact(text, what)
    if not scale.unit:
        raise InputError(
            f"{what} {quoted(text)} has a unit, and the task times have none; write it in theirs "
            "without one, or head their column as in Time (s)"
        )
    amount = _seconds(clock, scale) if clock else to_exact(found and found[1].strip("() "), what)
    return simplest(amount * SECONDS_IN[unit] / SECONDS_IN[scale.unit])


def _seconds(clock: re.Match[str], scale: Timescale) -> Exact:
    seconds = 3600 * int(clock[1] or 0) + 60 * int(clock[2]) + Fraction(clock[3])
    if clock[1] is not None or scale.clock:
        return seconds * (60 if clock[1] is None and scale.clock == "h:m" else 1)
    if 60 * seconds <= scale.work * SECONDS_IN[scale.unit]:
        raise InputError(
            f"{quoted(clock[0])} may be minutes:seconds or hours:minutes; write it as h:mm:ss"
        )
    notify(f"{clock[0]} is read as minutes:seconds, since as hours it is longer than all the work")
    return seconds
