"""One state of the board."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from dlbp.base.errors import InputError, quoted
from dlbp.instances.reading import with_changes
from dlbp.product.instance import Instance
from dlbp.product.task import STATION_RULES, Task
from dlbp.results.placement import Placement

Edit = dict[str, Any]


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
    """

    line: Placement
    options: dict[str, Any] = field(default_factory=dict)
    rules: dict[str, dict[str, Any]] = field(default_factory=dict)
    added: list[str] = field(default_factory=list)
    removed: list[str] = field(default_factory=list)
    today: dict[str, Any] | None = None
    aside: list[Aside] = field(default_factory=list)
    found_cycle: str | None = None

    @property
    def options_in_force(self) -> dict[str, Any]:
        return self.options | ({"cycle_time": self.found_cycle} if self.found_cycle else {})

    @cached_property
    def question(self) -> str:
        """Equal for steps whose lines can be compared."""
        options = {k: value for k, value in self.options_in_force.items() if k != "time_limit"}
        edits = [self.rules, self.added, self.removed, self.today]
        return json.dumps([options, *edits], sort_keys=True)

    @cached_property
    def product_edits(self) -> tuple[list[str], dict[tuple[str, str], Any]]:
        """What was changed in the product itself, as against the rules for its line."""
        fields = {(id, name): v for id, own in self.rules.items() for name, v in own.items()}
        return self.removed, {key: v for key, v in fields.items() if key[1] not in STATION_RULES}

    @property
    def version(self) -> int:
        return 3 if self.aside or self.found_cycle else 2

    @property
    def stored(self) -> list[Any]:
        """Version 1 of the format ends after the rules, and version 2 after today's line."""
        more: list[Any] = [self.added, self.removed, self.today]
        if self.version == 3:
            more += [self.aside, self.found_cycle]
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
        return replace(step, aside=[Aside(*entry) for entry in step.aside])

    def _tasks(self, product: Instance) -> Iterator[Task]:
        removed = set(self.removed)
        for task in (task for task in product.tasks if task.id not in removed):
            yield replace(task, **self.rules[task.id]) if task.id in self.rules else task
        yield from (Task(id, **self.rules[id]) for id in self.added)

    def applied_to(self, product: Instance) -> Instance:
        edited = product.with_tasks(self._tasks(product)) if self.rules or self.removed else product
        return with_changes(edited, current=self.today)

    def setting(self, task: str, **fields: Any) -> "Step":
        return replace(self, rules={**self.rules, task: self.rules.get(task, {}) | fields})


def task_in(instance: Instance, id: object) -> str:
    if not isinstance(id, str) or id not in instance.numbers:
        raise InputError(f"{instance.name} has no task {quoted(id)}")
    return id


def line_among(line: Placement, instance: Instance) -> Placement:
    """Without the tasks that the product lacks, and the stations that this empties."""
    stations = ([id for id in held if id in instance.numbers] for held in line.stations)
    return Placement(
        [*filter(None, stations)], [t for t in line.exit_side if t in instance.numbers]
    )
