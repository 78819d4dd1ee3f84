"""A product's station rules and tasks in the way, one by one, in the user's words."""

from collections.abc import Sequence
from typing import NamedTuple

from dlbp.product.task import Task


class Rule(NamedTuple):
    """`kind` is the field of `task` that states it, or "stay"."""

    kind: str
    task: Task
    other: str = ""

    def __str__(self) -> str:
        task = self.task
        if self.kind == "together_with":
            return f"{task.id} must be with {self.other}"
        if self.kind == "apart_from":
            return f"{task.id} must be apart from {self.other}"
        if self.kind == "stay":
            return f"{task.id} must stay in its station of today"
        if self.kind == "exclusive_zone":
            return f"{task.id} is in the zone {task.exclusive_zone}"
        if self.kind == "allowed_stations":
            text = str(task.allowed_stations).replace(", ", " or ")
            return (
                f"{task.id} must be in station {text.removesuffix('-')}"
                + " or later" * text.endswith("-")
            )
        return f"{task.id} takes {dict(task.slowed_by)[self.other]} longer before {self.other}"


def rules_of(tasks: Sequence[Task]) -> tuple[Rule, ...]:
    """A pair stands once, however often and from whichever side it was typed."""
    found: dict[object, Rule] = {}
    for task in tasks:
        for kind, others in (
            ("together_with", task.together_with),
            ("apart_from", task.apart_from),
        ):
            for other in others:
                if other != task.id:
                    found.setdefault((kind, frozenset((task.id, other))), Rule(kind, task, other))
        for kind, stated in (
            ("exclusive_zone", task.exclusive_zone),
            ("allowed_stations", task.allowed_stations),
        ):
            if stated:
                found[kind, task.id] = Rule(kind, task)
        for other, _ in task.slowed_by:
            found["slowed_by", task.id, other] = Rule("slowed_by", task, other)
    return tuple(found.values())
