"""Keeps a user's text from acting as anything but text."""

import re
import shlex

from dlbp.base.exact_numbers import show

# Control codes, the marks that reverse the reading order, and what XML cannot hold.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: object) -> str:
    """On one line, with control codes spelt out."""
    return _UNSAFE.sub(
        lambda found: " " if found[0] in "\t\n\r" else ascii(found[0])[1:-1], str(text)
    )


def shortened(text: object, longest: int) -> str:
    safe = printable(text)
    return safe if len(safe) <= longest else safe[: longest - 1] + "\u2026"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def percent(share: float) -> str:
    return f"{100 * share:.2g}%" if 0 < abs(share) < 0.01 else f"{show(100 * share, 1)}%"


def pastable(word: str) -> str:
    """Quoted for a shell; in double quotes where that is safe, since Windows knows no others."""
    safe = shlex.quote(word)
    return safe if safe == word or re.search(r'[$`\\"!%]', word) else f'"{word}"'
