"""Everything dlbp raises or warns about."""

import difflib
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

MOST_FAULTS_SHOWN = 50


class DlbpError(Exception):
    """Base of the project's own errors."""


class InputError(DlbpError, ValueError):
    """A file, argument or option that cannot be used."""


class InfeasibleError(InputError):
    """The input is well formed, but no line exists: a task fits no station, or rules conflict.

    Unless it is `proved`, no line was found within the limits. `tasks` are those of the rules.
    """

    proved = True
    tasks: Sequence[str] = ()


class InternalError(DlbpError):
    """A solver produced something that the validator refused. Always a bug in dlbp."""


class Notice(UserWarning):
    """dlbp went on, but assumed or changed something that the user should know of."""


class Fault(NamedTuple):
    """One thing wrong with a product. A reader turns `task` and `field` into row and column."""

    text: str
    task: int
    field: str = "task"


class FaultyProduct(InputError):
    """Carries its faults, so that a reader can add their places."""

    faults: Sequence[Fault] = ()


_caught: ContextVar[list[str] | None] = ContextVar("caught notices", default=None)


def notify(text: str) -> None:
    caught = _caught.get()
    if caught is None:
        warnings.warn(text, Notice, stacklevel=3)
    elif text not in caught:
        caught.append(text)


@contextmanager
def caught_notices() -> Iterator[list[str]]:
    """Collects this thread's notices. `warnings.catch_warnings` would take every thread's."""
    caught: list[str] = []
    token = _caught.set(caught)
    try:
        yield caught
    finally:
        _caught.reset(token)


def list_faults(subject: str, faults: Sequence[str]) -> str:
    """One message for all that is wrong with `subject`."""
    if len(faults) == 1:
        return f"{subject}: {faults[0]}"
    lines = [f"{subject} has {len(faults)} faults:"]
    lines += [f"  {fault}" for fault in faults[:MOST_FAULTS_SHOWN]]
    if len(faults) > MOST_FAULTS_SHOWN:
        lines.append(f"  and {len(faults) - MOST_FAULTS_SHOWN} more")
    return "\n".join(lines)


def quoted(value: object, longest: int = 60) -> str:
    """A user's value for a message: on one line, and short."""
    text = str(value)
    return repr(text if len(text) <= longest else text[:longest] + "...")


def some(names: Iterable[object], most: int = 12, separator: str = ", ") -> str:
    listed = [str(name) for name in names]
    more = f" and {len(listed) - most} more" if len(listed) > most else ""
    return separator.join(listed[:most]) + more


def nearest(word: str, known: Iterable[str], cutoff: float = 0.5) -> str | None:
    by_folded = {name[:60].casefold(): name for name in known}
    close = difflib.get_close_matches(word[:60].casefold(), by_folded, n=1, cutoff=cutoff)
    return by_folded[close[0]] if close else None


def check_choice(what: str, value: object, choices: Sequence[str]) -> None:
    if value not in choices:
        raise InputError(f"unknown {what} {quoted(value)}; choose from {', '.join(choices)}")


def check_whole(what: str, value: object, least: int, most: int | None = None) -> None:
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise InputError(f"{what} must be a whole number, not {quoted(value)}")
    if value.__index__() < least:
        raise InputError(f"{what} must be at least {least}, not {value}")
    if most is not None and value.__index__() > most:
        raise InputError(f"{what} must be at most {most:,}, not {value}")
