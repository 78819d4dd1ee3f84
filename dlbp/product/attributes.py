"""A task's values in the user's own columns, such as its floor area or its tools."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from dlbp.base.errors import InputError, quoted
from dlbp.base.exact_numbers import Exact, show, to_exact, to_precision


class Attributes(Mapping[str, Exact | str]):
    """Immutable. A name is found in any letter case."""

    def __init__(self, values: Mapping[str, Any] | Iterable[tuple[str, Any]] = ()) -> None:
        try:
            given = dict(values)
        except (TypeError, ValueError):
            raise InputError(f"the attributes {quoted(values)} must map names to values") from None
        self._values = {str(name).strip(): _value(name, value) for name, value in given.items()}

    def __getitem__(self, name: str) -> Exact | str:
        for own, value in self._values.items():
            if own.casefold() == name.casefold():
                return value
        raise KeyError(name)

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __hash__(self) -> int:
        return hash(frozenset(self._values.items()))

    def __repr__(self) -> str:
        return repr(self._values)

    def text(self, name: str) -> str:
        value = self.get(name, "")
        return value if isinstance(value, str) else show(value)

    def amount(self, name: str) -> Exact:
        """Empty is 0."""
        amount = to_precision(to_exact(self.get(name) or 0, f"the {name}"), up=True)
        if amount < 0:
            raise InputError(f"the {name} {show(amount)} is negative")
        return amount

    def kinds(self, name: str) -> dict[str, str]:
        """The names that a cell lists, each under its folded form."""
        listed = (" ".join(part.split()) for part in re.split(r"[,;\n]", self.text(name)))
        return {kind.casefold(): kind for kind in listed if kind.casefold() not in _NO_KIND}


_NO_KIND = ("", "-", "\u2013", "\u2014", "none", "n/a")


def _value(name: object, value: Any) -> Exact | str:
    if value is None or isinstance(value, str | bool):
        return "" if value is None else str(value)
    if isinstance(value, Iterable):
        return ", ".join(map(str, sorted(value, key=str) if isinstance(value, set) else value))
    return to_precision(to_exact(value, f"the {name}"), up=True)
