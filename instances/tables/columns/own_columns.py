"""Reads the user's own columns, which count only where an option or a setting names them."""

import re
from collections.abc import Iterable

from dlbp.base.errors import InputError, nearest, quoted, some
from dlbp.base.exact_numbers import Exact
from dlbp.base.limits import DECIMALS, LARGEST_NUMBER
from dlbp.instances.assembly import Draft, Reading
from dlbp.instances.tables.cells.grid import Cell, text_of
from dlbp.instances.tables.cells.marks import is_nothing
from dlbp.instances.tables.cells.quantities import Quantities
from dlbp.instances.tables.columns.headers import Header
from dlbp.instances.tables.settings.statements import Statement
from dlbp.instances.vocabulary import words
from dlbp.product.attributes import Attributes
from dlbp.product.instance import LIMITS
from dlbp.product.station_limits import parse_limits


def column_named(header: Header, name: str, option: str, file: str) -> tuple[str, int]:
    """A unit in brackets need not be typed."""
    for form in (words, lambda title: words(re.sub(r"[(\[].*", "", title))):
        found = [
            c
            for c, title in enumerate(header.titles)
            if (form(title) or title) == (words(name) or name)
        ]
        if len(found) > 1:
            raise InputError(f"{file}: {option} names {quoted(name)}, which heads several columns")
        if found:
            title = header.titles[found[0]]
            return title if title.casefold() == name.casefold() else name, found[0]
    titles = list(filter(None, header.titles))
    close = nearest(name, titles, cutoff=0)
    raise InputError(
        f"{file} has no column {quoted(name)} for {option}"
        + f"; the nearest is {quoted(close)}" * bool(close)
        + f". The headers are {some(map(quoted, titles), 30) or 'none'}"
    )


def names_to_keep(keep: str | Iterable[str] | None) -> list[str]:
    names = keep.split(",") if isinstance(keep, str) else keep or ()
    return [name for given in names if (name := str(given).strip())]


class OwnColumns:
    """`columns` has the place of each, by name. An option replaces the table's own row."""

    def __init__(
        self, header: Header, statements: list[Statement], reading: Reading, draft: Draft
    ) -> None:
        self.columns: dict[str, int] = {}
        self._numeric: set[str] = set()
        for kind in (*LIMITS, "changeover", "count_changes", "keep"):
            stated = [value for one in statements if one.kind == kind for value in one.values]
            given = getattr(reading, kind)
            if kind == "keep":
                names = [*stated, *names_to_keep(given)]
            elif kind == "count_changes":
                names = [*names_to_keep(draft.work.get(kind)), *names_to_keep(given)]
            elif kind == "changeover":
                names = [
                    name
                    for own in (draft.work.get(kind), given)
                    for name, _ in parse_limits(own, kind)
                ]
            else:
                limits = parse_limits(";".join(stated) if given is None else given, kind)
                setattr(draft, kind, limits)
                # A table's own limit can be lifted, and its column is still there to see.
                names = [*dict(limits), *dict(parse_limits(";".join(stated), kind))]
            for name in names:
                key, column = column_named(
                    header, name, "--" + kind.replace("_", "-"), reading.file
                )
                key = next((own for own in self.columns if own.casefold() == key.casefold()), key)
                self.columns[key] = column
                self._numeric |= {key} if kind == "most_total" else set()

    def read(self, name: str, numbers: Quantities, cell: Cell) -> Exact | str:
        if name not in self._numeric:
            is_number = type(cell) in (int, float) and abs(cell) < LARGEST_NUMBER
            return cell if is_number and round(cell, DECIMALS) == cell else text_of(cell)
        if is_nothing(cell):
            return 0
        return Attributes({name: numbers.number(cell, f"the {name}")}).amount(name)
