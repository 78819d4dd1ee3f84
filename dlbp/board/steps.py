"""One state of the board, and the edits that lead to the next."""

import json
import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from dlbp.base.errors import InputError, check_choice, check_whole, quoted
from dlbp.options import CHANGES, CYCLE, GOAL, MODEL
from dlbp.product.instance import Instance
from dlbp.product.task import PAIR_RULES, STATION_RULES
from dlbp.results.placement import Placement
from dlbp.studies.dragging import Place, moved

# What the page may set. They are keywords of `exact`, and none names a file.
SETTINGS = (*MODEL, *(name for name in CHANGES if name != "current"), *CYCLE, *GOAL, "time_limit")
# In seconds, since JSON has no infinity.
_ENDLESS = 10**9
Edit = dict[str, Any]


@dataclass(frozen=True)
class Step:
    """`rules` has, for a task, the fields that differ from the product's own."""

    line: Placement
    options: dict[str, Any] = field(default_factory=dict)
    rules: dict[str, dict[str, Any]] = field(default_factory=dict)

    @cached_property
    def question(self) -> str:
        """Equal for steps whose lines can be compared."""
        options = {name: value for name, value in self.options.items() if name != "time_limit"}
        return json.dumps([options, self.rules], sort_keys=True)

    @cached_property
    def text(self) -> str:
        return json.dumps([*self.line, self.options, self.rules])

    @classmethod
    def of(cls, stored: list[Any]) -> "Step":
        stations, exit_side, options, rules = stored
        return cls(Placement(stations, exit_side), dict(options), dict(rules))

    def with_rules(self, product: Instance) -> Instance:
        if not self.rules:
            return product
        tasks = (replace(t, **self.rules[t.id]) if t.id in self.rules else t for t in product.tasks)
        return product.with_tasks(tasks)

    def setting(self, task: str, **fields: Any) -> "Step":
        return replace(self, rules={**self.rules, task: self.rules.get(task, {}) | fields})


def task_in(instance: Instance, id: object) -> str:
    if not isinstance(id, str) or id not in instance.numbers:
        raise InputError(f"{instance.name} has no task {quoted(id)}")
    return id


def _move(step: Step, instance: Instance, edit: Edit) -> Step:
    place = edit.get("place")
    if place is not None:
        if not isinstance(place, list) or len(place) != len(Place._fields):
            raise InputError("a place is a station, a side, a position, and whether it is new")
        for number in place[:3]:
            check_whole("a place", number, 0, len(instance))
        place = Place(place[0], place[1], place[2], bool(place[3]))
    return replace(step, line=moved(step.line, task_in(instance, edit.get("task")), place))


def _pin(step: Step, instance: Instance, edit: Edit) -> Step:
    task = task_in(instance, edit.get("task"))
    if number := step.line.station_of.get(task):
        return step.setting(task, allowed_stations=str(number))
    raise InputError(f"task {task} is in no station, so it cannot be pinned")


def _pair(step: Step, instance: Instance, edit: Edit) -> Step:
    task, other = (task_in(instance, edit.get(key)) for key in ("task", "other"))
    check_choice("rule", edit.get("kind"), PAIR_RULES)
    if task == other:
        raise InputError("choose another task than this one")
    return step.setting(
        task, **{edit["kind"]: sorted({*getattr(instance.task(task), edit["kind"]), other})}
    )


def _lift(step: Step, instance: Instance, edit: Edit) -> Step:
    task, kind = task_in(instance, edit.get("task")), edit.get("kind", "")
    check_choice("rule", kind, STATION_RULES)
    if kind not in PAIR_RULES:
        return step.setting(task, **{kind: ""})
    other = task_in(instance, edit.get("other"))
    for one, partner in ((task, other), (other, task)):
        step = step.setting(
            one, **{kind: [id for id in getattr(instance.task(one), kind) if id != partner]}
        )
    return step


def _set(step: Step, _instance: Instance, edit: Edit) -> Step:
    given = edit.get("options")
    if not isinstance(given, dict) or not all(
        isinstance(v, str | int | float | None) for v in given.values()
    ):
        raise InputError("the settings must be texts or numbers")
    for name in given:
        check_choice("setting", name, SETTINGS)
    options = {
        k: v for k, v in (step.options | given).items() if v not in (None, "") and v is not False
    }
    if options.get("time_limit") == math.inf:
        options["time_limit"] = _ENDLESS
    u_line = str(options.get("layout")).lower() == "u"
    return replace(
        step, options=options, line=step.line if u_line else Placement(step.line.stations, [])
    )


EDITS = {"move": _move, "pin": _pin, "pair": _pair, "lift": _lift, "set": _set}
