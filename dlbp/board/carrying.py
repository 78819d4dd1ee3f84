"""Carries a board's state over to a product that has changed, by the ids of the tasks."""

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from dlbp.base.errors import InputError, some
from dlbp.board.product_edits import FIELDS
from dlbp.board.question import Question
from dlbp.board.settings import with_settings
from dlbp.board.steps import Step, line_among
from dlbp.product.instance import Instance
from dlbp.product.task import PAIR_RULES

_Change = Callable[[Step], Step]


def _as_far_as_they_go(
    step: Step, product: Instance, changes: dict[str, _Change]
) -> tuple[Step, list[str]]:
    """With the names of those that are refused. One may need another, so they get a second try."""
    for _ in range(2):
        for name, change in list(changes.items()):
            with suppress(InputError):
                Question.of(product, tried := change(step))
                step = tried
                del changes[name]
    return step, list(changes)


def _setting(name: str, value: object, step: Step) -> Step:
    return replace(step, options=step.options | {name: value})


def _with_task(old: Step, id: str, fields: dict[str, object], step: Step) -> Step:
    return replace(step, added=step.added + [id] * (id in old.added)).setting(id, **fields)


def _without_task(id: str, step: Step) -> Step:
    return replace(step, removed=[*step.removed, id])


def carried(old: Step, product: Instance, corrected: Collection[str]) -> tuple[Step, list[str]]:
    """And what no longer applies. In `corrected` tasks, the file wins over the board's edits."""
    added = [id for id in old.added if id not in product.numbers or id in old.removed]
    removed = [id for id in old.removed if id in product.numbers]
    ids, lost = {*product.numbers} - {*removed} | {*added}, []
    rules: dict[str, dict[str, Any]] = {}
    for id, own in old.rules.items():
        overruled = id not in added and (id in corrected or id in old.added)
        kept = {
            k: v
            for k, v in own.items()
            if id in ids and not (overruled and k in (*FIELDS, "variance"))
        }
        kept |= {k: [other for other in kept[k] if other in ids] for k in PAIR_RULES if k in kept}
        lost += [f"edits of task {id}"] * (kept != own)
        rules |= {id: kept} if kept else {}
    step = replace(old, rules=rules, added=added, removed=removed)
    try:
        Question.of(product, step)
    except InputError:
        changes: dict[str, _Change] = {"today's line": lambda own: replace(own, today=old.today)}
        changes |= {
            f"edits of task {id}": partial(_with_task, step, id, own) for id, own in rules.items()
        }
        changes |= {f"the removal of task {id}": partial(_without_task, id) for id in removed}
        for name, value in old.options.items():
            changes[f"the setting {name.replace('_', ' ')}"] = partial(_setting, name, value)
        step, refused = _as_far_as_they_go(Step(old.line), product, changes)
        lost += refused
    question = Question.of(product, step)
    if gone := [id for id in old.line.sequence if id not in question.instance.numbers]:
        lost.insert(0, f"task {some(gone)} on the line")
    step = replace(step, line=question.completed(line_among(old.line, question.instance)))
    return with_settings(step, product, {"options": {}}), list(dict.fromkeys(lost))
