"""Carries a board's state over to a product that has changed, by the ids of the tasks.

Nothing is deleted. What does not apply is set aside, and is tried again at the next change.
"""

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import reduce
from typing import Any

from dlbp.base.errors import InputError, some
from dlbp.board.edits.settings import with_settings
from dlbp.board.state.question import Question
from dlbp.board.state.steps import Aside, Step, line_among, staying
from dlbp.product.instance import LIMITS, Instance
from dlbp.product.station_limits import parse_limits, show_limits
from dlbp.product.task import PAIR_RULES, STATION_RULES

# For each task that the file has changed, the fields that it has.
Corrections = Mapping[str, Collection[str]]


def _with(step: Step, entry: Aside) -> Step:
    """A limit joins the others of its kind, and a partner the task's other partners."""
    kind, name, value, _ = entry
    if kind == "today":
        return replace(step, today=value)
    if kind == "removal":
        return replace(step, removed=[*step.removed, name])
    if kind == "task":
        own = step.rules.get(name, {})
        pairs = {k: sorted({*own.get(k, ()), *value[k]}) for k in PAIR_RULES if k in value}
        return step.setting(name, **value | pairs)
    if name == "stay":
        value = list(dict.fromkeys((*staying(step.options.get(name)), *staying(value))))
    if name in LIMITS:
        limits = dict(parse_limits(step.options.get(name), name) + parse_limits(value, name))
        value = show_limits(tuple(limits.items())) or value
    return replace(step, options=step.options | {name: value})


def _settings(options: dict[str, Any]) -> Iterator[Aside]:
    """Each limit and pin by itself, so that one lost column or task takes no others along."""
    for name, value in options.items():
        limits = parse_limits(value, name) if name in LIMITS else ()
        pins = [[id] for id in staying(value)] if name == "stay" else []
        for part in [show_limits((limit,)) for limit in limits] or pins or [value]:
            yield Aside("setting", name, part)


def _is_superseded(entry: Aside, step: Step) -> bool:
    """Whether the user has set the same thing anew since it was set aside."""
    if entry.kind == "today":
        return step.today is not None
    if entry.kind == "task":
        return bool(entry.value.keys() - {*PAIR_RULES} & step.rules.get(entry.name, {}).keys())
    if entry.kind == "setting" and entry.name in LIMITS:
        columns = dict(parse_limits(step.options.get(entry.name), entry.name))
        return any(column in columns for column, _ in parse_limits(entry.value, entry.name))
    return entry.kind == "setting" and entry.name in step.options.keys() - {"stay"}


def _task_edits(old: Step, product: Instance, corrected: Corrections) -> Iterator[Aside]:
    """Split into what stays, what the file overrules, and rules with a partner that is gone."""
    ids = {*product.numbers, *old.added}
    for id, fields in old.rules.items():
        is_in_file_now = id in old.added and id in product.numbers and id not in old.removed
        changed = fields.keys() - {*STATION_RULES} if is_in_file_now else corrected.get(id, ())
        kept = {name: value for name, value in fields.items() if name not in changed}
        for rule in (rule for rule in PAIR_RULES if rule in kept):
            if gone := [other for other in kept[rule] if other not in ids]:
                kept[rule] = [other for other in kept[rule] if other in ids]
                yield Aside("task", id, {rule: gone})
        if kept:
            yield Aside("task", id, kept)
        if overruled := {name: value for name, value in fields.items() if name in changed}:
            yield Aside("task", id, overruled, overruled=True)


def _applying(old: Step, product: Instance, entries: list[Aside]) -> tuple[Step, list[Aside]]:
    """The entries that go together, and the others. One may need another, so each has two tries."""
    added = [id for id in old.added if id not in product.numbers or id in old.removed]
    ids = {*product.numbers, *added}

    def is_about_known_tasks(entry: Aside) -> bool:
        if entry.kind not in ("task", "removal"):
            return True
        partners = (other for rule in PAIR_RULES for other in (entry.value or {}).get(rule, ()))
        return entry.name in ids and ids.issuperset(partners)

    def extended(step: Step, entry: Aside) -> Step:
        if entry.kind == "task" and entry.name in added and entry.name not in step.added:
            step = replace(step, added=[*step.added, entry.name])
        return _with(step, entry)

    def is_sound(step: Step) -> bool:
        with suppress(InputError, TypeError):
            Question.of(product, step)
            return True
        return False

    step = replace(old, options={}, rules={}, added=[], removed=[], today=None, aside=[])
    waiting = [one for one in entries if not one.overruled and is_about_known_tasks(one)]
    refused = [one for one in entries if one not in waiting]
    if is_sound(whole := reduce(extended, waiting, step)):
        return whole, refused
    for _ in range(2):
        for entry in list(waiting):
            if is_sound(tried := extended(step, entry)):
                step = tried
                waiting.remove(entry)
    return step, refused + waiting


def carried(old: Step, product: Instance, corrected: Corrections) -> tuple[Step, list[str]]:
    """And what no longer applies. Where a field is `corrected`, the file wins over the board."""
    entries = [
        *([Aside("today", "", old.today)] if old.today else []),
        *_task_edits(old, product, corrected),
        *(Aside("removal", id) for id in old.removed),
        *_settings(old.options),
        *(entry for entry in old.aside if not _is_superseded(entry, old)),
    ]
    step, aside = _applying(old, product, entries)
    question, lost = Question.of(product, step), [str(one) for one in aside if one not in old.aside]
    if gone := [id for id in old.line.sequence if id not in question.instance.numbers]:
        lost.insert(0, f"task {some(gone)} on the line")
    step = question.completed(step.with_line(line_among(old.line, question.instance.numbers)))
    step = with_settings(replace(step, aside=aside), product, {"options": {}})
    return step, list(dict.fromkeys(lost))


def restored(step: Step, product: Instance, index: int) -> Step:
    """With one entry back in force. If it cannot be, the error says why."""
    entry = step.aside[index]
    if entry.kind in ("task", "removal") and entry.name not in {*product.numbers, *step.added}:
        raise InputError(f"{product.name} has no task {entry.name} now")
    step = _with(discarded(step, index), entry)
    return step.with_line(line_among(step.line, Question.of(product, step).instance.numbers))


def discarded(step: Step, index: int) -> Step:
    return replace(step, aside=step.aside[:index] + step.aside[index + 1 :])


def with_later_edits(scenario: Step, now: Step, product: Instance) -> tuple[Step, list[str]]:
    """A scenario's line, rules and settings on today's product, and the tasks edited since."""
    scenario = replace(scenario, name=now.name, columns=now.columns)
    rules = {id: dict(fields) for id, fields in scenario.rules.items() if id not in now.removed}
    edited = [id for id in now.removed if id not in scenario.removed]
    for id, fields in now.rules.items():
        own = rules.setdefault(id, {})
        later = {k: v for k, v in fields.items() if k not in STATION_RULES and own.get(k) != v}
        if later:
            edited.append(id)
        own |= later
    if not edited:
        return scenario, []
    merged = replace(
        scenario,
        rules={id: fields for id, fields in rules.items() if fields},
        added=list(dict.fromkeys(scenario.added + now.added)),
        removed=list(dict.fromkeys(scenario.removed + now.removed)),
    )
    return carried(merged, product, {})[0], edited
