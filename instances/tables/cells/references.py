"""Reads and writes a cell that names other tasks: "1, 2|3" is after 1, and after 2 or 3."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import cached_property

from dlbp.base.errors import InputError, quoted
from dlbp.instances.tables.cells.grid import Cell, id_of, is_empty, text_of
from dlbp.instances.tables.cells.marks import is_nothing
from dlbp.instances.vocabulary import folded, listed
from dlbp.product.instance import check_size
from dlbp.product.structure import MOST_SUGGESTIONS, nearest_id
from dlbp.product.task import Requirement, alternatives

Groups = list[tuple[str, ...]]

_QUOTED = re.compile(r'"((?:[^"]|"")*)"')
_HELD = re.compile(r"\0(\d+)\0")
_SEPARATORS = re.compile(r"[,;\s]+")
# Full-width marks, and the comma of Chinese and Japanese lists.
_PLAIN = str.maketrans("\uff0c\u3001\uff1b\uff5c", ",,;|")
_NUMBERED = re.compile(r"(\D*?)(\d{1,9}|(?<!\w)[A-Za-z])")
# As project planners export an arc: 3FS, or 3SS+5 mins.
_LINK = re.compile(r"(.+?) ?(FS|SS|FF|SF) ?([+-] ?\d.*)?", re.IGNORECASE)
_MERGED = re.compile(r"(\d{1,9})\.(\d{1,15})", re.ASCII)


def _loosely(id: str) -> str:
    return (id.lstrip("0") or "0") if id.isdigit() else " ".join(id.casefold().split())


class References:
    def __init__(self, ids: Iterable[str]) -> None:
        self._ids = {id: rank for rank, id in enumerate(dict.fromkeys(ids))}
        self._hints, self._arcs = 0, 0.0
        # The arcs that were read without their lag.
        self.lagged: dict[str, None] = {}
        loose = {id: _loosely(id) for id in self._ids}
        counts = Counter(loose.values())
        self._loose = {form: id for id, form in loose.items() if counts[form] == 1}
        self._are_plain = all(map(str.isalnum, self._ids))

    @classmethod
    def among(cls, cells: Iterable[Cell]) -> "References":
        """For the cells of a column that is not yet known to hold ids alone."""
        return cls(id_of(text_of(cell)) for cell in cells if not is_empty(cell))

    def __len__(self) -> int:
        return len(self._ids)

    @property
    def ids(self) -> list[str]:
        return list(self._ids)

    def _joining(self, kind: str, marks: str) -> re.Pattern[str]:
        """The word for "and" may be an id, such as E or Y, and then joins nothing."""
        able = [re.escape(w) for w in listed(kind) if w in ("and", "or") or not self.known(w)]
        spaced = "|".join(word for word in able if word.isascii())
        others = "".join(f"|{word}" for word in able if not word.isascii())
        return re.compile(rf"{marks}|(?<!\S)(?:{spaced})(?!\S){others}", re.IGNORECASE)

    @cached_property
    def _and(self) -> re.Pattern[str]:
        return self._joining("and", r"[,;\n&+]")

    @cached_property
    def _or(self) -> re.Pattern[str]:
        return self._joining("or", r"\|")

    @cached_property
    def _through(self) -> re.Pattern[str]:
        return self._joining("through", r"\.{2,3}|[-~\u2013\u2026\uff5e]")

    @cached_property
    def _numbered(self) -> dict[str, tuple[str, int]]:
        """The ids that a range can span, with their stem and number: T7, 7 or G."""
        found = {id: _NUMBERED.fullmatch(id) for id in self._ids}
        return {
            id: (parts[1], int(parts[2])) if parts[2].isdigit() else (f"{parts[1]}?", ord(parts[2]))
            for id, parts in found.items()
            if parts
        }

    def rank(self, id: str) -> int:
        return self._ids.get(id, -1)

    def count(self, arcs: float, file: str) -> None:
        """Refuses too many arcs as they come, before they fill the memory."""
        self._arcs += arcs
        check_size(file, 0, int(self._arcs))

    def names_in(self, cell: Cell) -> list[str]:
        try:
            return [name for group in self.read(cell, "") for name in group]
        except InputError:
            return [text_of(cell)]

    def are_known(self, cell: Cell, some_will_do: bool = False) -> bool:
        return (any if some_will_do else all)(name in self._ids for name in self.names_in(cell))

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
        if isinstance(cell, float) and "." in text and {text, text + "0"} <= self._ids.keys():
            raise InputError(f"the number {text} may be task {text} or {text}0; format it as text")
        # A mark for "none" is an id only as it is written: "NA" does not make "na" one.
        if text not in self._ids and is_nothing(text):
            return []
        if (whole := self.known(text)) and not _QUOTED.fullmatch(text):
            return [(whole,)]
        if self._are_plain and self._ids.keys() >= set(names := _SEPARATORS.split(text)):
            return [(name,) for name in names]
        if folded(text[:20].strip("()[]<> ")) in listed("end"):
            return []
        if merged := _MERGED.fullmatch(text):
            return self._unmerged(merged, owner)
        held = [inner.replace('""', '"') for inner in _QUOTED.findall(text)]
        numbers = iter(range(len(held)))
        text = _QUOTED.sub(lambda _: f"\0{next(numbers)}\0", text.replace("\0", ""))
        text = (
            text if any(map(self.known, re.split(r"\s*[,;|]\s*", text))) else text.translate(_PLAIN)
        )
        groups = [group for piece in self._pieces(text) for group in self._groups(piece, cell)]
        return [tuple(self._resolved(name, held) for name in group) for group in groups]

    def _without_link_type(self, text: str) -> str:
        link = _LINK.fullmatch(text := text.strip())
        if not link or self.known(text) or not (self.known(link[1]) or link[1].isdigit()):
            return text
        if link[2].upper() != "FS":
            raise InputError(
                f"{quoted(text)} has the link type {link[2].upper()}, and a line knows only "
                f"finish-to-start; write {link[1]} if that task must be done first, or leave it out"
            )
        self.lagged.update(dict.fromkeys([text] * bool(link[3])))
        return link[1]

    def _pieces(self, text: str) -> list[str]:
        """Names may hold "and" or "&", so a piece between commas is first tried whole."""
        pieces: list[str] = []
        for part in map(self._without_link_type, re.split(r"[,;\n]", text)):
            pieces += [part] if self.known(part) else map(str.strip, self._and.split(part))
        if sum(piece.count("(") != piece.count(")") for piece in pieces if not self.known(piece)):
            if self._or.search(text):
                raise InputError(f"{quoted(text)} nests its brackets; write groups as in 1, 2|3")
            pieces = [piece if self.known(piece) else piece.strip("()") for piece in pieces]
        return [piece for piece in pieces if piece]

    def _groups(self, piece: str, cell: Cell) -> Groups:
        if self.known(piece):
            return [(piece,)]
        if spanned := self._range(piece):
            return [(id,) for id in spanned]
        options = [option.strip() for option in self._or.split(piece.strip("()[]{} "))]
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

    def _range(self, piece: str) -> list[str]:
        ends = [self.known(end.strip()) for end in self._through.split(piece[:200], 1)]
        if len(ends) != 2 or not all(end in self._numbered for end in ends):
            return []
        first, last = (self._numbered[str(end)] for end in ends)
        if first[0] != last[0]:
            return []
        return [id for id, place in self._numbered.items() if first <= place <= last]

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


def write_id(id: str) -> str:
    plain = re.fullmatch(r"[\w.-]+", id) and folded(id) not in ("or", "and")
    return id if plain else '"' + id.replace('"', '""') + '"'


def write_references(references: Iterable[Requirement]) -> str:
    """With a space after each comma, which keeps a spreadsheet from seeing a number."""
    return ", ".join("|".join(map(write_id, alternatives(one))) for one in references)
