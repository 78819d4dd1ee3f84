"""Reads and writes a cell that names other tasks: "1, 2|3" is after 1, and after 2 or 3."""

import re
from collections import Counter
from collections.abc import Iterable

from dlbp.errors import InputError, quoted
from dlbp.instances.tables.grid import Cell, id_of, text_of
from dlbp.structure import MOST_SUGGESTIONS, nearest_id
from dlbp.task import Task, alternatives

Groups = list[tuple[str, ...]]

NONE = frozenset(
    (
        "",
        "0",
        "-",
        "--",
        "---",
        "\u2013",
        "\u2014",
        "none",
        "n/a",
        "na",
        "n.a.",
        "null",
        "nil",
        "nan",
    )
)
_QUOTED = re.compile(r'"((?:[^"]|"")*)"')
_HELD = re.compile(r"\0(\d+)\0")
_AND = re.compile(r"[,;\n&+]|(?<!\S)and(?!\S)", re.IGNORECASE)
_OR = re.compile(r"\||(?<!\S)or(?!\S)", re.IGNORECASE)
_MERGED = re.compile(r"(\d{1,9})\.(\d{1,15})", re.ASCII)


def _loosely(id: str) -> str:
    return (id.lstrip("0") or "0") if id.isdigit() else " ".join(id.casefold().split())


class References:
    def __init__(self, ids: Iterable[str]) -> None:
        self._ids, self._hints = set(ids), 0
        counts = Counter(map(_loosely, self._ids))
        self._loose = {_loosely(id): id for id in self._ids if counts[_loosely(id)] == 1}

    def known(self, text: str) -> str | None:
        """The id that `text` means, forgiving case and leading zeros where that is unambiguous."""
        if text in self._ids:
            return text
        return self._loose.get(_loosely(id_of(text)))

    def hint(self, unknown: str) -> str:
        self._hints += 1
        return nearest_id(unknown, sorted(self._ids)) if self._hints <= MOST_SUGGESTIONS else ""

    def read(self, cell: Cell, owner: str) -> Groups:
        """An id that no task has is kept as written, and reported with the other faults."""
        if isinstance(cell, list | tuple | set):
            return [
                tuple(map(id_of, one)) if isinstance(one, list | tuple | set) else (id_of(one),)
                for one in cell
            ]
        text = text_of(cell) if isinstance(cell, str) else id_of(cell)
        if isinstance(cell, float) and "." in text and {text, text + "0"} <= self._ids:
            raise InputError(f"the number {text} may be task {text} or {text}0; format it as text")
        # A mark for "none" is an id only as it is written: "NA" does not make "na" one.
        if text not in self._ids and text.casefold() in NONE:
            return []
        if (whole := self.known(text)) and not _QUOTED.fullmatch(text):
            return [(whole,)]
        if merged := _MERGED.fullmatch(text):
            return self._unmerged(merged, owner)
        held = [inner.replace('""', '"') for inner in _QUOTED.findall(text)]
        numbers = iter(range(len(held)))
        text = _QUOTED.sub(lambda _: f"\0{next(numbers)}\0", text.replace("\0", ""))
        groups = [group for piece in self._pieces(text) for group in self._groups(piece, cell)]
        return [tuple(self._resolved(name, held) for name in group) for group in groups]

    def _pieces(self, text: str) -> list[str]:
        """Names may hold "and" or "&", so a piece between commas is first tried whole."""
        pieces: list[str] = []
        for part in map(str.strip, re.split(r"[,;\n]", text)):
            pieces += [part] if self.known(part) else map(str.strip, _AND.split(part))
        if sum(piece.count("(") != piece.count(")") for piece in pieces if not self.known(piece)):
            if _OR.search(text):
                raise InputError(f"{quoted(text)} nests its brackets; write groups as in 1, 2|3")
            pieces = [piece if self.known(piece) else piece.strip("()") for piece in pieces]
        return [piece for piece in pieces if piece]

    def _groups(self, piece: str, cell: Cell) -> Groups:
        if self.known(piece):
            return [(piece,)]
        options = [option.strip() for option in _OR.split(piece.strip("()[]{} "))]
        if len(options) > 1 and not all(options):
            raise InputError(f"{quoted(cell)} has an either-or with one side missing")
        if all(map(self.known, options)):
            return [tuple(options)]
        groups = [tuple(word.split("|")) for word in "|".join(options).split()]
        names = [name.strip("'") for group in groups for name in group]
        # Spaces separate ids only if that makes sense of some; else it is one unknown name.
        if any(self.known(name) or _HELD.fullmatch(name) for name in names) or piece[0].isdigit():
            return groups
        return [tuple(options)] if options[0] else []

    def _resolved(self, name: str, held: list[str]) -> str:
        if found := _HELD.fullmatch(name):
            return held[int(found[1])] or '""'
        return self.known(name) or self.known(name.strip("'()")) or name.replace("\0", '"')

    def _unmerged(self, merged: re.Match[str], owner: str) -> Groups:
        """A spreadsheet reads "4,5" as 4.5, and "4,10" as 4.1."""
        first, digits = self.known(merged[1]), merged[2].rstrip("0")
        if not digits:
            return [] if merged[1] == "0" else [(merged[1],)]
        seconds = [self.known(digits + "0" * zeros) for zeros in range(5)]
        able = list(dict.fromkeys(s for s in seconds if s and s not in (first, owner)))
        if first and len(able) == 1:
            return [(first,), (able[0],)]
        readings = " or ".join(f"'{first},{second}'" for second in able)
        cause = f"may be {readings}" if first and able else "is no task, nor two that exist"
        raise InputError(
            f"{merged[0]} looks like a list that a spreadsheet turned into a number, and {cause}; "
            "separate the ids with a semicolon"
        )


def write_references(task: Task) -> str:
    """With a space after each comma, which keeps a spreadsheet from seeing a number."""

    def written(id: str) -> str:
        plain = re.fullmatch(r"[\w.-]+", id) and id.casefold() not in ("or", "and")
        return id if plain else '"' + id.replace('"', '""') + '"'

    return ", ".join("|".join(map(written, alternatives(one))) for one in task.predecessors)
