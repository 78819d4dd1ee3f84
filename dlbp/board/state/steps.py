"""One state of the board."""

import json
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from dlbp.base.errors import InputError, quoted, some
from dlbp.board.state.stations import Station, aligned
from dlbp.instances.reading import with_changes
from dlbp.product.instance import Instance
from dlbp.product.task import STATION_RULES, Task
from dlbp.results.placement import Placement

Edit = dict[str, Any]


def staying(setting: str | list[str] | None) -> list[str]:
    """The pinned tasks: a list, or the text of --stay."""
    listed = setting if isinstance(setting, list) else str(setting or "").split(",")
    return [id for one in listed if (id := one.strip())]


class Aside(NamedTuple):
    """Something that the user set, and that does not apply to the product as it is now.

    `kind` is "task", "removal", "setting" or "today", and `name` the task or the setting. What the
    file `overruled` would apply, and comes back only when the user says so.
    """

    kind: str
    name: str
    value: Any = None
    overruled: bool = False

    def __str__(self) -> str:
        if self.name == "stay" and self.kind == "setting":
            return f"the pin of task {some(staying(self.value))}"
        if self.kind == "setting":
            return f"the setting {self.name.replace('_', ' ')} {self.value}"
        if self.kind == "today":
            return "today's line"
        return f"{'edits' if self.kind == 'task' else 'the removal'} of task {self.name}"


@dataclass(frozen=True)
class Step:
    """`rules` has, for a task, the fields that differ from the product's own; all, if it is
    `added`.

    `today` is a `CurrentLine` as a document. `found_cycle` is the shortest cycle time that a solve
    found for the setting `stations`; the user's own stays in `options`.
    `stations` has one entry for each of the line's, or none until they have been worked out.
    `name` is the product's, if the user gave one, and `columns` are those that they added.
    """

    line: Placement
    options: dict[str, Any] = field(default_factory=dict)
    rules: dict[str, dict[str, Any]] = field(default_factory=dict)
    added: list[str] = field(default_factory=list)
    removed: list[str] = field(default_factory=list)
    today: dict[str, Any] | None = None
    aside: list[Aside] = field(default_factory=list)
    found_cycle: str | None = None
    stations: list[Station] = field(default_factory=list)
    name: str = ""
    columns: list[str] = field(default_factory=list)

    def with_line(self, line: Placement, moved: str = "") -> "Step":
        """After an edit by hand, in which at most one task has `moved`."""
        stations = aligned(self.stations, self.line, line, moved) if self.stations else []
        return replace(self, line=line, stations=stations)

    def without_line(self) -> "Step":
        return replace(self, line=Placement([]), stations=[])

    def with_today(self, today: dict[str, Any] | None) -> "Step":
        stations = [one._replace(formerly=None) for one in self.stations]
        return self if today == self.today else replace(self, today=today, stations=stations)

    def with_station(self, index: int, **fields: Any) -> "Step":
        stations = list(self.stations)
        stations[index] = stations[index]._replace(**fields)
        return replace(self, stations=stations)

    @property
    def options_in_force(self) -> dict[str, Any]:
        return self.options | ({"cycle_time": self.found_cycle} if self.found_cycle else {})

    @cached_property
    def question(self) -> str:
        """Equal for steps whose lines can be compared."""
        options = {k: value for k, value in self.options_in_force.items() if k != "time_limit"}
        fixed = {one.fixed_with: one.operator for one in self.stations if one.fixed_with}
        edits = [self.rules, self.added, self.removed, self.today, self.name, self.columns, fixed]
        return json.dumps([options, *edits], sort_keys=True)

    @cached_property
    def product_edits(self) -> tuple[list[str], dict[tuple[str, str], Any]]:
        """What was changed in the product itself, as against the rules for its line."""
        fields = {(id, name): v for id, own in self.rules.items() for name, v in own.items()}
        return self.removed, {key: v for key, v in fields.items() if key[1] not in STATION_RULES}

    @property
    def version(self) -> int:
        if self.stations or self.name or self.columns:
            return 4
        return 3 if self.aside or self.found_cycle else 2

    @property
    def stored(self) -> list[Any]:
        """Version 1 ends after the rules, 2 after today's line, and 3 after the cycle found."""
        more: list[Any] = [self.added, self.removed, self.today]
        if self.version >= 3:
            more += [self.aside, self.found_cycle]
        if self.version >= 4:
            more += [self.stations, self.name, self.columns]
        line = self.line.stations, self.line.exit_side
        return [*line, self.options, self.rules, *(more if any(more) else ())]

    @cached_property
    def text(self) -> str:
        return json.dumps(self.stored)

    @classmethod
    def of(cls, stored: list[Any]) -> "Step":
        stations, exit_side, options, rules, *more = stored
        ids = [id for held in (*stations, exit_side, *more[:2]) for id in [] + held]  # noqa: RUF005
        if not all(isinstance(id, str) for id in ids) or not all(stations):
            raise ValueError("a line is lists of ids")
        fields = {task: dict(own) for task, own in dict(rules).items()}
        step = cls(Placement(stations, exit_side), dict(options), fields, *more)
        if len(step.stations) not in (0, len(stations)):
            raise ValueError("the stations are not those of the line")
        aside = [Aside(*entry) for entry in step.aside]
        return replace(step, aside=aside, stations=list(map(Station.of, step.stations)))  # type: ignore[arg-type]

    def _edited(self, task: Task) -> Task:
        """Of its own columns, only the cells that were edited differ from the file's."""
        fields = self.rules.get(task.id, {})
        if self.columns or "attributes" in fields:
            blank = {name: "" for name in self.columns if name not in task.attributes}
            cells = dict(task.attributes) | blank | fields.get("attributes", {})
            fields = fields | {"attributes": cells}
        return replace(task, **fields) if fields else task

    def _tasks(self, product: Instance) -> Iterator[Task]:
        removed = set(self.removed)
        yield from (self._edited(task) for task in product.tasks if task.id not in removed)
        yield from (self._edited(Task(id, **self.rules[id])) for id in self.added)

    def applied_to(self, product: Instance) -> Instance:
        is_edited = self.rules or self.removed or self.name or self.columns
        edited = product.with_tasks(self._tasks(product), self.name) if is_edited else product
        return with_changes(edited, current=self.today)

    def with_pins(self, tasks: Iterable[str]) -> "Step":
        """Those that must stay in their station of today."""
        options = {name: value for name, value in self.options.items() if name != "stay"}
        pins = list(dict.fromkeys(tasks))
        return replace(self, options=options | ({"stay": pins} if pins else {}))

    def setting(self, task: str, **fields: Any) -> "Step":
        return replace(self, rules={**self.rules, task: self.rules.get(task, {}) | fields})


def task_in(instance: Instance, id: object) -> str:
    if not isinstance(id, str) or id not in instance.numbers:
        raise InputError(f"{instance.name} has no task {quoted(id)}")
    return id


def line_among(line: Placement, ids: Container[str]) -> Placement:
    """With only these tasks, and without the stations that this empties."""
    stations = [[id for id in held if id in ids] for held in line.stations]
    operators = [name for name, held in zip(line.operators, stations, strict=False) if held]
    back = [id for id in line.exit_side if id in ids]
    return Placement([*filter(None, stations)], back, operators or ())


def is_same_line(first: Placement, second: Placement) -> bool:
    return first.sides == second.sides and list(first.operators) == list(second.operators)
