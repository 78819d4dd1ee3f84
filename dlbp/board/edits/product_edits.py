"""The edits of the product itself. Fields come as they were typed."""

import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import count
from typing import Any

from dlbp.base.errors import InputError, check_choice, quoted
from dlbp.base.exact_numbers import show
from dlbp.board.edits.station_edits import typed_name
from dlbp.board.state.steps import Edit, Step, task_in
from dlbp.instances.tables.cells.references import References, write_references
from dlbp.product.documents import write_time
from dlbp.product.fuzzy import Triangular, to_time
from dlbp.product.instance import Instance
from dlbp.product.mix import show_mix
from dlbp.product.takt import duration_of
from dlbp.product.task import PAIR_RULES, Task, alternatives, to_id
from dlbp.studies.dragging import moved

FIELDS = ("description", "time", "deviation", "demand", "hazardous", "predecessors", "attributes")


def as_typed(instance: Instance, task: Task) -> dict[str, Any]:
    def typed(time: Triangular | None) -> str:
        return "/".join(map(show, [time.mode] if time.is_crisp else time)) if time else ""

    variance = task.stated_variance
    return {
        "id": task.id,
        "description": task.description,
        "time": {kind: typed(task.time_for(kind)) for kind in instance.shares},
        "deviation": "" if variance is None else show(float(variance) ** 0.5),
        "demand": show(task.demand),
        "hazardous": task.hazardous,
        "predecessors": write_references(task.predecessors),
        "attributes": {name: task.attributes.text(name) for name in instance.columns},
    }


def _number(text: object) -> str:
    """One comma can only be a decimal mark here."""
    return str(text).strip().replace(",", ".") if str(text).count(",") == 1 else str(text).strip()


def _time(text: object, instance: Instance, id: str) -> list[Any]:
    what, written = f"task {id}: the time", str(text).strip("() ")
    parts = written.split("/") if "/" in written else _number(written).split(",")
    amounts = [float(duration_of(_number(part), instance.timescale, what)) for part in parts]
    return write_time(to_time(amounts, what, round_up=True)[0])


def _cells(instance: Instance, typed: object) -> dict[str, str]:
    if not isinstance(typed, dict):
        raise InputError("a task's own columns must be an object")
    for name in typed:
        check_choice("column", name, instance.columns)
    # Elsewhere, "1,2" may be a list.
    summed = {column.casefold() for column, _ in instance.most_total}
    return {k: _number(v) if k.casefold() in summed else str(v).strip() for k, v in typed.items()}


def _with_fields(step: Step, instance: Instance, id: str, typed: object) -> Step:
    fields = _fields(instance, id, typed)
    if "attributes" in fields:
        edited = step.rules.get(id, {}).get("attributes", {})
        fields["attributes"] = edited | _cells(instance, fields["attributes"])
    return step.setting(id, **fields)


def _fields(instance: Instance, id: str, typed: object) -> dict[str, Any]:
    if not isinstance(typed, dict):
        raise InputError("a task's fields must be an object")
    fields = dict(typed)
    for name in fields:
        check_choice("field", name, FIELDS)
    if "time" in fields:
        given = fields["time"] if isinstance(fields["time"], dict) else {"": fields["time"]}
        times: dict[str, Any] = {
            k: _time(t, instance, id) if t != "" or not k else None for k, t in given.items()
        }
        if "" not in times and id in instance.numbers:
            before = {kind: instance.task(id).time_for(kind) for kind in instance.shares}
            times = {kind: time and write_time(time) for kind, time in before.items()} | times
        fields["time"] = times.get("", times)
    if "predecessors" in fields:
        groups = References([*instance.numbers, id]).read(str(fields["predecessors"]).strip(), id)
        fields["predecessors"] = [list(alternatives(group)) for group in groups]
    if "deviation" in fields:
        fields |= {"deviation": _number(fields["deviation"]) or None, "variance": None}
    if "demand" in fields:
        fields["demand"] = _number(fields["demand"]) or 0
    return fields


def change(step: Step, instance: Instance, edit: Edit) -> Step:
    return _with_fields(step, instance, task_in(instance, edit.get("task")), edit.get("fields"))


def add(step: Step, instance: Instance, edit: Edit) -> Step:
    """Without an id, it gets the next free number. Every operator can do it."""
    taken = {*instance.numbers, *step.removed, *step.added}
    free = (str(number) for number in count(len(instance) + 1) if str(number) not in taken)
    id = to_id(edit.get("task") or next(free))
    if id in instance.numbers or id in step.added:
        raise InputError(f"there is a task {quoted(id)} already")
    step = _with_fields(
        replace(step, added=[*step.added, id]), instance, id, edit.get("fields", {})
    )
    if not step.rules[id].get("time"):
        raise InputError(f"the new task {id} needs a time; type 0 if it takes none")
    skills = {one.name: "yes" for one in instance.operators}
    return step.setting(id, skills=skills) if skills else step


def rename(step: Step, _instance: Instance, edit: Edit) -> Step:
    return replace(step, name=typed_name(edit.get("name"), "the product's name"))


def _new_name(edit: Edit, what: str, taken: Iterable[str]) -> str:
    name = typed_name(edit.get("name"), f"the name of a {what}")
    if not name or re.search(r"[,;=:\[\]]", name):
        raise InputError(f"a {what} needs a name, without any of , ; = : [ ]")
    if name.casefold() in map(str.casefold, taken):
        raise InputError(f"there is a {what} {quoted(name)} already")
    return name


def add_column(step: Step, instance: Instance, edit: Edit) -> Step:
    return replace(step, columns=[*step.columns, _new_name(edit, "column", instance.columns)])


def add_type(step: Step, instance: Instance, edit: Edit) -> Step:
    """It starts with the times of the first type. The first name is for the product as it is."""
    types = dict(instance.mix)
    name, first = _new_name(edit, "product type", types), next(iter(types), "")
    for task in instance.tasks:
        times = {kind: task.time_for(kind) for kind in types} | {name: task.time_for(first)}
        step = step.setting(task.id, time={k: write_time(t) for k, t in times.items() if t})
    mix = show_mix((*instance.mix, (name, min(types.values(), default=1))))
    return replace(step, options=step.options | {"mix": mix})


def remove(step: Step, instance: Instance, edit: Edit) -> Step:
    """What came after it still comes after its predecessors."""
    gone = instance.task(task_in(instance, edit.get("task")))
    if len(instance) == 1:
        raise InputError("a product needs at least one task")
    for task in instance.tasks:
        if fields := _without(task, gone):
            step = step.setting(task.id, **fields)
    step = step.with_pins(id for id in instance.stay if id != gone.id)
    return replace(
        step.with_line(moved(step.line, gone.id, None)),
        rules={id: own for id, own in step.rules.items() if id != gone.id},
        added=[id for id in step.added if id != gone.id],
        removed=step.removed + [gone.id] * (gone.id not in step.added),
    )


def _without(task: Task, gone: Task) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    if any(gone.id in alternatives(needed) for needed in task.predecessors):
        needs = [*task.predecessors, *gone.predecessors * (gone.id in task.predecessors)]
        groups = ([id for id in alternatives(needed) if id != gone.id] for needed in needs)
        fields["predecessors"] = list(filter(None, groups))
    for kind in (kind for kind in PAIR_RULES if gone.id in getattr(task, kind)):
        fields[kind] = [id for id in getattr(task, kind) if id != gone.id]
    if gone.id in dict(task.slowed_by):
        fields["slowed_by"] = {id: write_time(t) for id, t in task.slowed_by if id != gone.id}
    return fields
