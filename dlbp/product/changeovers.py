"""The time that a station takes between one task and the next."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from dlbp.base.errors import InputError, quoted, some
from dlbp.base.exact_numbers import Exact, Number, to_exact, to_precision
from dlbp.product.task import Id, Task, to_id

ColumnsGiven = str | Iterable[str]
# By the task before and the task after; or as a mapping of mappings.
SetupsGiven = Mapping[tuple[Id, Id], Number] | Mapping[Any, Mapping[Any, Number]]
ByPair = dict[tuple[str, str], Exact]


def _by_pair(given: Any, what: str) -> ByPair:
    if not isinstance(given, Mapping):
        raise InputError(f"{what} must map pairs of tasks to times")
    found: ByPair = {}
    for key, value in given.items():
        is_nested = isinstance(value, Mapping)
        if not is_nested and not (isinstance(key, tuple) and len(key) == 2):
            raise InputError(f"in {what}, {quoted(key)} is no pair of tasks")
        for (first, second), time in (
            [((key, other), own) for other, own in value.items()] if is_nested else [(key, value)]
        ):
            if type(time) is not int or not 0 <= time < 10**6:
                time = to_precision(to_exact(time, f"the setup from {first} to {second}"), up=True)
            if time < 0:
                raise InputError(f"the setup from {first} to {second} is negative")
            if time:
                found[to_id(first), to_id(second)] = time
    return found


@dataclass(frozen=True)
class Setups:
    """By pair: `forward` between neighbours, `backward` from a station's last task to its first."""

    forward: ByPair = field(default_factory=dict, hash=False)
    backward: ByPair = field(default_factory=dict, hash=False)

    @classmethod
    def of(cls, given: "Setups | Mapping[str, SetupsGiven] | None") -> "Setups":
        if isinstance(given, Setups) or given is None:
            return given or cls()
        if not isinstance(given, Mapping) or given.keys() - {"forward", "backward"}:
            raise InputError('setups must have the keys "forward" and "backward", or one of them')
        return cls(**{key: _by_pair(own, f"the {key} setups") for key, own in given.items()})

    def __bool__(self) -> bool:
        return bool(self.forward or self.backward)

    @property
    def tasks(self) -> set[str]:
        return {id for own in (self.forward, self.backward) for pair in own for id in pair}

    def among(self, ids: set[str]) -> "Setups":
        tables = self.forward, self.backward
        return Setups(*({p: t for p, t in own.items() if ids.issuperset(p)} for own in tables))


class Changeover(NamedTuple):
    """It follows the task `after`. `column` is "" for a setup by pair, whose `value` is a task."""

    after: str
    column: str
    value: str
    time: Exact

    def __str__(self) -> str:
        if not self.column:
            return f"set up for {self.value}"
        return f"change to {self.value}" if self.value else f"change to no {self.column}"


def value_in(task: Task, column: str) -> frozenset[str]:
    """Lists are compared as sets."""
    return frozenset(task.attributes.kinds(column))


def changeovers_in(
    tasks: Sequence[Task], columns: Sequence[tuple[str, Exact]], setups: Setups
) -> Iterator[Changeover]:
    """Of a station that does these tasks in this order, and then turns to the next product."""
    for position, task in enumerate(tasks, 1):
        following = tasks[position % len(tasks)]
        for column, time in columns:
            if time and value_in(task, column) != value_in(following, column):
                value = ", ".join(following.attributes.kinds(column).values())
                yield Changeover(task.id, column, value, time)
        by_pair = setups.backward if position == len(tasks) else setups.forward
        if time := by_pair.get((task.id, following.id), 0):
            yield Changeover(task.id, "", following.id, time)


def parse_columns_named(given: ColumnsGiven | None) -> tuple[str, ...]:
    names = given.split(",") if isinstance(given, str) else given or ()
    if not isinstance(names, Iterable):
        raise InputError(f"{quoted(given)} must name columns, as in Tool,Direction")
    found = {name.casefold(): name for one in names if (name := str(one).strip())}
    return tuple(found.values())


def check_setups(setups: Setups, ids: Iterable[str], product: str) -> None:
    if unknown := setups.tasks.difference(ids):
        raise InputError(f"{product}: the setups name the unknown task {some(sorted(unknown))}")
