"""Limits on what a station holds, and on how many tasks may move."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from dlbp.base.errors import InputError, quoted, some
from dlbp.base.exact_numbers import Exact, Number, show, to_exact, to_precision
from dlbp.base.text import counted
from dlbp.product.task import Task

LimitsGiven = str | Mapping[str, Number] | tuple[tuple[str, Exact], ...]
Limits = tuple[tuple[str, Exact], ...]
_MOST_KINDS = 1000
_EXAMPLES = {
    "most_total": "area=5,strain=9",
    "most_kinds": "tools=2",
    "changeover": "Tool=4,Direction=2",
}


class Limit(NamedTuple):
    """`kind` is the option that states it: most_total, most_kinds or most_moves."""

    kind: str
    column: str
    most: Exact

    def __str__(self) -> str:
        if self.kind == "most_moves":
            return f"at most {counted(int(self.most), 'task')} may move"
        if self.kind == "most_total":
            return f"a station's {self.column} may add up to {show(self.most)} at most"
        return f"a station may have at most {counted(int(self.most), 'kind')} of {self.column}"

    @property
    def title(self) -> str:
        return "Kinds of " * (self.kind == "most_kinds") + self.column

    def use(self, tasks: Iterable[Task]) -> Exact:
        if self.kind == "most_total":
            return sum(task.attributes.amount(self.column) for task in tasks)
        return len({kind for task in tasks for kind in task.attributes.kinds(self.column)})


def parse_limits(given: LimitsGiven | None, kind: str) -> Limits:
    option, found = "--" + kind.replace("_", "-"), dict[str, Exact]()
    if isinstance(given, str):
        parts = (part for part in re.split(r"[,;]\s*(?=[^,;]*=)", given) if part.strip())
        pairs: Any = [part.rsplit("=", 1) for part in parts]
    else:
        pairs = list(given.items()) if isinstance(given, Mapping) else given or ()
    if not isinstance(pairs, list | tuple) or any(
        len(p) != 2 or not str(p[0]).strip() for p in pairs
    ):
        raise InputError(f"{option} {quoted(given)} must look like {_EXAMPLES[kind]}")
    is_time = kind == "changeover"
    what = "time for" if is_time else "limit on"
    for column, written in pairs:
        name = str(column).strip()
        number = written.replace(",", ".") if isinstance(written, str) else written
        most = to_precision(to_exact(number, f"in {option}, the {what} {name}"), up=is_time)
        if most < 0 or name.casefold() in map(str.casefold, found):
            raise InputError(
                f"{option} must name {name} once, with a {what.split()[0]} of zero or more"
            )
        if kind == "most_kinds" and most % 1:
            raise InputError(f"in {option}, the limit on {name} must be a whole number")
        found[name] = most
    return tuple(found.items())


def check_column(tasks: Sequence[Task], column: str, option: str, name: str) -> None:
    if not any(column in task.attributes for task in tasks):
        known = some(dict.fromkeys(key for task in tasks for key in task.attributes))
        raise InputError(
            f"{name} has no column {quoted(column)} for --{option.replace('_', '-')}; "
            + (f"it has {known}" if known else "name it when the table is read")
        )


def limits_for(tasks: Sequence[Task], given: LimitsGiven | None, kind: str, name: str) -> Limits:
    """Checked against the columns that the tasks have."""
    limits = parse_limits(given, kind)
    for column, _ in limits:
        check_column(tasks, column, kind, name)
        for task in tasks if kind == "most_total" else ():
            try:
                task.attributes.amount(column)
            except InputError as error:
                raise InputError(f"{name}, task {task.id}: {error}") from None
        if kind == "most_kinds" and Limit(kind, column, 0).use(tasks) > _MOST_KINDS:
            raise InputError(f"{name} lists more than {_MOST_KINDS:,} kinds of {column}, the limit")
    return limits


def show_limits(limits: Limits) -> str:
    return ", ".join(f"{column}={show(most)}" for column, most in limits)
