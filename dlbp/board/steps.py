"""One state of the board."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from dlbp.base.errors import InputError, quoted
from dlbp.instances.reading import with_changes
from dlbp.product.instance import Instance
from dlbp.product.task import Task
from dlbp.results.placement import Placement

Edit = dict[str, Any]


@dataclass(frozen=True)
class Step:
    """`rules` has, for a task, the fields that differ from the product's own; all, if it is
    `added`.

    `today` is a `CurrentLine` as a document.
    """

    line: Placement
    options: dict[str, Any] = field(default_factory=dict)
    rules: dict[str, dict[str, Any]] = field(default_factory=dict)
    added: list[str] = field(default_factory=list)
    removed: list[str] = field(default_factory=list)
    today: dict[str, Any] | None = None

    @cached_property
    def question(self) -> str:
        """Equal for steps whose lines can be compared."""
        options = {name: value for name, value in self.options.items() if name != "time_limit"}
        return json.dumps([options, *self.stored[3:]], sort_keys=True)

    @property
    def stored(self) -> list[Any]:
        """Version 1 of the format ends after the rules."""
        more = [self.added, self.removed, self.today]
        return [*self.line, self.options, self.rules, *more * any(more)]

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
        return cls(Placement(stations, exit_side), dict(options), fields, *more)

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
